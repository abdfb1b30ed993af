"""The scores of one process: it simulates each block that it does not have, and none twice."""

import asyncio
from collections.abc import Awaitable, Callable

from kofn.engine.blocks import Blocks, Part, Span, from_parts, joined, to_part
from kofn.runtime.coroutines import together
from kofn.runtime.executor import Executor
from kofn.runtime.work import Model
from kofn.search.scores import Score
from kofn.search.scoring import Scoring
from kofn.search.space import Vector

_SECONDS_A_CLAIM = 4.0  # for each core: this much is in flight at most, unless one vector takes longer


class Ledger:
    def __init__(
        self,
        executor: Executor,
        model: Model,
        scoring: Scoring,
        *,
        known: Blocks,
        saved: list[Part],
        on_scored: Callable[[], Awaitable[None]],
    ) -> None:
        """`known` is what the search has asked for so far. `saved` was simulated by an attempt that was cut short."""
        self._executor, self._model, self._scoring, self._on_scored = executor, model, scoring, on_scored
        self.known = known
        self._own = from_parts(saved)
        self._under_way: dict[Vector, asyncio.Future] = {}
        self._unsaved: list[tuple[Vector, Span, tuple]] = []

    def _blocks_of(self, vector: Vector) -> dict[Span, tuple]:
        return self.known.get(vector, {}) | self._own.get(vector, {})

    async def score(self, vectors: list[Vector], spans: list[Span]) -> tuple[list[Score], Blocks]:
        """Each vector's score over all of `spans`, and the blocks behind those scores that are not in `known`."""
        while await self._simulate_missing(vectors, spans):
            pass
        scores, new = [], {}
        for vector in vectors:
            blocks, known = self._blocks_of(vector), self.known.get(vector, {})
            scores.append(joined(blocks[span] for span in spans))
            new[vector] = {span: blocks[span] for span in spans if span not in known}
        return scores, new

    async def _simulate_missing(self, vectors: list[Vector], spans: list[Span]) -> bool:
        """False if nothing was missing."""
        groups: dict[tuple[Span, ...], list[Vector]] = {}
        others_work = set()
        for vector in dict.fromkeys(vectors):
            missing = _first_gap(spans, self._blocks_of(vector))
            if missing and vector in self._under_way:
                others_work.add(self._under_way[vector])
            elif missing:
                groups.setdefault(missing, []).append(vector)
        if groups:
            done = asyncio.get_running_loop().create_future()
            claimed = [vector for group in groups.values() for vector in group]
            self._under_way |= dict.fromkeys(claimed, done)
            try:
                await together([self._simulate(group, missing) for missing, group in groups.items()])
            finally:
                for vector in claimed:
                    del self._under_way[vector]
                done.set_result(None)
        for work in others_work:
            await asyncio.shield(work)
        return bool(groups or others_work)

    async def _simulate(self, vectors: list[Vector], spans: tuple[Span, ...]) -> None:
        """The spans adjoin, so one batch covers them all."""
        batch = self._scoring.batch(vectors, spans[0][0], spans[-1][1])
        seconds = self._model.seconds(batch.plans) * batch.replications
        size = max(1, int(_SECONDS_A_CLAIM * self._executor.cores / seconds))
        for at in range(0, len(vectors), size):
            results = await self._executor.simulate(self._model, batch._replace(plans=batch.plans[at : at + size]))
            for span in spans:
                scores = self._scoring.scores(results[:, span[0] - batch.first : span[1] - batch.first])
                for vector, score in zip(vectors[at : at + size], map(tuple, scores), strict=True):
                    self._own.setdefault(vector, {})[span] = score
                    self._unsaved.append((vector, span, score))
            await self._on_scored()

    def take_unsaved(self) -> list[Part]:
        """What has been simulated since the last call."""
        entries, self._unsaved = self._unsaved, []
        return [to_part(entries)] if entries else []


def _first_gap(spans: list[Span], blocks: dict[Span, tuple]) -> tuple[Span, ...]:
    """The first run of `spans` that `blocks` lacks."""
    gap: list[Span] = []
    for span in spans:
        if span not in blocks:
            gap.append(span)
        elif gap:
            break
    return tuple(gap)
