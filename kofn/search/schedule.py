"""How an adaptive search shares out its budget of replications or of seconds."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from kofn.errors import InputError
from kofn.model.job import AdaptiveSearch, OptimizeJob

DEFAULT_REPLICATIONS = 1000  # behind reported figures
DEFAULT_BUDGET = 150_000  # and half as much again for each further target of a front


@dataclass(frozen=True)
class Budget:
    """In replications."""

    total: float
    reporting: int  # for each plan that is reported
    runner_up: int  # for each runner-up
    reserved: int  # for all of those

    @classmethod
    def of(cls, job: OptimizeJob) -> "Budget":
        search, plans = job.search, len(job.goals) + bool(job.strategy)
        if not isinstance(search, AdaptiveSearch):
            return cls(math.inf, job.replications or DEFAULT_REPLICATIONS, 0, 0)
        nominal = search.budget or DEFAULT_BUDGET * (1 + len(job.goals)) // 2
        usual = max(2, min(DEFAULT_REPLICATIONS, nominal // (10 * plans)))
        reporting = job.replications or max(usual, job.trace)
        runner_up = min(reporting, max(2, nominal // 100)) if job.command == "optimize" else 0
        reserved = plans * reporting + search.runners_up * runner_up
        total = search.budget or (math.inf if search.seconds else nominal + plans * max(0, reporting - usual))
        if total - reserved < 100 * len(job.goals):
            raise InputError(
                f"search.budget is {total:,}: measuring the results takes {reserved:,} replications, so it must be "
                f"at least {reserved + 100 * len(job.goals):,}, or replications must be lower"
            )
        return cls(total, reporting, runner_up, reserved)


class Schedule:
    """Hands out allowances. Against the clock they follow the pace so far, and are kept so that a run can repeat."""

    def __init__(
        self,
        budget: Budget,
        seconds: float | None,
        pace: float,
        given: list[int],
        elapsed: float,
        keep: Callable[[int, float], None],
    ) -> None:
        """`pace` is a first guess at replications a second; `given` and `elapsed` come from an earlier attempt."""
        self._budget, self._seconds, self._pace, self._keep = budget, seconds, pace, keep
        self.allowances = given
        self._stage = 0
        self._started = time.monotonic() - elapsed

    def allow(self, share: float, spent: int) -> int:
        """`share` of all that is left after `spent` replications."""
        if self._stage == len(self.allowances):
            left = self._budget.total - spent
            elapsed = time.monotonic() - self._started
            if self._seconds:
                left = min(left, (spent / elapsed if spent else self._pace) * (self._seconds - elapsed))
            self.allowances.append(max(0, int(share * (left - self._budget.reserved))))
            if self._seconds:
                self._keep(self.allowances[-1], elapsed)
        self._stage += 1
        return self.allowances[self._stage - 1]

    def share_spent(self, spent: int) -> float:
        by_clock = (time.monotonic() - self._started) / self._seconds if self._seconds else 0
        return min(1.0, max(spent / self._budget.total, by_clock))
