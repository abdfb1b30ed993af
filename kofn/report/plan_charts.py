"""Charts of one plan."""

from typing import Any

import numpy as np
import pandas as pd

from kofn.model.case import Case
from kofn.model.durations import DAYS_A_YEAR
from kofn.report.chart import COLOURS, Chart, Key, drawing
from kofn.report.numbers import span
from kofn.report.wording import COST_PARTS

COST_AXIS, AVAILABILITY_AXIS = "Cost (the case's currency)", "Availability (% of the time)"
_MOST_MARKS = 300  # failures or visits on a timeline
_MOST_STEPS = 3000


def cost_by_part(summary: Any) -> Chart:
    parts = {name: label for name, label in COST_PARTS.items() if summary[name] or name == "initial_cost"}
    chart = Chart("Cost by part", "Means over the replications; the whiskers are 95% intervals.")
    with drawing(chart, COST_AXIS, "", names=list(parts.values())) as axes:
        errors = np.nan_to_num([1.96 * summary.get(f"{name}_se", 0.0) for name in parts])
        axes.barh(range(len(parts)), [summary[name] for name in parts], xerr=errors, color=COLOURS[0])
    return chart


def failures_by_component(case: Case, summary: Any) -> Chart:
    names = sorted(case.states, key=lambda name: -summary[f"failures.{name}"])[:12]
    chart = Chart("Failures by component", f"In the whole fleet over {span(case.horizon)}, with 95% intervals.")
    with drawing(chart, "Failures (number)", "", names=names) as axes:
        errors = np.nan_to_num([1.96 * summary[f"failures.{name}_se"] for name in names])
        axes.barh(range(len(names)), [summary[f"failures.{name}"] for name in names], xerr=errors, color=COLOURS[0])
        axes.set_xlim(left=0)
    return chart


def spread(values: np.ndarray, name: str, target: float | None = None) -> Chart:
    chart = Chart(f"The spread of {name}", "Each replication is one life of the plant, with its own luck.")
    low, high = float(values.min()), float(values.max())
    counts, edges = np.histogram(values, 30, (low, high))
    with drawing(chart, COST_AXIS if name == "cost" else AVAILABILITY_AXIS, "Replications (%)") as axes:
        axes.stairs(100 * counts / len(values), edges, fill=True, color=COLOURS[5])
        axes.axvline(values.mean(), **chart.series("mean"))
        if target is not None and low - 2 * (high - low) <= target <= high + 2 * (high - low):
            axes.axvline(target, **chart.series("target"))
    return chart


def one_life(timeline: pd.DataFrame, horizon: float) -> Chart:
    marks = timeline["event"].isin(["failure", "arrival"]).cumsum()
    shown = timeline[marks <= _MOST_MARKS].head(_MOST_STEPS)
    end = float(shown["day"].iloc[-1])
    extent = "its whole life" if end >= horizon else f"its first {span(end)}"
    chart = Chart("Output against demand", f"One replication, over {extent}. The plant is down where output is lower.")
    unit, size = ("years", DAYS_A_YEAR) if end > 2 * DAYS_A_YEAR else ("days", 1)
    with drawing(chart, f"Time ({unit})", "Output (unit of demand)") as axes:
        time, output, demand = shown["day"].to_numpy() / size, shown["output"].to_numpy(), shown["demand"].to_numpy()
        axes.step(time, output, where="post", linewidth=1, zorder=3, **chart.series("output"))
        varies = demand.min() < demand.max()
        style = chart.series("demand") | ({"linestyle": "solid", "linewidth": 0.5, "alpha": 0.45} if varies else {})
        axes.step(time, demand, where="post", **style)
        for event, label, marker, symbol, colour, height in [
            ("failure", "failure", "x", "✕", COLOURS[6], 0.1),
            ("arrival", "a team's visit", "^", "▲", COLOURS[2], 0.035),
        ]:
            at = time[(shown["event"] == event).to_numpy()]
            axes.plot(
                at, np.full(len(at), height), marker, color=colour, markersize=4, transform=axes.get_xaxis_transform()
            )
            chart.legend.append(Key(label, colour, symbol))
        low, high = axes.get_ylim()
        axes.set_ylim(low - 0.15 * (high - low), high)
        axes.set_yticks([tick for tick in axes.get_yticks() if max(low, 0) <= tick <= high])
    return chart
