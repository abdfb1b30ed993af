"""Figures 3 to 12, numbered as in the paper. Bands are 95% intervals."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import kofn
from study.series import AVAILABILITY, RATE, STRATEGIES, best_by_iteration, curve

_AXES = {AVAILABILITY: ("Availability (%)", 100), RATE: ("Maintenance ($M a year)", 1e-6), "cost": ("Cost ($M)", 1e-6)}
_STYLES = dict(zip((*STRATEGIES, "best so far"), ("#d55e00 :", "#009e73 --", "#0072b2 -", "#0072b2 -"), strict=True))


def _draw(path: Path, title: str, x: str, curves: dict[str, pd.DataFrame], *measures: str) -> None:
    figure = Figure(figsize=(4.4 * len(measures), 3.1), layout="constrained")
    figure.suptitle(title, fontsize=11)
    for axes, measure in zip(figure.subplots(1, len(measures), squeeze=False)[0], measures, strict=True):
        label, factor = _AXES[measure]
        for name, rows in curves.items():
            (colour, dashes), mean, error = (
                _STYLES[name].split(),
                rows[measure] * factor,
                1.96 * rows[f"{measure}_se"] * factor,
            )
            axes.plot(rows.index, mean, dashes, color=colour, label=name)
            axes.fill_between(rows.index, mean - error, mean + error, color=colour, alpha=0.2, linewidth=0)
        axes.set(xlabel=x, ylabel=label.replace("$", r"\$"))
        axes.ticklabel_format(useOffset=False)
        axes.spines[["top", "right"]].set_visible(False)
        if x == "Teams":
            axes.set_xticks(rows.index)
    if len(curves) > 1:
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    figure.savefig(path, dpi=100)


def draw_all(runs: dict[str, kofn.Run], folder: Path) -> None:
    def draw(number: object, title: str, x: str, curves: dict[str, pd.DataFrame], *measures: str) -> None:
        _draw(folder / f"figure_{number}.png", f"Figure {number}: {title}", x, curves, *measures)

    def each(name: str) -> dict[str, pd.DataFrame]:
        return {strategy: curve(runs[name], strategy) for strategy in STRATEGIES}

    folder.mkdir(exist_ok=True)
    draw(3, "availability", "Horizon (years)", each("horizon"), AVAILABILITY)
    draw(4, "maintenance cost rate", "Horizon (years)", each("horizon"), RATE)
    for number, (strategy, rows) in enumerate(each("teams").items(), 5):
        draw(number, f"teams, under {strategy} maintenance", "Teams", {strategy: rows}, AVAILABILITY, RATE)
    draw(8, "dispatch and access costs", "Factor on the costs", each("visit_cost"), RATE)
    draw(9, "repair and replacement costs", "Factor on the costs", each("work_cost"), RATE)
    draw(10, "Weibull scales", "Factor on the scales", each("sojourn"), AVAILABILITY, RATE)
    draw("10b", "inspection cost", r"Cost of an inspection (\$)", each("inspection_cost"), RATE)
    best = {"best so far": best_by_iteration(runs["search"])}
    draw(11, "the search's best cost", "Iteration", best, "cost")
    draw(12, "its availability", "Iteration", best, AVAILABILITY)
