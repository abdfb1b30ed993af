"""What the benchmarks share."""

import contextlib
import subprocess
import sys
import tempfile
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
    driver_bytes: int  # peak resident
    all_bytes: int  # the peak of the sum over all its processes, with shared pages counted in each
    run: kofn.Run


@contextlib.contextmanager
def command(*arguments: str, environment: dict[str, str] | None = None) -> Iterator[Command]:
    """Run kofn's command line into a folder that lasts as long as the context."""
    with tempfile.TemporaryDirectory() as folder:
        started, driver, everything = time.perf_counter(), 0, 0
        line = [sys.executable, "-m", "kofn", *arguments, f"out={folder}/run"]
        process = psutil.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=environment)
        while True:
            with contextlib.suppress(psutil.Error):
                sizes = [each.memory_info().rss for each in [process, *process.children(recursive=True)]]
                driver, everything = max(driver, sizes[0]), max(everything, sum(sizes))
            with contextlib.suppress(psutil.TimeoutExpired):
                process.wait(0.25)
                break
        yield Command(time.perf_counter() - started, driver, everything, kofn.load_run(Path(folder, "run")))
