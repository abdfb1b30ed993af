"""Charts of a sweep: each measure against each swept key."""

import numpy as np
import pandas as pd

from kofn.model.durations import DAYS_A_YEAR, parse_duration
from kofn.report.chart import COLOURS, Chart, drawing, shortened
from kofn.report.plan_charts import AVAILABILITY_AXIS, COST_AXIS

_MEASURES = {
    "availability": ("Availability", AVAILABILITY_AXIS),
    "cost": ("Cost", COST_AXIS),
    "maintenance_cost_per_year": ("Maintenance cost", "Maintenance (currency a year)"),
}
_MOST_ROWS = 30


def _axis(key: str, values: pd.Series) -> tuple[pd.Series, str] | None:
    """The values as numbers with their label, or None if they are names."""
    if pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values):
        unit = " (factor)" if ".scale." in key else " (currency)" if key.endswith(("cost", "price")) else ""
        return values, shortened(key, 36) + unit
    try:
        days = values.map(parse_duration)
    except ValueError:
        return None
    unit, size = ("years", DAYS_A_YEAR) if days.max() > 2 * DAYS_A_YEAR else ("days", 1)
    return days / size, f"{shortened(key, 36)} ({unit})"


def _lines(jobs: pd.DataFrame, others: list[str]) -> tuple[dict[str, pd.DataFrame], str]:
    """A line for each combination of as many other keys as the colours allow; the rest stay at their first values."""
    split: list[str] = []
    held = []
    for key in others:
        if len(jobs[[*split, key]].drop_duplicates()) <= len(COLOURS):
            split.append(key)
        else:
            held.append(f"{key}={jobs[key].iloc[0]}")
            jobs = jobs[jobs[key] == jobs[key].iloc[0]]
    groups = jobs.groupby(split, sort=False) if split else [((), jobs)]
    lines = {", ".join(f"{k}={v}" for k, v in zip(split, values, strict=True)): rows for values, rows in groups}
    return lines, f" With {', '.join(held)}." * bool(held)


def _chart(jobs: pd.DataFrame, key: str, others: list[str], measure: str) -> Chart:
    (title, label), (lines, held) = _MEASURES[measure], _lines(jobs, others)
    axis = _axis(key, jobs[key])
    names = [] if axis else [str(value) for value in jobs[key].unique()[:_MOST_ROWS]]
    chart = Chart(f"{title} against {key}", f"{'Bands' if axis else 'Whiskers'} are 95% intervals.{held}")
    with drawing(chart, axis[1] if axis else label, label if axis else "", names=names) as axes:
        for number, (name, rows) in enumerate(lines.items()):
            style, mean, error = chart.series(name), rows[measure], 1.96 * rows[f"{measure}_se"].fillna(0)
            if axis:
                x = axis[0][rows.index].sort_values()
                axes.plot(x, mean[x.index], marker="o" * (len(x) < 30), markersize=3.5, **style)
                axes.fill_between(
                    x, (mean - error)[x.index], (mean + error)[x.index], color=style["color"], alpha=0.2, lw=0
                )
            else:
                shown = rows[key].astype(str).isin(names)
                y = np.array([names.index(str(value)) for value in rows[key][shown]]) + 0.6 * (
                    (number + 0.5) / len(lines) - 0.5
                )
                axes.errorbar(mean[shown], y, xerr=error[shown], fmt="o", markersize=5, color=style["color"])
                chart.legend[-1] = chart.legend[-1]._replace(symbol="●")
        if axis and pd.api.types.is_integer_dtype(axis[0]):
            axes.xaxis.get_major_locator().set_params(integer=True)
    chart.legend = [entry for entry in chart.legend if entry.label]
    return chart


def sweep_charts(summary: pd.DataFrame, swept: list[str]) -> list[Chart]:
    jobs = summary[summary["error"].isna()]
    keys = [key for key in swept if jobs[key].nunique() > 1]
    return [_chart(jobs, key, [k for k in keys if k != key], measure) for key in keys for measure in _MEASURES]
