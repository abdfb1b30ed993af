"""From vectors to the kernel's plans, and from its results to scores."""

from dataclasses import dataclass

import numpy as np

from kofn.search.scores import Score
from kofn.search.space import Vector
from kofn.simulation import layout
from kofn.simulation.batch import Batch


@dataclass(frozen=True)
class Scoring:
    """Plain data that travels to the paths' actors, which import neither pydantic nor numba."""

    seed: int
    interval_ticks: tuple[int, ...]  # vectors number these from 1

    def batch(self, vectors: list[Vector], first: int, stop: int) -> Batch:
        plans = np.array(vectors, np.int64)
        plans[:, -2] = [self.interval_ticks[vector[-2] - 1] for vector in vectors]
        return Batch(plans, self.seed, first, stop - first, layout.COST + 1)

    def scores(self, results: np.ndarray) -> list[Score]:
        """One for each plan of results[plan, replication, measure], and the same whichever others are with it."""
        measures = np.ascontiguousarray(results[:, :, [layout.AVAILABILITY, layout.COST]].transpose(0, 2, 1))
        deviations = measures - measures[:, :, :1]
        shifts = deviations.mean(axis=2, keepdims=True)
        means, squares = (measures[:, :, :1] + shifts)[:, :, 0], ((deviations - shifts) ** 2).sum(axis=2)
        return [Score(results.shape[1], *row) for row in np.hstack([means, squares]).tolist()]
