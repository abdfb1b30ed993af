"""Charts of a search."""

import numpy as np
import pandas as pd

from kofn.report.chart import COLOURS, Chart, Key, drawing
from kofn.report.plan_charts import AVAILABILITY_AXIS, COST_AXIS


def convergence(trace: pd.DataFrame, target: float, measure: str) -> Chart:
    caption = "Each path's best since it last started afresh, by the search's own few replications."
    caption += " The axis leaves out the wildest starts."
    chart = Chart(f"The search: {measure}", caption)
    trace = trace[trace["target"] == target]
    with drawing(chart, "Iteration", COST_AXIS if measure == "cost" else AVAILABILITY_AXIS) as axes:
        low, high = trace[f"best_{measure}"].quantile([0, 0.9] if measure == "cost" else [0.1, 1])
        low, high = (low, high) if measure == "cost" else (min(low, target), max(high, target))
        margin = 0.06 * (high - low or abs(high) or 1)
        axes.set_ylim(low - margin, high + margin)
        axes.xaxis.get_major_locator().set_params(integer=True)
        for path, steps in trace[trace["path"] < len(COLOURS)].groupby("path"):
            style = chart.series(f"path {path}")
            # The line breaks where a path regenerates, and where it rested between stages.
            breaks = np.flatnonzero(steps["regenerated"] | (steps["iteration"].diff() > 1))
            x, y = (np.insert(steps[name].to_numpy(float), breaks, np.nan) for name in ("iteration", f"best_{measure}"))
            axes.plot(x, y, linewidth=1.3, **style)
            fresh = steps[steps["regenerated"]]
            axes.plot(
                fresh["iteration"],
                fresh[f"best_{measure}"].clip(low, high + margin / 2),
                "o",
                color=style["color"],
                markersize=4,
                fillstyle="none",
            )
        chart.legend.append(Key("regeneration", "#444444", "○"))
        if measure == "availability":
            axes.axhline(target, color="#444444", linewidth=0.8)
            chart.legend.append(Key("target", "#444444", "──"))
    return chart


def front(plans: pd.DataFrame, target: float) -> Chart:
    chart = Chart("What availability costs", "The numbers are the plans in the table; whiskers are 95% intervals.")
    with drawing(chart, AVAILABILITY_AXIS, COST_AXIS) as axes:
        x, y = plans["availability"], plans["cost"]
        errors = {"xerr": 1.96 * plans["availability_se"].fillna(0), "yerr": 1.96 * plans["cost_se"].fillna(0)}
        axes.errorbar(x, y, marker="o", markersize=4, **errors, **chart.series("cheapest plans found"))
        axes.axvline(target, **chart.series("target"))
        for number, point in enumerate(zip(x, y, strict=True), 1):
            axes.annotate(str(number), point, (-7, 3), textcoords="offset points", ha="center")
        axes.margins(0.08)
    return chart
