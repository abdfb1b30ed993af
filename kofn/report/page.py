"""report.html: one page that needs nothing else."""

from pathlib import Path

import jinja2

from kofn.report import plan_charts, search_charts, wording
from kofn.report.chart import Chart
from kofn.report.sweep_charts import sweep_charts
from kofn.results.files import write_text
from kofn.results.folder import CONFIG, REPORT
from kofn.results.parquet import read_parquet
from kofn.results.run import Run

_MOST_JOBS = 200
_MOST_CONFIG = 30_000  # characters; a load profile can run to megabytes


def _charts(run: Run, folder: Path) -> list[Chart]:
    if run.is_sweep:
        return sweep_charts(run.summary, run.info["swept"])
    case = run.case
    assert case
    target = case.availability_target
    charts = [search_charts.front(run.front, target)] if run.front is not None else []
    if run.summary["cost"] > run.summary["initial_cost"]:
        charts.append(plan_charts.cost_by_part(run.summary))
    if run.timeline is not None:
        charts.append(plan_charts.one_life(run.timeline, case.horizon))
    for name, line in [("cost", None), ("availability", target)]:
        values = read_parquet(folder / "replications.parquet", [name])[name].to_numpy()
        if values.max() - values.min() > 1e-9 * values.max():
            charts.append(plan_charts.spread(values, name, line))
    if run.summary["failures"] >= 1 and len(case.states) > 1:
        charts.append(plan_charts.failures_by_component(case, run.summary))
    if run.trace is not None and (run.trace["target"] == target).any():
        charts += [search_charts.convergence(run.trace, target, measure) for measure in ("cost", "availability")]
    return charts


def write_report(run: Run) -> Path:
    assert run.path
    config = (run.path / CONFIG).read_text(encoding="utf-8")
    template = jinja2.Template(Path(__file__).with_name("page.html").read_text(encoding="utf-8"), autoescape=True)
    page = template.render(
        title=wording.title(run),
        verdict=wording.verdict(run),
        notes=wording.notes(run),
        sections=wording.sections(run, _MOST_JOBS),
        basis=wording.basis(run),
        charts=_charts(run, run.path),
        info=run.info,
        config=config
        if len(config) <= _MOST_CONFIG
        else f"{config[:10_000]}\n[...]\n{config[10_000 - _MOST_CONFIG :]}",
    )
    write_text(run.path / REPORT, page)
    return run.path / REPORT
