"""What every executor offers, and the one that runs in this process."""

import asyncio
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, Protocol

import numpy as np

from kofn.runtime.work import Work
from kofn.simulation.batch import Batch, run_batch
from kofn.simulation.simulator import Simulator

_SECONDS_A_TURN = 0.1


class Actor(Protocol):
    async def call(self, method: str, *arguments: Any) -> Any: ...


class Executor(Protocol):
    name: str
    cores: int

    async def simulate(self, simulator: Simulator, batch: Batch) -> np.ndarray: ...

    def actor(self, kind: type) -> AbstractContextManager[Actor]:
        """An instance of `kind`, perhaps one that was used before: the first call must reset it."""

    def describe(self) -> dict[str, Any]:
        """For run.json."""


class _LocalActor:
    def __init__(self, instance: object) -> None:
        self._instance = instance

    async def call(self, method: str, *arguments: Any) -> Any:
        return getattr(self._instance, method)(*arguments)


class SerialExecutor:
    name = "serial"
    cores = 1

    def __init__(self) -> None:
        self._kernel_seconds = 0.0
        self._turn_ends = time.perf_counter() + _SECONDS_A_TURN

    async def simulate(self, simulator: Simulator, batch: Batch) -> np.ndarray:
        work = Work(simulator, batch)
        while work.seconds_left:
            if time.perf_counter() > self._turn_ends:
                await asyncio.sleep(0)  # lets Ctrl-C in
                self._turn_ends = time.perf_counter() + _SECONDS_A_TURN
            piece, started = work.carve(_SECONDS_A_TURN), time.thread_time()
            work.fill(piece, run_batch(simulator.tables, piece.batch))
            self._kernel_seconds += time.thread_time() - started
        return work.results

    @contextmanager
    def actor(self, kind: type) -> Iterator[Actor]:
        yield _LocalActor(kind())

    def describe(self) -> dict[str, Any]:
        return {"name": self.name, "kernel_seconds": round(self._kernel_seconds, 3)}
