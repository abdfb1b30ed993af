"""What runs in Ray's actors: paths, which submit their own tasks, and the region table, which they talk to."""

import time
from dataclasses import dataclass, field

from kofn.engine.blocks import Blocks, Part
from kofn.engine.ledger import Ledger
from kofn.engine.table import Visit, Visits
from kofn.engine.walk import Trail, follow
from kofn.results.journal import SECONDS_BETWEEN
from kofn.runtime.coroutines import together
from kofn.runtime.ray_actors import Actor, ActorLost
from kofn.runtime.ray_executor import RayExecutor, StoredModel, Usage
from kofn.search.path import Path, Step
from kofn.search.scoring import Scoring


@dataclass
class News:
    """What paths have done since the driver last heard. The table gathers it, so the driver has one actor to ask."""

    steps: list[Step] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    usage: Usage = field(default_factory=Usage)


@dataclass(frozen=True)
class Stage:
    """What the paths of a stage have in common."""

    attempt: str  # tells this attempt at the stage from one that a fault has cut short
    table: Actor
    model: StoredModel
    scoring: Scoring
    cores: int
    paths: int


class RegionTable:
    def __init__(self) -> None:
        self._attempt, self._paths, self._visits, self._news = "", list[int](), Visits([], []), News()

    async def begin(self, attempt: str, earlier: list[Visit], paths: list[int]) -> None:
        abandoned, its_paths = self._visits, self._paths
        self._attempt, self._paths, self._visits = attempt, paths, Visits(earlier, paths)
        for path in its_paths:
            await abandoned.finish(path)  # wakes those that wait there

    def _check(self, attempt: str) -> None:
        if attempt != self._attempt:
            raise ActorLost("the stage has been started again")

    async def report(self, attempt: str, path: int, news: News, is_last: bool) -> int:
        """Gives the number of paths that are at work."""
        self._check(attempt)
        visits = self._visits
        self._news.steps += news.steps
        self._news.parts += news.parts
        self._news.usage.add(news.usage)
        for step in news.steps:
            await visits.record(path, step)
        if is_last:
            await visits.finish(path)
        return visits.working

    async def visits(self, attempt: str, path: int, through: int) -> dict[int, int]:
        self._check(attempt)
        visits = await self._visits.visits(path, through)
        self._check(attempt)
        return visits

    async def collect(self) -> News:
        news, self._news = self._news, News()
        return news


class _RemotePath:
    """A path's own executor and ledger, and its line to the table."""

    def __init__(self, stage: Stage, number: int, known: Blocks, saved: list[Part]) -> None:
        self._stage, self._number = stage, number
        self._executor = RayExecutor(stage.cores)
        self._executor.share_with(stage.paths)
        self.ledger = Ledger(
            self._executor, stage.model, stage.scoring, known=known, saved=saved, on_scored=self._report_if_due
        )
        self._reported_at = time.monotonic()

    async def _report(self, steps: list[Step], *, is_last: bool = False) -> None:
        self._reported_at = time.monotonic()
        news = News(steps, self.ledger.take_unsaved(), self._executor.take_usage())
        working = await self._stage.table.call("report", self._stage.attempt, self._number, news, is_last)
        self._executor.share_with(working)

    async def _report_if_due(self) -> None:
        if time.monotonic() - self._reported_at > SECONDS_BETWEEN:
            await self._report([])

    async def record(self, _path: int, step: Step) -> None:
        await self._report([step])

    async def visits(self, path: int, through: int) -> dict[int, int]:
        return await self._stage.table.call("visits", self._stage.attempt, path, through)

    async def finish(self, _path: int) -> None:
        await self._report([], is_last=True)


class PathActor:
    async def run(self, stage: Stage, paths: dict[int, Path], known: Blocks, saved: list[Part]) -> dict[int, Trail]:
        """Each path's trail, by its number."""

        async def run_one(number: int) -> Trail:
            remote = _RemotePath(stage, number, known, saved)
            return await follow(number, paths[number], remote.ledger, remote)

        return dict(zip(paths, await together([run_one(number) for number in paths]), strict=True))
