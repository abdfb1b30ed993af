"""What the benchmarks share."""

import contextlib
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import psutil

import kofn


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in [header, ["---"] * len(header), *rows])


def fastest(*calls: Callable[[], object], rounds: int = 7) -> list[float]:
    """The best seconds of each call. They take turns, so that a busy moment of the machine falls on all alike."""
    best = [float("inf")] * len(calls)
    for _ in range(rounds):
        for number, call in enumerate(calls):
            started = time.perf_counter()
            call()
            best[number] = min(best[number], time.perf_counter() - started)
    return best


def judge(case: kofn.Case, plan: Any) -> tuple[float, bool]:
    """A plan's cost, and whether it meets the target, on 10,000 replications of a seed that no search used."""
    summary = kofn.evaluate(case, plan, 10_000, seed=987_654_321, executor="serial").summary
    return summary["cost"], summary["feasible"]


class Command(NamedTuple):
    seconds: float
    driver_seconds: float  # of the processor, in the command's own process
    driver_bytes: int  # peak resident
    all_bytes: int  # the peak of the sum over all its processes, with shared pages counted in each
    run: kofn.Run


_KOFN = "import time; from kofn.cli.main import run; status = run(); print(time.process_time()); exit(status)"


def use_two_cores() -> None:
    """The figures are for two, here and in every process that is started from here."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])


@contextlib.contextmanager
def command(*arguments: str, environment: dict[str, str] | None = None) -> Iterator[Command]:
    """Run kofn's command line into a folder that lasts as long as the context."""
    source = {"PYTHONPATH": str(Path(kofn.__file__).parents[1]), "PYTHONDONTWRITEBYTECODE": ""}
    sizes, ended = [[0]], threading.Event()

    def watch_memory(head: psutil.Process) -> None:
        while not ended.wait(0.5):
            with contextlib.suppress(psutil.Error):
                sizes.append([each.memory_info().rss for each in [head, *head.children(recursive=True)]])

    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _KOFN, *arguments, f"out={folder}/run"],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            cwd=folder,  # Ray's workers would import a kofn that is in the working folder
            env=os.environ | source | (environment or {}),
        )
        threading.Thread(target=watch_memory, args=[psutil.Process(process.pid)]).start()
        try:
            output, errors = process.communicate()
        finally:
            ended.set()
        seconds = time.perf_counter() - started
        if process.returncode not in (0, 3):
            raise RuntimeError(errors)
        driver, everything = max(each[0] for each in sizes), max(map(sum, sizes))
        yield Command(seconds, float(output.split()[-1]), driver, everything, kofn.load_run(Path(folder, "run")))


def timed(line: str, environment: dict[str, str] | None = None) -> Command:
    """Of its run, only `info` can still be read."""
    with command(*line.split(), environment=environment) as done:
        return done
