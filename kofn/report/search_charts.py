"""Charts of a search."""

import numpy as np
import pandas as pd

from kofn.report.chart import COLOURS, Chart, Key, drawing
from kofn.report.plan_charts import AVAILABILITY_AXIS, COST_AXIS


def _best_so_far(steps: pd.DataFrame, target: float) -> pd.DataFrame:
    """One path's steps, each with the best that the path has stood on by then."""
    order = np.lexsort((steps["cost"], (target - steps["availability"]).clip(lower=0)))
    best = steps.iloc[order[np.minimum.accumulate(np.argsort(order))]]
    return steps.assign(cost=best["cost"].to_numpy(), availability=best["availability"].to_numpy())


def convergence(trace: pd.DataFrame, target: float, measure: str) -> Chart:
    caption = "Each path's best so far, by the search's own few replications. The axis leaves out the wildest starts."
    chart = Chart(f"The search: {measure}", caption)
    shown = trace[(trace["target"] == target) & (trace["path"] < len(COLOURS))]
    paths = {path: _best_so_far(steps, target) for path, steps in shown.groupby("path")}
    with drawing(chart, "Iteration", COST_AXIS if measure == "cost" else AVAILABILITY_AXIS) as axes:
        values = pd.concat(paths.values())[measure]
        low, high = (
            (values.min(), values.quantile(0.95)) if measure == "cost" else (values.quantile(0.05), values.max())
        )
        low, high = (low, high) if measure == "cost" else (min(low, target), max(high, target))
        margin = 0.06 * (high - low or abs(high) or 1)
        axes.set_ylim(low - margin, high + margin)
        axes.xaxis.get_major_locator().set_params(integer=True)
        for path, steps in paths.items():
            style, fresh = chart.series(f"path {path}"), steps[steps["regenerated"]]
            axes.step(steps["iteration"], steps[measure], where="post", linewidth=1.3, **style)
            axes.plot(fresh["iteration"], fresh[measure], "o", color=style["color"], markersize=4, fillstyle="none")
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
