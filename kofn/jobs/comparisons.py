"""Plans set against each other on the same replications, which makes their differences sharp."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from kofn.jobs.measure import Measurement
from kofn.results.outcome import Outcome, rows_table
from kofn.simulation.estimates import interval_of
from kofn.simulation.measures import AVAILABILITY, COST


def _difference(one: Measurement, other: Measurement, measure: int) -> np.ndarray:
    shared = min(one.sample.count, other.sample.count)
    return one.sample.column(measure, shared) - other.sample.column(measure, shared)


def _interval_columns(name: str, values: np.ndarray) -> dict[str, float]:
    return dict(zip((name, f"{name}_se", f"{name}_low", f"{name}_high"), interval_of(values), strict=True))


def saving(winner: Measurement, baseline: Measurement) -> dict[str, Any]:
    summary = baseline.summary()
    names = ("cost", "cost_se", "availability", "availability_se", "feasible")
    return _interval_columns("saving", _difference(baseline, winner, COST)) | {
        f"baseline_{n}": summary[n] for n in names
    }


def add_runners_up(outcome: Outcome, winner: Measurement, rivals: list[Measurement]) -> None:
    """Those shown neither to miss the target nor to cost more."""

    def row(rival: Measurement) -> dict[str, Any]:
        return rival.summary() | _interval_columns("extra_cost", _difference(rival, winner, COST))

    target = outcome.job.case.target
    rows = [(row(rival), rival.strategy) for rival in rivals]
    close = [(row, plan) for row, plan in rows if row["availability_high"] >= target and row["extra_cost_low"] <= 0]
    table = rows_table([row for row, _ in close]) if close else rows_table([row(winner)]).slice(0, 0)
    outcome.add_table("runners_up", table)
    outcome.plans = [plan for _, plan in close]


def add_front(outcome: Outcome, winners: list[Measurement]) -> None:
    """The winners that no other beats in both cost and availability, cheapest first."""
    front: list[tuple[dict[str, Any], Measurement]] = []
    measured = [(outcome.summary | winner.summary(), winner) for winner in winners]
    for row, winner in sorted(measured, key=lambda entry: (entry[0]["cost"], -entry[0]["availability"])):
        if not front or row["availability"] > front[-1][0]["availability"]:
            own = {name: value for name, value in row.items() if not name.startswith(("saving", "baseline_"))}
            front.append((own | {"cost_per_point": math.nan, "cost_per_point_se": math.nan}, winner))
    for (before, cheaper), (row, dearer) in pairwise(front):
        points = 100 * (row["availability"] - before["availability"])
        row["cost_per_point"] = price = (row["cost"] - before["cost"]) / points
        residuals = _difference(dearer, cheaper, COST) - 100 * price * _difference(dearer, cheaper, AVAILABILITY)
        row["cost_per_point_se"] = interval_of(residuals).se / points
    outcome.add_table("front", rows_table([row for row, _ in front]))
    outcome.plans = [winner.strategy for _, winner in front]
