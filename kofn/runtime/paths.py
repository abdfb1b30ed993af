"""Drives a search's paths side by side: each question goes to the ledger or to the region table."""

import asyncio
import math
from collections.abc import Callable
from contextlib import ExitStack
from itertools import pairwise
from typing import Any

from kofn.runtime.executor import Actor, Executor
from kofn.runtime.ledger import Block, Ledger
from kofn.runtime.startup import together
from kofn.search.path import Ask, Path, PathActor, Step
from kofn.search.regions import RegionTable
from kofn.search.scores import Score
from kofn.search.space import Vector


class PathEngine:
    def __init__(self, executor: Executor, ledger: Ledger, on_step: Callable[[Step], None]) -> None:
        self._executor, self._ledger, self._on_step = executor, ledger, on_step
        self.steps: list[Step] = []
        self._recorded = 0  # steps that the table has been told of
        self._reached: list[float] = []  # each path's last iteration
        self._moved = asyncio.Condition()
        self._leases = ExitStack()
        self._actors: list[Actor] = []

    def __enter__(self) -> "PathEngine":
        self._table = self._leases.enter_context(self._executor.actor(RegionTable))
        self._is_table_clear = False
        return self

    def __exit__(self, *_: object) -> None:
        self._leases.close()

    @property
    def simulated(self) -> int:
        return self._ledger.simulated

    async def score(self, vectors: list[Vector], edges: tuple[int, ...]) -> list[Score]:
        return await self._ledger.score(vectors, edges)

    def scores(self) -> dict[Vector, Score]:
        return self._ledger.scores()

    async def run_paths(self, paths: list[Any]) -> None:
        while len(self._actors) < len(paths):
            self._actors.append(self._leases.enter_context(self._executor.actor(PathActor)))
        if not self._is_table_clear:
            await self._table.call("clear")
            self._is_table_clear = True
        self._ledger.epoch += 1
        self._reached = [-math.inf] * len(paths)
        await together([self._drive(number, path) for number, path in enumerate(paths)])

    async def visits(self, through: float = math.inf) -> dict[int, int]:
        async with self._moved:
            await self._moved.wait_for(lambda: min(self._reached) >= through)
        # The table hears of visits when someone is about to read it, which spares a message in every iteration.
        news, self._recorded = self.steps[self._recorded :], len(self.steps)
        return await self._table.call("record", [(step.iteration, step.region) for step in news], through)

    async def _drive(self, number: int, path: Path) -> None:
        actor, charged = self._actors[number], set[Block]()
        steps, question = await actor.call("begin", path)
        while True:
            self.steps += steps
            for step in steps:
                self._on_step(step)
            if question is None:
                return await self._reach(number, math.inf)
            if steps:
                await self._reach(number, steps[-1].iteration)
            if isinstance(question, Ask):
                answer: Any = await self._ledger.score(*question), self._charge(question, charged)
            else:
                await self._reach(number, question.through)
                answer = await self.visits(question.through)
            steps, question = await actor.call("advance", answer)

    async def _reach(self, number: int, iteration: float) -> None:
        async with self._moved:
            self._reached[number] = iteration
            self._moved.notify_all()

    def _charge(self, ask: Ask, charged: set[Block]) -> int:
        """A path pays for all that was unknown at the outset, whoever came first, so timing cannot alter its course."""
        blocks = {(vector, *span) for vector in ask.vectors for span in pairwise(ask.edges)} - charged
        charged |= blocks
        return sum(block[2] - block[1] for block in blocks if self._ledger.asked[block] == self._ledger.epoch)
