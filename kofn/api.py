"""The functions that `import kofn` offers."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from kofn.inputs.checks import checked_job
from kofn.inputs.experiment import Experiment, from_file
from kofn.inputs.loading import Source, load_case, load_strategy
from kofn.jobs.session import Session
from kofn.model.case import Case
from kofn.model.strategy import Strategy
from kofn.results.run import Run

Choice = str | Mapping[str, Any]
Folder = str | os.PathLike[str]


def _finish(session: Session) -> Run:
    run = session.run()
    session.write_report(run)
    return run


def _run(command: str, case: Source | Case, strategy: Source | Strategy | None, out: Folder | None, **keys: Any) -> Run:
    keys |= {"case": load_case(case), "strategy": None if strategy is None else load_strategy(strategy)}
    job = checked_job(command, keys, {})
    return _finish(Session.start(Experiment([job], None if out is None else Path(out).expanduser())))


def evaluate(
    case: Source | Case,
    strategy: Source | Strategy,
    replications: int | None = None,
    seed: int = 0,
    *,
    precision: float | None = None,
    trace: int = 0,
    first_replication: int = 0,
    executor: Choice = "auto",
    out: Folder | None = None,
    report: bool = True,
) -> Run:
    """Estimate a strategy's availability and cost, from 1,000 replications unless told otherwise.

    With `precision`, replicate on until availability is known to plus or minus that much. `trace` keeps the events of
    that many replications. `executor` is a name or a mapping, such as {"name": "ray", "cpus": 2}. Nothing is written
    unless `out` names a folder.
    """
    keys = {"replications": replications, "seed": seed, "precision": precision, "trace": trace, "report": report}
    return _run("evaluate", case, strategy, out, first_replication=first_replication, executor=executor, **keys)


def optimize(
    case: Source | Case,
    *,
    search: Choice = "adaptive",
    strategy: Source | Strategy | None = None,
    seed: int = 0,
    replications: int | None = None,
    precision: float | None = None,
    trace: int = 0,
    executor: Choice = "auto",
    out: Folder | None = None,
    report: bool = True,
) -> Run:
    """Find the cheapest plan that meets the case's target, and measure it on fresh replications.

    `search` is a name, or a mapping such as {"budget": 50_000} or {"name": "paper", "iterations": 40}. `strategy` is a
    plan to start from and to measure the saving against. If no plan meets the target, `summary["feasible"]` is false
    and `best` is the nearest. The other arguments are those of `evaluate`.
    """
    keys = {"replications": replications, "seed": seed, "precision": precision, "trace": trace, "report": report}
    return _run("optimize", case, strategy, out, search=search, executor=executor, **keys)


def pareto(
    case: Source | Case,
    *,
    targets: Sequence[float] | None = None,
    search: Choice = "adaptive",
    strategy: Source | Strategy | None = None,
    seed: int = 0,
    replications: int | None = None,
    precision: float | None = None,
    trace: int = 0,
    executor: Choice = "auto",
    out: Folder | None = None,
    report: bool = True,
) -> Run:
    """Like `optimize`, for the case's target and each of `targets`. The result has `front` and `plans`."""
    keys = {"replications": replications, "seed": seed, "precision": precision, "trace": trace, "report": report}
    return _run("pareto", case, strategy, out, targets=targets, search=search, executor=executor, **keys)


def run_experiment(path: Folder, *overrides: str) -> Run:
    """Run a saved experiment or a run's config.yaml, with overrides as on the command line, such as "out=runs/a"."""
    return _finish(Session.start(from_file(Path(path).expanduser(), list(overrides))))


def resume(path: Folder, *overrides: str) -> Run:
    """Finish a run that was stopped. `overrides` may change the executor."""
    return _finish(Session.resume(Path(path).expanduser(), list(overrides)))
