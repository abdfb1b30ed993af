"""Every block of replications that a search has simulated.

It makes sure that none is simulated twice, and it is the search's checkpoint: since a search is a function of its
seed and of these scores, running it again over a saved ledger retraces it without simulating.
"""

import asyncio
from functools import reduce
from itertools import pairwise

import numpy as np

from kofn.results.journal import Journal
from kofn.runtime.executor import Executor
from kofn.runtime.startup import together
from kofn.search.scores import SELECTION, Score
from kofn.search.space import Vector
from kofn.simulation import layout
from kofn.simulation.batch import Batch
from kofn.simulation.simulator import Simulator

Block = tuple[Vector, int, int]  # a representative, its first replication, and the one after its last
_SECONDS_A_CLAIM = 1.0  # for each core: this much is in flight at most, unless one vector takes longer


def _scores(results: np.ndarray) -> list[Score]:
    measures = np.ascontiguousarray(results[:, :, [layout.AVAILABILITY, layout.COST]].transpose(0, 2, 1))
    deviations = measures - measures[:, :, :1]
    shifts = deviations.mean(axis=2, keepdims=True)
    means, squares = (measures[:, :, :1] + shifts)[:, :, 0], ((deviations - shifts) ** 2).sum(axis=2)
    return [Score(results.shape[1], *row) for row in np.hstack([means, squares]).tolist()]


class Ledger:
    def __init__(
        self, executor: Executor, simulator: Simulator, intervals: tuple[float, ...], seed: int, journal: Journal | None
    ) -> None:
        self._executor, self._simulator, self._intervals, self._seed = executor, simulator, intervals, seed
        self._journal = journal
        self._scores: dict[Block, Score] = {}
        self._pending: dict[Block, asyncio.Future] = {}
        self._unsaved: list[Block] = []
        self.asked: dict[Block, int] = {}  # with the epoch in which each was first asked for
        self.epoch = 0
        self.simulated = 0
        for part in journal.read() if journal else ():
            for (*vector, first, stop), values in zip(part["blocks"].tolist(), part["scores"].tolist(), strict=True):
                self._scores[tuple(vector), first, stop] = Score(stop - first, *values)

    async def score(self, vectors: list[Vector], edges: tuple[int, ...]) -> list[Score]:
        spans = list(pairwise(edges))
        work, awaited = [], set()
        for first, stop in spans:
            missing = []
            for vector in dict.fromkeys(vectors):
                block = vector, first, stop
                if block not in self.asked:
                    self.asked[block] = self.epoch
                    self.simulated += stop - first
                    if block not in self._scores:
                        missing.append(vector)
                elif block in self._pending:
                    awaited.add(self._pending[block])
            if missing:
                done = asyncio.get_running_loop().create_future()
                self._pending |= {(vector, first, stop): done for vector in missing}
                work.append(self._simulate(missing, first, stop, done))
        if work:
            await together(work)
        for done in awaited:
            await asyncio.shield(done)
        return [reduce(Score.joined, (self._scores[vector, *span] for span in spans)) for vector in vectors]

    async def _simulate(self, vectors: list[Vector], first: int, stop: int, done: asyncio.Future) -> None:
        plans = self._simulator.plans(vectors, self._intervals)
        seconds = self._simulator.seconds(plans) * (stop - first)
        size = max(1, int(_SECONDS_A_CLAIM * self._executor.cores / seconds))
        for at in range(0, len(vectors), size):
            batch = Batch(plans[at : at + size], self._seed, first, stop - first, layout.COST + 1)
            results = await self._executor.simulate(self._simulator, batch)
            for vector, score in zip(vectors[at : at + size], _scores(results), strict=True):
                block = vector, first, stop
                self._scores[block] = score
                del self._pending[block]
                self._unsaved.append(block)
            if self._journal and self._journal.is_due:
                self.save()
        done.set_result(None)

    def save(self) -> None:
        if self._journal and self._unsaved:
            self._journal.append(
                blocks=np.array([(*vector, first, stop) for vector, first, stop in self._unsaved]),
                scores=np.array([self._scores[block][1:] for block in self._unsaved]),
            )
        self._unsaved = []

    def scores(self) -> dict[Vector, Score]:
        """For each vector, over all that has been asked of the search's own replications, in a fixed order."""
        totals: dict[Vector, Score] = {}
        for block in sorted(block for block in self.asked if block[1] < SELECTION and block in self._scores):
            known = totals.get(block[0])
            totals[block[0]] = known.joined(self._scores[block]) if known else self._scores[block]
        return totals
