"""Ray actors that outlive their processes: a lost one is replaced and told again all that it was told."""

import asyncio
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError

from kofn.errors import RunError
from kofn.fingerprint import fingerprint
from kofn.runtime.remote import actor_class

RETRIES = 10  # of one call; more losses than this in a row are no accident


def as_run_error(error: Exception) -> RunError:
    cause = error.cause if isinstance(error, RayTaskError) else error
    if isinstance(cause, RunError):
        return RunError(str(cause))
    if "No module named 'kofn" in str(error):
        return RunError("a node of the cluster has no kofn; install the same one on every node")
    return RunError(f"Ray could not finish the work: {str(cause).strip() or repr(cause)}")


class ReplaceableActor:
    def __init__(self, pool: "ActorPool", kind: type) -> None:
        self._pool, self._kind = pool, kind
        self._handle = pool.start(kind)
        self._told: list[tuple[str, tuple]] = []
        self._turn = asyncio.Lock()

    def forget(self) -> None:
        self._told = []

    def kill(self) -> None:
        ray.kill(self._handle)

    async def call(self, method: str, *arguments: Any) -> Any:
        async with self._turn:
            self._told.append((method, arguments))
            calls, losses = self._told[-1:], 0
            while True:
                try:
                    answers = [getattr(self._handle, name).remote(*values) for name, values in calls]
                    return await answers[-1]
                except RayError as error:
                    losses += 1
                    if isinstance(error, RayTaskError) or losses > RETRIES:
                        raise as_run_error(error) from error
                self.kill()  # it may be only out of reach
                self._handle, calls = self._pool.start(self._kind), self._told
                self._pool.replaced += 1


class ActorPool:
    """Starting an actor takes a third of a second, so the searches of a sweep hand theirs on."""

    def __init__(self) -> None:
        self.replaced = 0
        self._classes: dict[type, Any] = {}
        self._idle: dict[type, list[ReplaceableActor]] = defaultdict(list)

    def start(self, kind: type) -> Any:
        if kind not in self._classes:
            # An actor that held a CPU would starve the tasks that it waits for.
            self._classes[kind] = ray.remote(num_cpus=0)(actor_class(kind, fingerprint()))
        return self._classes[kind].remote()

    @contextmanager
    def lease(self, kind: type) -> Iterator[ReplaceableActor]:
        actor = self._idle[kind].pop() if self._idle[kind] else ReplaceableActor(self, kind)
        try:
            yield actor
        finally:
            actor.forget()
            self._idle[kind].append(actor)

    def close(self) -> None:
        """Ray ends an actor when its last handle goes."""
        self._idle.clear()
