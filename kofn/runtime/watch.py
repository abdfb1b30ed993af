"""Watching a Ray from a thread of its own. Left to itself, Ray waits a minute for a lost head and ends the process."""

import asyncio
import contextlib
import logging
import socket
import threading
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar

import ray

from kofn.errors import RunError, printable

T = TypeVar("T")
_SECONDS_BETWEEN_LOOKS = 2.0
_SECONDS_FOR_AN_ANSWER = 2.0
_MISSES = 2  # in a row, before the head counts as lost


def connection_error(address: str, seconds: float) -> Exception | None:
    """None if something listens at HOST:PORT."""
    host, _, port = address.rpartition(":")
    try:
        socket.create_connection((host.strip("[]"), int(port)), seconds).close()
    except (OSError, ValueError, OverflowError) as error:
        return error
    return None


def _watch(stop: threading.Event, on_cores: Callable[[int], None]) -> str | None:
    """Gives what was lost, or None when told to stop."""
    worker: Any = ray._private.worker.global_worker
    context = ray.get_runtime_context()
    address, own_node = context.gcs_address, context.get_node_id()
    misses, had_cores = 0, True
    while not stop.wait(_SECONDS_BETWEEN_LOOKS):
        # The system answers for a head that is only busy.
        misses = misses + 1 if connection_error(address, _SECONDS_FOR_AN_ANSWER) else 0
        if misses == _MISSES:
            return f"Ray's head at {address} no longer answers"
        if misses:
            continue
        try:
            nodes = worker.gcs_client.get_all_node_info(timeout=_SECONDS_FOR_AN_ANSWER)
        except ray.exceptions.RayError:
            continue
        alive = {key.hex(): node for key, node in nodes.items() if node.state == node.ALIVE}
        if own_node not in alive:
            return "the Ray node that kofn is connected to has stopped"
        cores = int(sum(node.resources_total.get("CPU", 0) for node in alive.values()))
        if cores:
            on_cores(cores)
        elif had_cores:
            logging.getLogger("kofn").warning("The cluster has no cores now. Waiting for a node to join.")
        had_cores = bool(cores)
    return None


async def watched(work: Coroutine[Any, Any, T], on_cores: Callable[[int], None]) -> T:
    """The result of `work`. If Ray is lost first, `work` is cancelled, which saves it, and the loss is a RunError."""
    loop, task, stop = asyncio.get_running_loop(), asyncio.create_task(work), threading.Event()
    losses: list[str] = []

    def watch() -> None:
        if loss := _watch(stop, on_cores):
            losses.append(loss)
            # Said here too, since a call into Ray may hold up the main thread until Ray ends the process.
            logging.getLogger("kofn").error("Ray is lost. A run with a folder can be finished by kofn resume.")
            with contextlib.suppress(RuntimeError):  # the work may have ended meanwhile
                loop.call_soon_threadsafe(task.cancel)

    thread = threading.Thread(target=watch, name="kofn-watch", daemon=True)
    thread.start()
    try:
        return await task
    except asyncio.CancelledError:
        if losses:
            raise RunError(printable(losses[0])) from None
        raise
    finally:
        stop.set()
        thread.join()
