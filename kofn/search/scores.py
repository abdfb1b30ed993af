"""What is known of a vector, and the one rule for which of two is better."""

import math
from typing import NamedTuple

from kofn.search.space import Vector

# Replications' numbers. A search scores on those from 0, so `evaluate` with its seed meets the same luck.
SELECTION = 10**9  # choosing among finalists
REPORTING = 2 * 10**9  # the figures that are reported

TRUSTED = 9  # replications before a score counts among the best


class Score(NamedTuple):
    replications: int
    availability: float
    cost: float
    availability_squares: float  # sums of squared deviations from the means
    cost_squares: float

    def _error(self, squares: float) -> float:
        return math.sqrt(squares / (self.replications * (self.replications - 1))) if self.replications > 1 else math.nan

    @property
    def availability_se(self) -> float:
        return self._error(self.availability_squares)

    @property
    def cost_se(self) -> float:
        return self._error(self.cost_squares)

    def assured(self, margin: float) -> float:
        """Availability less `margin` standard errors, taken on the logarithm of the time down, which is less skewed."""
        down = 1 - self.availability
        if not margin or down <= 0 or self.replications < 2:
            return self.availability
        return 1 - down * math.exp(margin * self.availability_se / down)

    def joined(self, other: "Score") -> "Score":
        count = self.replications + other.replications
        share = other.replications / count
        availability, cost = other.availability - self.availability, other.cost - self.cost
        return Score(
            count,
            self.availability + availability * share,
            self.cost + cost * share,
            self.availability_squares + other.availability_squares + availability**2 * self.replications * share,
            self.cost_squares + other.cost_squares + cost**2 * self.replications * share,
        )


def well_measured(scores: dict[Vector, Score]) -> dict[Vector, Score]:
    """Those with enough replications to be trusted, or else those with the most."""
    enough = min(TRUSTED, max((score.replications for score in scores.values()), default=0))
    return {vector: score for vector, score in scores.items() if score.replications >= enough}


def rank(vector: Vector, score: Score, target: float, margin: float = 0.0) -> tuple[float, float, Vector]:
    """Less is better: feasible first, then cheaper; among the infeasible, more available; then a fixed order.

    With a `margin`, availability counts that many standard errors lower.
    """
    return max(0.0, target - score.assured(margin)), score.cost, vector
