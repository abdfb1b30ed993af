"""Between strategies and vectors, and from a user's bounds to the space that they leave."""

import math
from collections.abc import Sequence
from typing import Any

from kofn.errors import InputError, printable
from kofn.model import TOLERANCE
from kofn.model.case import Case
from kofn.model.decisions import THRESHOLDS
from kofn.model.durations import format_duration
from kofn.model.fields import unknown
from kofn.model.job import OptimizeJob
from kofn.model.strategy import Strategy
from kofn.search.problem import Goal, Problem
from kofn.search.space import Space, Vector


def variables(case: Case) -> list[str]:
    """The name of each element of a vector."""
    thresholds = [f"thresholds.{name}.{key}" for name in case.states for key in THRESHOLDS]
    return [*(f"subsystems.{name}" for name in case.types), *thresholds, "inspect_every", "teams"]


def to_strategy(case: Case, space: Space, vector: Vector) -> Strategy:
    names = list(case.states)
    return Strategy.model_validate(
        {
            "subsystems": {name: count for name, count in zip(case.types, vector, strict=False) if count},
            "thresholds": {
                names[name]: dict(zip(THRESHOLDS, vector[at : at + 3], strict=True)) for name, at in space.components()
            },
            "inspect_every": format_duration(space.intervals[vector[-2] - 1]),
            "teams": vector[-1],
        }
    )


def to_vector(case: Case, space: Space, strategy: Strategy) -> Vector:
    """The valid vector nearest to `strategy`."""
    columns = strategy.columns(case)
    *rest, days, teams = (columns[name] for name in variables(case))
    interval = 1 + sum(allowed < days for allowed in space.intervals)
    return space.nearest([*rest, interval, teams])


def to_columns(case: Case, space: Space, vectors: Sequence[Vector]) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {name: [v[index] for v in vectors] for index, name in enumerate(variables(case))}
    columns["inspect_every"] = [space.intervals[number - 1] for number in columns["inspect_every"]]
    return columns


def capacity_needed(case: Case, target: float) -> float:
    return case.capacity_needed(target) * (1 - TOLERANCE)


def _refuse(complaint: str) -> InputError:
    return InputError(printable(complaint))


def _given_bounds(job: OptimizeJob) -> dict[str, tuple[Any, Any]]:
    """The user's bounds, by variable."""
    case, bounds = job.case, job.search.bounds
    given: dict[str, tuple[Any, Any]] = {}
    if job.search.keep and not job.strategy:
        raise _refuse("search.keep: needs strategy=, whose parts it keeps")
    existing = job.strategy.columns(case) if job.strategy else {}
    for part in job.search.keep:
        kept = {name: (value, value) for name, value in existing.items() if f"{name}.".startswith(f"{part}.")}
        if not kept:
            raise _refuse(f"search.keep: {unknown('part', part, ['subsystems', 'thresholds', *existing])}")
        given |= kept
    for group, names, known in [
        ("subsystems", list(bounds.subsystems), list(case.types)),
        ("thresholds", list(bounds.thresholds), list(case.states)),
    ]:
        for name in names:
            if name not in known:
                raise _refuse(f"search.bounds.{group}.{name}: {unknown('name', name, known)}")
    named: dict[str, Any] = {f"subsystems.{name}": pair for name, pair in bounds.subsystems.items()}
    named |= {
        f"thresholds.{n}.{key}": getattr(pairs, key) for n, pairs in bounds.thresholds.items() for key in THRESHOLDS
    }
    named |= {"inspect_every": bounds.inspect_every, "teams": bounds.teams}
    return given | {name: pair for name, pair in named.items() if pair}


def _intervals(job: OptimizeJob, least: float, most: float) -> tuple[float, ...]:
    """Multiples of the step within the bounds, with a fixed interval or the existing plan's, which may be any."""
    if least == most:
        return (least,)
    inspection = job.case.inspection
    intervals = {steps * inspection.step for steps in range(1, inspection.max_steps + 1)}
    if job.strategy:
        intervals.add(job.strategy.inspect_every)
    if job.search.bounds.inspect_every and math.isinf(most):
        intervals.add(most)
    allowed = tuple(sorted(days for days in intervals if least * (1 - 1e-12) <= days <= most * (1 + 1e-12)))
    if not allowed:
        raise _refuse(
            f"search.bounds.inspect_every is [{format_duration(least)}, {format_duration(most)}]: must hold one of "
            f"1 to {inspection.max_steps} times {format_duration(inspection.step)}"
        )
    return allowed


def space_of(job: OptimizeJob, source: str = "case") -> Space:
    """The space that `job` searches. Raises an InputError if it is empty or cannot meet demand."""
    case, given = job.case, _given_bounds(job)
    intervals = _intervals(job, *given.pop("inspect_every", (0, math.inf)))
    widest = [
        *[(0, case.max_subsystems)] * len(case.types),
        *((1, states) for states in case.states.values() for _ in THRESHOLDS),
        (1, len(intervals)),
        (1, case.max_teams),
    ]
    ranges = []
    for name, (least, most) in zip(variables(case), widest, strict=True):
        low, high = given.get(name, (least, most))
        if not least <= low <= high <= most:
            raise _refuse(f"search.bounds.{name} is [{low}, {high}]: must rise, and lie within {least} to {most}")
        ranges.append((low, high))
    kinds = case.types.values()
    space = Space(
        lows=tuple(low for low, _ in ranges),
        highs=tuple(high for _, high in ranges),
        max_subsystems=case.max_subsystems,
        capacities=tuple(kind.capacity for kind in kinds),
        prices=case.prices,
        states=tuple(case.states.values()),
        initial_states=tuple(
            tuple(kind.components[name].initial_state if name in kind.components else 0 for kind in kinds)
            for name in case.states
        ),
        intervals=intervals,
    )
    _check_not_empty(case, space, source)
    return space


def problem_of(job: OptimizeJob) -> Problem:
    space = space_of(job)
    most = space.capacity(space.largest_fleet())
    return Problem(
        space,
        tuple(Goal(target, min(capacity_needed(job.case, target), most)) for target in job.goals),
        job.seed,
        starts=[space.representative(to_vector(job.case, space, job.strategy))] if job.strategy else [],
        skips_small_fleets=job.search.name != "paper",
    )


def _check_not_empty(case: Case, space: Space, source: str) -> None:
    if sum(space.lows[: space.types]) > case.max_subsystems or not any(space.highs[: space.types]):
        raise _refuse(f"search.bounds.subsystems: must allow a total from 1 to {case.max_subsystems} (max_subsystems)")
    for (_, at), name in zip(space.components(), case.states, strict=True):
        if space.lows[at + 2] > min(space.highs[at : at + 2]):
            raise _refuse(f"search.bounds.thresholds.{name}: restore_to must not exceed preventive or opportunistic")
    most = space.capacity(space.largest_fleet())
    if most < capacity_needed(case, case.availability_target):
        bounded = " and search.bounds or search.keep" * (min(space.highs[: space.types]) < case.max_subsystems)
        raise _refuse(
            f"{source}: demand is {case.capacity_needed(case.availability_target):g}, but max_subsystems "
            f"({case.max_subsystems}){bounded} allow a capacity of at most {most:g}"
        )
