"""A case made ready for the kernel."""

from collections.abc import Sequence

import numpy as np

from kofn.model.case import Case
from kofn.model.fields import by_identity
from kofn.model.strategy import Strategy
from kofn.model.workload import SECONDS_AN_EVENT, workload_of
from kofn.simulation.layout import MEASURES
from kofn.simulation.tables import build_tables, ticks_a_day, to_ticks


class Simulator:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.tables = build_tables(case)
        self.ticks_a_day = ticks_a_day(case.horizon)
        self.measures = (*MEASURES, *(f"failures.{name}" for name in case.states))
        self._workload = workload_of(case)

    def plan(self, strategy: Strategy) -> np.ndarray:
        """A batch's `plans` for one strategy."""
        thresholds = [level for levels in strategy.levels(self.case).values() for level in levels]
        interval = to_ticks(strategy.inspect_every, self.ticks_a_day)
        return np.array([[*strategy.counts(self.case), *thresholds, interval, strategy.teams]], np.int64)

    def plans(self, vectors: Sequence[Sequence[int]], intervals: Sequence[float]) -> np.ndarray:
        """A batch's `plans` for a search's vectors, which number their `intervals` from 1."""
        plans = np.array(vectors, np.int64)
        plans[:, -2] = [to_ticks(intervals[vector[-2] - 1], self.ticks_a_day) for vector in vectors]
        return plans

    def seconds(self, plans: np.ndarray) -> float:
        """A rough time for one replication of a typical one of `plans`."""
        plan = plans[len(plans) // 2].tolist()
        return SECONDS_AN_EVENT * self._workload.events(plan[: len(self.case.types)], plan[-2] / self.ticks_a_day)


simulator_for = by_identity(Simulator)
