"""Each of the paper's findings beside ours, judged from the results."""

import math
from collections.abc import Iterator

import kofn
from experiments.measuring import markdown
from study.series import AVAILABILITY, RATE, STRATEGIES, best_by_iteration, curve

Finding = tuple[str, str, str, bool]  # figure, the paper's claim, what we find, whether it holds
_NAMES = {AVAILABILITY: "availability", RATE: "cost rate"}


def _change(run: kofn.Run, strategy: str, measure: str, start: float, end: float) -> tuple[float, float]:
    """In points of availability or per cent of the cost rate, with a standard error that ignores the pairing."""
    rows = curve(run, strategy)
    unit = 0.01 if measure == AVAILABILITY else rows[measure][start] / 100
    return (rows[measure][end] - rows[measure][start]) / unit, math.hypot(*rows[f"{measure}_se"][[start, end]]) / unit


def _said(measure: str, change: float, error: float) -> str:
    return f"{change:+.2f} ± {error:.2f}{' points' if measure == AVAILABILITY else '%'}"


def _horizon(run: kofn.Run) -> Iterator[Finding]:
    for figure, measure, better in [("3", AVAILABILITY, max), ("4", RATE, min)]:

        def has_settled(strategy: str, measure: str = measure) -> bool:
            values = curve(run, strategy)[measure]
            return abs(values[60] / values[50] - 1) < 0.02

        changes = {strategy: _change(run, strategy, measure, 50, 60) for strategy in STRATEGIES}
        found = "from 50 to 60 years: " + "; ".join(f"`{s}` {_said(measure, *change)}" for s, change in changes.items())
        yield figure, f"The {_NAMES[measure]} settles.", found, all(map(has_settled, STRATEGIES))
        values = {strategy: curve(run, strategy)[measure] for strategy in STRATEGIES}
        years = list(values["opportunistic"].index)
        wins = sum(better(STRATEGIES, key=lambda s: values[s][year]) == "opportunistic" for year in years)
        yield (
            figure,
            f"`opportunistic` has the best {_NAMES[measure]}.",
            f"at {wins} of {len(years)} horizons",
            wins == len(years),
        )


def _teams(run: kofn.Run) -> Iterator[Finding]:
    for figure, strategy in enumerate(STRATEGIES, 5):
        for measure, name in _NAMES.items():
            change, error = _change(run, strategy, measure, 1, 5)
            is_flat = strategy == "corrective"
            claim = f"Under `{strategy}`, more teams {'hardly change' if is_flat else 'raise'} the {name}."
            yield (
                str(figure),
                claim,
                f"from 1 team to 5: {_said(measure, change, error)}",
                abs(change) < 2 if is_flat else change > 2 * error,
            )


def _costs(runs: dict[str, kofn.Run]) -> Iterator[Finding]:
    def doubling(name: str) -> tuple[dict[str, float], str]:
        rises = {s: curve(runs[name], s)[RATE][2] - curve(runs[name], s)[RATE][1] for s in STRATEGIES}
        return rises, "doubling them adds, a year: " + "; ".join(
            f"`{s}` ${rise / 1000:,.0f}k" for s, rise in rises.items()
        )

    (visits, visits_text), (work, work_text) = doubling("visit_cost"), doubling("work_cost")
    holds = min(visits.values()) > 0 and max(visits.values()) == visits["corrective"]
    yield "8", "Dispatch and access costs raise the cost rate, most under `corrective`.", visits_text, holds
    yield (
        "9",
        "Repair and replacement costs raise it more than those do.",
        work_text,
        all(work[s] > visits[s] for s in STRATEGIES),
    )


def _search(run: kofn.Run) -> Iterator[Finding]:
    best = best_by_iteration(run)
    feasible = best[best["feasible"]]
    first = feasible.index[0]
    yield "12", "The search is feasible within about 10 iterations.", f"from iteration {first}", first <= 20
    above = 100 * (best["cost"][50] / best["cost"].iloc[-1] - 1)
    yield "11", "It is near its end after about 50.", f"its best is then {above:.1f}% above its last", abs(above) < 2


def table(runs: dict[str, kofn.Run]) -> str:
    found = [*_horizon(runs["horizon"]), *_teams(runs["teams"]), *_costs(runs), *_search(runs["search"])]
    return markdown(
        ("figure", "the paper", "kofn", "holds?"), [(*row, "yes" if holds else "**no**") for *row, holds in found]
    )


def table_5(runs: dict[str, kofn.Run]) -> str:
    def column(run: kofn.Run) -> list[str]:
        assert run.case and run.best
        plan, summary = run.best, run.summary
        return [
            ", ".join(map(str, plan.counts(run.case))),
            *(", ".join(map(str, levels)) for levels in plan.levels(run.case).values()),
            f"{plan.inspect_every:.0f} d",
            str(plan.teams),
            f"{summary['availability']:.5f} ± {summary['availability_se']:.5f}",
            f"{summary['initial_cost'] / 1e6:.2f}",
            f"{summary['maintenance_cost'] / 1e6:.3f} ± {summary['maintenance_cost_se'] / 1e6:.3f}",
        ]

    labels = ["turbines of each type", "rotor", "main bearing", "gearbox", "generator", "inspection interval", "teams"]
    theirs = column(runs["table_5"])
    columns = (
        [*labels, "availability", "prices, $M", "maintenance, $M"],
        [*theirs[:-3], "0.97", "5.2", "12.35"],
        theirs,
        column(runs["search"]),
    )
    return markdown(
        ("", "as printed", "that plan, on our inputs", "`search=paper`, seed 0"), zip(*columns, strict=True)
    )
