"""Choosing and starting an executor, and running coroutines on it."""

import asyncio
import contextlib
import logging
import sys
from collections.abc import Coroutine, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from kofn.errors import RunError
from kofn.model.job import ExecutorChoice
from kofn.runtime.executor import Executor, SerialExecutor
from kofn.simulation.batch import load_kernel

RAY_START_SECONDS = 4.0
T = TypeVar("T")


@contextlib.contextmanager
def open_executor(choice: ExecutorChoice, seconds: float) -> Iterator[Executor]:
    """For work that would take about `seconds` on one core."""
    load_kernel()  # here first, so that this machine's workers find it compiled
    if choice.name == "serial" or (choice.name == "auto" and not choice.address and seconds < RAY_START_SECONDS):
        yield SerialExecutor()
        return
    from kofn.runtime.cluster import joined_ray, prepare_nodes
    from kofn.runtime.embedded import embedded_ray, environment

    with contextlib.ExitStack() as stack:
        if "ray" in sys.modules and sys.modules["ray"].is_initialized():
            _check_running_ray_fits(choice)
            prepare_nodes()
        elif choice.address:
            stack.enter_context(environment({}))
            stack.enter_context(joined_ray(choice.address))
            prepare_nodes()
        else:
            stack.enter_context(embedded_ray(choice.cpus))
        from kofn.runtime.ray_executor import RayExecutor

        yield stack.enter_context(contextlib.closing(RayExecutor()))


def _check_running_ray_fits(choice: ExecutorChoice) -> None:
    running = sys.modules["ray"].get_runtime_context().gcs_address
    if choice.address not in (None, "auto") and str(choice.address).rpartition(":")[2] != running.rpartition(":")[2]:
        raise RunError(f"executor.address is {choice.address}, but this process is connected to the Ray at {running}")
    if choice.cpus:
        logging.getLogger("kofn").warning("executor.cpus caps an embedded Ray, not the one that is already running.")


def complete(coroutine: Coroutine[Any, Any, T]) -> T:
    """Ctrl-C cancels the coroutine, which saves its work, and then raises KeyboardInterrupt."""
    results = []

    async def main() -> None:
        results.append(await coroutine)  # not returned: asyncio would format it, at some cost

    try:
        asyncio.get_running_loop()
    except RuntimeError:
        is_nested = False
    else:
        is_nested = True
    if not is_nested:
        asyncio.run(main())
        return results[0]
    # A notebook has a loop running already, so ours needs a thread.
    loop = asyncio.new_event_loop()
    task = loop.create_task(main())
    try:
        with ThreadPoolExecutor(1) as thread:
            try:
                thread.submit(loop.run_until_complete, task).result()
            finally:
                loop.call_soon_threadsafe(task.cancel)
    finally:
        loop.close()
    return results[0]


async def together(coroutines: list[Coroutine[Any, Any, T]]) -> list[T]:
    """Run side by side. The first error cancels the rest, and is raised as it is."""
    if len(coroutines) == 1:
        return [await coroutines[0]]
    try:
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(coroutine) for coroutine in coroutines]
    except ExceptionGroup as errors:
        raise errors.exceptions[0] from None
    return [task.result() for task in tasks]
