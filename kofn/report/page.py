"""What a run's report holds, and in which order: the decision first, and full precision last."""

from pathlib import Path

import numpy as np

from kofn.model.case import Case
from kofn.report import alternatives, plan_charts, wording
from kofn.report.assumptions import assumption_sections
from kofn.report.document import Page, Part, render
from kofn.report.figures import DOWNTIME_CAUSES
from kofn.report.life_charts import life_charts
from kofn.report.plan import plan_sections
from kofn.report.search_charts import front_chart, search_charts
from kofn.report.sweep_charts import sweep_charts
from kofn.report.sweeps import Sweep
from kofn.report.verdict import headlines, verdict
from kofn.report.warnings import warnings
from kofn.results.files import write_text
from kofn.results.folder import CONFIG, REPORT
from kofn.results.parquet import read_parquet
from kofn.results.run import Run

_MOST_JOBS = 200
_MOST_CONFIG = 30_000  # characters; a load profile can run to megabytes


def _column(run: Run, name: str) -> np.ndarray:
    """Of the replications, which may be too many to read whole."""
    if run.path:
        return read_parquet(run.path / "replications.parquet", [name])[name].to_numpy()
    return run.replications[name].to_numpy()


def _front(run: Run, case: Case) -> list[Part]:
    if run.front is None:
        return []
    chart = front_chart(case, run.front, list(alternatives.answers(run)))
    return [Part("Other targets", [alternatives.front(run, case)], [chart])]


def _drivers(run: Run, case: Case) -> Part:
    summary = run.summary
    charts = [plan_charts.cost_by_part(case, summary)] if summary["cost"] > summary["initial_cost"] else []
    if any(summary.get(cause) for cause in DOWNTIME_CAUSES):
        charts.append(plan_charts.downtime_by_cause(summary))
    if summary["failures"] >= 1 and len(case.states) > 1:
        charts.append(plan_charts.failures_by_component(case, summary))
    return Part("What drives cost and downtime", charts=charts)


def _luck(run: Run, case: Case) -> Part:
    charts = []
    for name in ("cost", "availability"):
        values = _column(run, name)
        if values.max() - values.min() > 1e-9 * values.max():
            charts.append(plan_charts.spread(case, values, name))
    if run.timeline is not None:
        charts += life_charts(case, run.timeline)
    return Part("How one life may turn out", charts=charts)


def _config(run: Run) -> Part:
    text = (run.path / CONFIG).read_text(encoding="utf-8") if run.path else ""
    if len(text) > _MOST_CONFIG:
        text = f"{text[:10_000]}\n[...]\n{text[10_000 - _MOST_CONFIG :]}"
    return Part(f"{CONFIG}, from which the run can be repeated", listing=text, is_folded=True)


def _footer(run: Run) -> str:
    versions = ", ".join(f"{name} {version}" for name, version in run.info["versions"].items())
    return f"kofn {run.info['command']}, started {run.info['started']}. {versions}."


def _sweep_page(run: Run) -> Page:
    sweep = Sweep(run)
    answer = wording.sweep_answer(sweep, _MOST_JOBS)
    *decision, jobs = answer.sections
    parts = [Part("", charts=sweep_charts(sweep)), Part("", [jobs], lead=answer.basis), _config(run)]
    return Page(
        answer.title, answer.verdict, answer.notes, parts, answer.warnings, sections=decision, footer=_footer(run)
    )


def page_of(run: Run) -> Page:
    if run.is_sweep:
        return _sweep_page(run)
    case, plan = run.case, run.best
    assert case and plan
    types = [name for name, count in plan.subsystems.items() if count]
    searching = search_charts(case, run.trace) if run.trace is not None else []
    return Page(
        title=case.name,
        verdict=verdict(case, run.summary, is_search=wording.is_search(run)),
        warnings=warnings(run),
        headlines=headlines(case, run.summary),
        sections=plan_sections(case, plan),
        notes=[case.note] if case.note else [],
        parts=[
            *_front(run, case),
            _drivers(run, case),
            _luck(run, case),
            Part("Assumptions", assumption_sections(case, types)),
            Part("Every figure, with its error", wording.exact_sections(run), lead=wording.basis(run), is_folded=True),
            Part("The search", wording.search_sections(run), searching, is_folded=True),
            _config(run),
        ],
        footer=_footer(run),
    )


def write_report(run: Run, path: Path | None = None) -> Path:
    """To `path`, or else into the run's folder."""
    if path is None:
        assert run.path
        path = run.path / REPORT
    write_text(path, render(page_of(run)))
    return path
