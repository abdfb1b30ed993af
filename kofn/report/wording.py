"""A run's answer in an engineer's words, as the terminal shows it."""

from typing import Any, NamedTuple

from kofn.report import alternatives
from kofn.report.figures import figure_sections
from kofn.report.numbers import counted
from kofn.report.plan import plan_sections
from kofn.report.sections import Section, filled
from kofn.report.sweeps import Sweep, sweep_sections, sweep_verdict
from kofn.report.verdict import verdict
from kofn.report.warnings import case_warnings, warnings
from kofn.results.run import Run

ERRORS = "± is one standard error."


class Answer(NamedTuple):
    title: str
    verdict: str
    warnings: list[str]
    sections: list[Section]
    basis: str  # what the figures rest on
    notes: list[str]  # the case's own


def is_search(run: Run) -> bool:
    return run.info["command"] in ("optimize", "pareto")


def exact_sections(run: Run) -> list[Section]:
    """The estimates of one run, each to the precision of its error."""
    case, summary = run.case, run.summary
    assert case and run.best
    found = figure_sections(case, run.best, summary)
    if "saving" in summary:
        found.append(alternatives.against_baseline(case, summary))
    return found


def search_sections(run: Run) -> list[Section]:
    assert run.case
    return filled([alternatives.runners_up(run, run.case)] if run.runners_up is not None else [])


def basis(run: Run) -> str:
    summary, seed = run.summary, run.info["seed"]
    if "simulated" not in summary or not is_search(run):
        return f"From {counted(summary['replications'], 'replication')} with seed {seed}. {ERRORS}"
    return (
        f"From {counted(summary['replications'], 'fresh replication')} that played no part in the choice "
        f"({summary['simulated']:,} in all, seed {seed}). {ERRORS}"
    )


def _swept_cases(run: Run) -> list[Any]:
    """Enough of a sweep's cases, as plain data, to name them."""
    written_out = [run.config["case"]] if isinstance(run.config.get("case"), dict) else []
    return [*run.config["inputs"]["case"].values(), *written_out]


def sweep_answer(sweep: Sweep, most_jobs: int) -> Answer:
    cases = _swept_cases(sweep.run)
    return Answer(
        title=", ".join(dict.fromkeys(str(case.get("name", "case")) for case in cases[:5])) or "A sweep",
        verdict=sweep_verdict(sweep),
        warnings=list(dict.fromkeys(text for case in sweep.cases.values() for text in case_warnings(case))),
        sections=sweep_sections(sweep, most_jobs),
        basis=ERRORS,
        notes=list(dict.fromkeys(case["note"] for case in cases if case.get("note"))),
    )


def answer(run: Run, most_jobs: int = 40) -> Answer:
    if run.is_sweep:
        return sweep_answer(Sweep(run), most_jobs)
    case = run.case
    assert case and run.best
    front = [alternatives.front(run, case)] if run.front is not None else []
    return Answer(
        title=case.name,
        verdict=verdict(case, run.summary, is_search=is_search(run)),
        warnings=warnings(run),
        sections=[*plan_sections(case, run.best), *front, *exact_sections(run), *search_sections(run)],
        basis=basis(run),
        notes=[case.note] if case.note else [],
    )
