"""The study's results as the series that are drawn and judged."""

import pandas as pd

import kofn

STRATEGIES = ("corrective", "preventive", "opportunistic")
AVAILABILITY, RATE = "availability", "maintenance_cost_per_year"


def curve(run: kofn.Run, strategy: str) -> pd.DataFrame:
    """One strategy's jobs, indexed by the other swept key."""
    rows, key = run.summary[run.summary["strategy"] == strategy], run.info["swept"][1]
    return rows.set_index(rows[key].map(lambda value: float(str(value).removesuffix(" y"))))


def best_by_iteration(run: kofn.Run) -> pd.DataFrame:
    """The best that any path has stood on, after each iteration."""
    assert run.case
    trace = run.trace.assign(short=(run.case.availability_target - run.trace["availability"]).clip(lower=0))
    ranked = trace.sort_values(["short", "cost"])
    best = [ranked[ranked["iteration"] <= iteration].iloc[0] for iteration in range(trace["iteration"].max() + 1)]
    return pd.DataFrame(best).reset_index(drop=True)
