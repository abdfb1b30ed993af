"""Replications as batched Ray tasks."""

import asyncio
import math
import time
from collections import Counter, deque
from contextlib import AbstractContextManager
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import ray

from kofn.errors import RunError
from kofn.fingerprint import fingerprint
from kofn.runtime import remote
from kofn.runtime.executor import Actor
from kofn.runtime.ray_actors import RETRIES, ActorPool, as_run_error
from kofn.runtime.work import Piece, Work
from kofn.simulation.batch import Batch
from kofn.simulation.simulator import Simulator

_DRIVER_SECONDS_A_TASK = 0.002
TASKS_A_CORE = 2  # one running and one on its way
_SECONDS_BETWEEN_CENSUSES = 2.0


def task_seconds(waiting: float, idle: int, cores: int) -> float:
    """How long to make tasks, for `waiting` seconds of work and `idle` cores to share it."""
    # The driver submits one task after another, so below this length more tasks finish later, not sooner.
    shortest = max(0.01, math.sqrt(waiting * _DRIVER_SECONDS_A_TASK))
    # A crash loses what is in flight, so tasks are only as long as lets the driver keep every core busy.
    longest = min(max(0.4, 2 * cores * _DRIVER_SECONDS_A_TASK), 4.0)
    return min(max(waiting / idle, shortest), longest)


class RayExecutor:
    name = "ray"

    def __init__(self) -> None:
        self._replicate = ray.remote(num_cpus=1, max_retries=RETRIES)(remote.replicate)
        self._actors = ActorPool()
        self._stored: WeakKeyDictionary[Simulator, ray.ObjectRef] = WeakKeyDictionary()
        self._queue: deque[tuple[Work, asyncio.Future]] = deque()
        self._in_flight: set[asyncio.Task] = set()
        self._by_node: Counter[str] = Counter()
        self._kernel_seconds = 0.0
        self._tasks = 0
        self._take_census()

    def _take_census(self) -> None:
        self.cores = max(1, int(ray.cluster_resources().get("CPU", 0)))
        self._counted_at = time.monotonic()

    async def simulate(self, simulator: Simulator, batch: Batch) -> np.ndarray:
        loop = asyncio.get_running_loop()
        done = loop.create_future()
        self._queue.append((Work(simulator, batch), done))
        if len(self._queue) == 1:
            loop.call_soon(self._submit)  # after all that can ask in this turn has asked
        return await done

    def _submit(self) -> None:
        """Share what is waiting among the idle cores, or queue a task behind each busy one."""
        if time.monotonic() - self._counted_at > _SECONDS_BETWEEN_CENSUSES:
            self._take_census()
        if len(self._in_flight) >= TASKS_A_CORE * self.cores:
            return
        self._queue = deque((work, done) for work, done in self._queue if not done.done())
        waiting = sum(work.seconds_left for work, _ in self._queue)
        seconds = task_seconds(waiting, self.cores - len(self._in_flight) % self.cores, self.cores)
        while self._queue and len(self._in_flight) < TASKS_A_CORE * self.cores:
            pieces, room = [], seconds
            while self._queue and room > seconds / 10:
                work, done = self._queue[0]
                pieces.append((work, done, piece := work.carve(room)))
                room -= piece.seconds
                if not work.seconds_left:
                    self._queue.popleft()
            task = asyncio.create_task(self._run(pieces))
            self._in_flight.add(task)
            task.add_done_callback(self._landed)

    def _landed(self, task: asyncio.Task) -> None:
        self._in_flight.discard(task)
        if not task.cancelled():
            self._submit()

    def _tables(self, simulator: Simulator) -> ray.ObjectRef:
        if simulator not in self._stored:
            self._stored[simulator] = ray.put(simulator.tables)
        return self._stored[simulator]

    async def _run(self, pieces: list[tuple[Work, asyncio.Future, Piece]]) -> None:
        simulators = list(dict.fromkeys(work.simulator for work, _, _ in pieces))
        batches = [(simulators.index(work.simulator), piece.batch) for work, _, piece in pieces]
        try:
            reference = self._replicate.remote(fingerprint(), batches, *map(self._tables, simulators))
            results, seconds, node = await reference
        except Exception as error:
            results, seconds, node = [as_run_error(error)] * len(pieces), 0.0, ""
        self._kernel_seconds += seconds
        self._tasks += 1
        for (work, done, piece), result in zip(pieces, results, strict=True):
            if done.done():
                continue
            if isinstance(result, RunError):
                done.set_exception(result)
                continue
            self._by_node[node] += work.fill(piece, result)
            if not work.missing:
                done.set_result(work.results)

    def actor(self, kind: type) -> AbstractContextManager[Actor]:
        return self._actors.lease(kind)

    def describe(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "cores": self.cores,
            "kernel_seconds": round(self._kernel_seconds, 3),
            "tasks": self._tasks,
            "actors_replaced": self._actors.replaced,
            "replications_by_node": dict(self._by_node),
        }

    def close(self) -> None:
        self._actors.close()
