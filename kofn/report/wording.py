"""A run's answer in an engineer's words. The terminal and the page both show these sections."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from kofn.model.case import Case
from kofn.model.strategy import Strategy
from kofn.report.numbers import counted, percent, rounded, span, with_error
from kofn.results.run import Run

COST_PARTS = {
    "initial_cost": "Purchase",
    "replacement_cost": "Replacements",
    "repair_cost": "Repairs",
    "dispatch_cost": "Sending teams",
    "access_cost": "Access",
    "inspection_cost": "Inspections",
    "unserved_cost": "Unserved demand",
}
ERRORS = "± is one standard error."


class Section(NamedTuple):
    title: str
    rows: Sequence[Sequence[str]]
    header: Sequence[str] = ()  # without one, each row is a label and its text


def _estimate(row: Any, name: str) -> str:
    return with_error(row[name], row.get(f"{name}_se", 0.0))


def _share(row: Any, name: str) -> str:
    return with_error(100 * row[name], 100 * row[f"{name}_se"], "%")


def _interval(row: Any, name: str, show: Any = rounded) -> str:
    if not row[f"{name}_se"] > 0:
        return ""
    low, high = (show(row[f"{name}_{end}"], row[f"{name}_se"]) for end in ("low", "high"))
    return f" (95% interval {low} to {high})"


def _availability(case: Case, summary: Any) -> str:
    if not summary["outage_seen"] and case.is_random:
        return (
            f"no outage was seen in {counted(summary['replications'], 'replication')}, which is not certainty: "
            f"with 95% confidence it is at least {percent(summary['availability_low'], summary['availability_se'])}"
        )
    return percent(summary["availability"], summary["availability_se"]) + _interval(summary, "availability", percent)


def _sweep_verdict(run: Run) -> str:
    failed, done = run.summary["error"].count(), run.summary[run.summary["error"].isna()]
    met = done[done["feasible"].astype(bool)] if len(done) else done
    text = f"Of {counted(len(run.summary), 'job')}, {len(met)} met the availability target"
    text += f" and {failed} failed." if failed else "."
    if len(met):
        cheapest = met.loc[met["cost"].idxmin()]
        settings = "".join(f", {key}={cheapest[key]}" for key in run.info["swept"])
        cost = rounded(cheapest["cost"], cheapest["cost_se"])
        text += f" The cheapest of those, at {cost}, is {cheapest['job']}{settings}."
    return text


def verdict(run: Run) -> str:
    if run.is_sweep:
        return _sweep_verdict(run)
    assert run.case
    summary, target = run.summary, run.case.availability_target
    goal = f"the availability target of {percent(target)}"
    if summary["feasible"]:
        opening = f"This plan meets {goal}"
    elif run.info["command"] == "evaluate":
        opening = f"This plan misses {goal}"
    else:
        opening = f"No plan was found that meets {goal}. The nearest misses it"
    cost = f", at a cost of {rounded(summary['cost'], summary['cost_se'])} over {span(run.case.horizon)}."
    is_close = summary["availability_low"] < target <= summary["availability_high"]
    return (
        opening + cost + " The target lies within the 95% interval, so more replications could change that." * is_close
    )


def _fleet(strategy: Strategy) -> str:
    return ", ".join(f"{count} × {name}" for name, count in strategy.subsystems.items() if count)  # noqa: RUF001


def _inspections(strategy: Strategy) -> str:
    days = strategy.inspect_every
    return "never" if math.isinf(days) else f"every {rounded(days) + ' days' if 2 <= days < 3650 else span(days)}"


def _policy(states: int, preventive: int, opportunistic: int, restore_to: int) -> str:
    rules = []
    if preventive < states - 1:
        rules.append(f"call a team at state {preventive + 1}")
    if opportunistic < min(preventive, states - 1):
        rules.append(f"repair from state {opportunistic + 1} when a team is on site")
    if not rules:
        return "replace when it fails"
    return "; ".join([*rules, "restore to new" if restore_to == 1 else f"restore to state {restore_to}"])


def _policies(case: Case, strategy: Strategy) -> dict[str, str]:
    present = {name for kind, count in strategy.subsystems.items() if count for name in case.types[kind].components}
    return {n: _policy(case.states[n], *levels) for n, levels in strategy.levels(case).items() if n in present}


def _in_brief(case: Case, strategy: Strategy, beside: Strategy | None = None) -> str:
    """The plan in one line; or, `beside` another, only what differs."""

    def parts(plan: Strategy) -> list[str]:
        policies = [f"{name}: {policy}" for name, policy in _policies(case, plan).items()] if beside else []
        return [_fleet(plan), f"inspect {_inspections(plan)}", counted(plan.teams, "team"), *policies]

    return "; ".join(part for part in parts(strategy) if not beside or part not in parts(beside))


def _plan(case: Case, strategy: Strategy) -> list[Section]:
    plan = [("Buy", _fleet(strategy)), ("Inspect", _inspections(strategy)), ("Keep", counted(strategy.teams, "team"))]
    repairs = [(f"{name} ({case.states[name]} states)", text) for name, text in _policies(case, strategy).items()]
    return [Section("The plan", plan), Section("What to repair (state 1 is new)", repairs)]


def _results(case: Case, summary: Any) -> list[Section]:
    def spread(name: str, show: Any) -> str:
        low, middle, high = (show(summary[f"{name}_p{p}"], summary[f"{name}_p{p}_se"]) for p in (5, 50, 95))
        return f"{low} to {high} in nine lives of ten; median {middle}"

    costs = [(label, _estimate(summary, name)) for name, label in COST_PARTS.items() if summary[name]]
    costs.append(("Total", _estimate(summary, "cost")))
    if summary["cost_se"] > 0:
        costs.append(("Spread", spread("cost", rounded)))
    service = [("Availability", _availability(case, summary))]
    if summary["outage_seen"]:
        service += [
            ("Spread", spread("availability", percent)),
            ("Outages", f"{_estimate(summary, 'outages')}, lasting {_estimate(summary, 'outage_hours')} hours each"),
            ("Lost load", f"{_estimate(summary, 'lost_load_hours_per_year')} hours a year"),
            ("Unserved", f"{_estimate(summary, 'unserved_per_year')} a year (demand times hours)"),
        ]
    failing = [
        f"{name} {_estimate(summary, f'failures.{name}')}" for name in case.states if summary[f"failures.{name}"]
    ]
    service += [
        ("Failures", ", ".join(failing) or "none seen"),
        ("Teams", f"busy {_share(summary, 'team_utilisation')} of the time"),
    ]
    discounted = f", discounted at {percent(case.discount_rate)} a year" * bool(case.discount_rate)
    return [Section(f"Cost over {span(case.horizon)}{discounted}", costs), Section("Service", service)]


def _saving(summary: Any) -> Section:
    before = (
        f"costs {_estimate(summary, 'baseline_cost')}, with availability {_share(summary, 'baseline_availability')}"
    )
    saving = rounded(summary["saving"], summary["saving_se"]) + _interval(summary, "saving")
    missed = ", which misses the target" * (not summary["baseline_feasible"])
    return Section("Against the existing plan", [("Existing plan", before + missed), ("Saving", saving)])


def _front(run: Run, case: Case) -> Section:
    rows = [
        (
            str(number),
            _share(row, "availability"),
            _estimate(row, "cost"),
            _estimate(row, "cost_per_point") if number > 1 else "",
            _in_brief(case, plan),
        )
        for number, (row, plan) in enumerate(zip(run.front.to_dict("records"), run.plans, strict=True), 1)
    ]
    header = ("Plan", "Availability", "Cost", "For each point gained", "In brief")
    return Section("What more availability costs (the plans are in plans/)", rows, header)


def _runners_up(run: Run, case: Case) -> Section:
    rows = [
        (str(number), _share(row, "availability"), _estimate(row, "extra_cost"), _in_brief(case, plan, run.best))
        for number, (row, plan) in enumerate(zip(run.runners_up.to_dict("records"), run.plans, strict=True), 1)
    ]
    header = ("Plan", "Availability", "Extra cost", "What differs")
    return Section("Runners-up that cannot be told from it (in plans/)", rows, header)


def _jobs(run: Run, most: int) -> Section:
    rows = []
    for row in run.summary.head(most).to_dict("records"):
        if isinstance(row["error"], str):
            results = ["failed", row["error"], ""]
        else:
            results = [_share(row, "availability"), _estimate(row, "cost"), "met" if row["feasible"] else "missed"]
        rows.append([row["job"], *(str(row[key]) for key in run.info["swept"]), *results])
    title = "Jobs" if len(run.summary) <= most else f"The first {most} jobs (summary.parquet has all)"
    return Section(title, rows, ("Job", *run.info["swept"], "Availability", "Cost", "Target"))


def sections(run: Run, most_jobs: int) -> list[Section]:
    if run.is_sweep:
        return [_jobs(run, most_jobs)]
    case, summary = run.case, run.summary
    assert case and run.best
    found = _plan(case, run.best)
    if run.front is not None:
        found.append(_front(run, case))
    found += _results(case, summary)
    if "saving" in summary:
        found.append(_saving(summary))
    if run.runners_up is not None and len(run.runners_up):
        found.append(_runners_up(run, case))
    return found


def basis(run: Run) -> str:
    """What the figures rest on."""
    if run.is_sweep:
        return ERRORS
    summary, seed = run.summary, run.info["seed"]
    if "simulated" not in summary:
        return f"From {counted(summary['replications'], 'replication')} with seed {seed}. {ERRORS}"
    return (
        f"From {counted(summary['replications'], 'fresh replication')} that played no part in the choice "
        f"({summary['simulated']:,} in all, seed {seed}). {ERRORS}"
    )


def _cases(run: Run) -> list[Any]:
    """Enough of a sweep's cases, as plain data, to name them."""
    if not run.is_sweep:
        return [{"name": run.case.name, "note": run.case.note}] if run.case else []
    written_out = [run.config["case"]] if isinstance(run.config.get("case"), dict) else []
    return [*run.config["inputs"]["case"].values(), *written_out]


def title(run: Run) -> str:
    return ", ".join(dict.fromkeys(str(case.get("name", "case")) for case in _cases(run)[:5])) or "A sweep"


def notes(run: Run) -> list[str]:
    return list(dict.fromkeys(case["note"] for case in _cases(run) if case.get("note")))
