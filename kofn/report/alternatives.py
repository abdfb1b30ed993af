"""The plans that a search sets beside its answer: a baseline, the runners-up, or a front."""

from kofn.model.case import Case
from kofn.report.numbers import in_currency, labelled, listed, percent, rounded
from kofn.report.plan import differences, in_brief
from kofn.report.sections import Row, Section, cost, estimate, interval, share, table
from kofn.report.verdict import baseline_name
from kofn.results.run import Run, columns_of, rows_of


def against_baseline(case: Case, summary: Row) -> Section:
    before = (
        f"costs {cost(case, summary, 'baseline_cost')}, with availability {share(summary, 'baseline_availability')}"
    )
    if not summary["baseline_feasible"]:
        before += ", which misses the target"
    saving = in_currency(case, rounded(summary["saving"], summary["saving_se"])) + interval(summary, "saving")
    return Section(f"Against {baseline_name(summary)}", [("That plan", before), ("Saving", saving)])


def runners_up(run: Run, case: Case) -> Section:
    assert run.best
    rows = [
        {
            "Plan": str(number),
            "Availability": share(row, "availability"),
            labelled("Extra cost", case.currency): estimate(row, "extra_cost"),
            "What differs": differences(case, plan, run.best),
        }
        for number, (row, plan) in enumerate(zip(rows_of(run, "runners_up"), run.plans, strict=False), 1)
    ]
    return table("Runners-up that cannot be told from it (in plans/)", rows)


def answers(run: Run) -> dict[float, int | None]:
    """For each target that was searched, the row of the cheapest plan of the front that reaches it, if any does."""
    assert run.case
    targets = {*columns_of(run, "trace", ["target"])["target"].tolist(), run.case.target} - {0.0}
    reached = columns_of(run, "front")["availability"]
    return {
        target: next((row for row, availability in enumerate(reached) if availability >= target), None)
        for target in sorted(targets)
    }


def front(run: Run, case: Case) -> Section:
    answered = answers(run)

    def targets_of(number: int, row: Row) -> str:
        own = [target for target, answer in answered.items() if answer == number]
        return listed([percent(t) if row["availability_low"] >= t else f"{percent(t)} (not settled)" for t in own])

    def described(number: int) -> str:
        plan, before = run.plans[number], run.plans[number - 1]
        if number and in_brief(case, plan) == in_brief(case, before):
            return f"as plan {number}, but {differences(case, plan, before)}"
        return in_brief(case, plan)

    rows = [
        {
            "Plan": str(number + 1),
            "Cheapest for the target": targets_of(number, row),
            "Availability": share(row, "availability"),
            labelled("Cost", case.currency): estimate(row, "cost"),
            "For each point gained": estimate(row, "cost_per_point") if number else "",
            "In brief": described(number),
        }
        for number, row in enumerate(rows_of(run, "front"))
    ]
    if unanswered := [percent(target) for target, answer in answered.items() if answer is None]:
        rows.append(dict.fromkeys(rows[0], "") | {"Plan": "none found", "Cheapest for the target": listed(unanswered)})
    return table("What more availability costs (the plans are in plans/)", rows)
