"""The first ten minutes: `kofn new`, `kofn list` and `kofn check`."""

import math
import shlex
from pathlib import Path

from kofn.cli import terminal
from kofn.errors import InputError, printable
from kofn.inputs.checks import checked_job
from kofn.inputs.experiment import case_from_command
from kofn.inputs.loading import bundled, load_case, load_strategy
from kofn.model import TOLERANCE
from kofn.model.case import Case
from kofn.model.demand import load_duration_curve
from kofn.report.numbers import percent, rounded, span

_SECONDS_BESIDE_THE_KERNEL = 4  # starting, the paths' own logic, the report


def new(path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            try:
                file.write(Path(__file__).with_name("new_case.yaml").read_bytes())
                file.flush()
            except OSError:
                path.unlink()
                raise
    except OSError as error:
        raise InputError(printable(f"{path}: not written: {error.strerror}")) from None
    name = shlex.quote(str(path))
    terminal.say(f"Wrote {path}. Put in your own figures, then:\n  kofn check {name}\n  kofn optimize case={name}")


def _fits(strategy: str, case: Case) -> bool:
    return load_strategy(strategy).subsystems.keys() <= case.types.keys()


def show_bundled() -> None:
    cases = {name: load_case(name) for name in bundled("case")}
    rows = [
        (name, ", ".join(strategy for strategy in bundled("strategy") if _fits(strategy, case)), case.note or "")
        for name, case in cases.items()
    ]
    terminal.show_table("Bundled cases", rows, ("case=", "strategy=", "Note"))


def _search_time(case: Case, source: str) -> str:
    from kofn.jobs.single import seconds_for

    try:
        seconds = seconds_for(checked_job("optimize", {"case": case}, {"case": source}))
    except InputError as error:
        raise InputError(f"{error}\nThe file is well formed, but kofn optimize would refuse it.") from None
    seconds += _SECONDS_BESIDE_THE_KERNEL
    return f"roughly {f'{seconds:.0f} seconds' if seconds < 90 else span(seconds / 86400)} on one core"


def check(source: str, overrides: list[str]) -> None:
    case = case_from_command(source, overrides)
    levels, _ = load_duration_curve(case.demand, case.horizon)
    low, peak = float(levels[0]), float(levels[-1])
    plant = [
        ("Horizon", span(case.horizon)),
        ("Demand", rounded(peak) if low == peak else f"{rounded(low)} to {rounded(peak)}"),
        ("Target", f"up {percent(case.availability_target)} of the time"),
        (
            "Inspections",
            f"every {span(case.inspection.step)} to {span(case.inspection.step * case.inspection.max_steps)}",
        ),
        (
            "A team arrives in",
            span((case.dispatch.preparation.mean_days + case.dispatch.travel.mean_days) * case.scale.visit_time),
        ),
    ]
    terminal.show_table(case.name, plant)
    types = [
        (name, rounded(kind.capacity), rounded(price), f"{max(1, math.ceil(peak * (1 - TOLERANCE) / kind.capacity)):,}")
        for (name, kind), price in zip(case.types.items(), case.prices, strict=True)
    ]
    terminal.show_table(
        f"Types (at most {case.max_subsystems} in all)", types, ("Type", "Capacity", "Price", "Fewest that meet demand")
    )
    components = [
        (
            type_name,
            name,
            str(part.states),
            span(part.mean_life * case.scale.sojourn),
            span(part.repair.duration.mean_days * case.scale.work_time) if part.repair else "",
            span(part.replace.duration.mean_days * case.scale.work_time),
        )
        for type_name, kind in case.types.items()
        for name, part in kind.components.items()
    ]
    terminal.show_table(
        "Components", components, ("Type", "Component", "States", "Mean life", "Repair takes", "Replacing takes")
    )
    terminal.say(f"\nThe case is valid. Expected run time of kofn optimize: {_search_time(case, source)}.")
    if case.note:
        terminal.say(case.note)
