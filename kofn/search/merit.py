"""One scale for cost and availability, on which a path can cross the availability boundary."""

import math
from typing import NamedTuple

from kofn.search.scores import Score


class Merit(NamedTuple):
    """Less is better: the logarithm of cost, plus `weight` for each unit of log-odds that availability falls short.

    The effects of separate moves roughly add up on these two scales, and neither has a unit.
    """

    target: float
    weight: float

    def _log_odds(self, availability: float) -> float:
        floor = max(1 - self.target, 1e-9) / 20  # keeps the odds finite where a few replications saw no outage
        return math.log((availability + 1e-6) / (1 - availability + floor))

    def place(self, score: Score) -> tuple[float, float]:
        """The logarithm of cost, and the shortfall, which is negative above the target."""
        return math.log(score.cost + 1e-9), self._log_odds(self.target) - self._log_odds(score.availability)

    def at(self, log_cost: float, shortfall: float) -> float:
        return log_cost + self.weight * max(shortfall, 0.0)

    def of(self, score: Score) -> float:
        return self.at(*self.place(score))

    def error(self, score: Score) -> float:
        """A standard error for `of`."""
        if score.replications < 2:
            return math.inf
        worse = score._replace(availability=max(0.0, score.availability - score.availability_se))
        return math.hypot(score.cost_se / (score.cost + 1e-9), self.of(worse) - self.of(score))

    def lead(self, one: Score, other: Score) -> float:
        """By how many standard errors `one` is better."""
        return (self.of(other) - self.of(one)) / (math.hypot(self.error(one), self.error(other)) + 1e-12)
