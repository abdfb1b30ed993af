"""Damage: the end of a state (B1) and shocks."""

import numpy as np

from kofn.simulation.kernel import calendar, calls
from kofn.simulation.kernel.books import log
from kofn.simulation.kernel.compiler import Record, inlined, rarely
from kofn.simulation.kernel.streams import COMPONENT_SHIFT, STRIDE, branch, duration, scaled, standard, uniform
from kofn.simulation.kernel.world import DOWN, NOBODY, RUNNING, WANTS_CALL, WANTS_WORK, World
from kofn.simulation.layout import FAILED, FAILURES, FAR, FIRST_NAME, HIT, SHOCKED, WORE

_NEVER = 2 * FAR
_PART_BITS = 8


@inlined
def wants(part: Record, state: int) -> int:
    return WANTS_CALL * (state > part.preventive) | WANTS_WORK * (state > part.opportunistic)


@inlined
def enter_state(world: World, part: Record, state: int, age: int) -> None:
    """Put a component in a working state, with a fresh sojourn."""
    stage = world.stages[np.uint32(part.first_stage + state - 1)]
    part.state, part.output = state, stage.output
    if rarely(part.drawn_from != stage.sojourn.values_at):
        part.drawn = standard(world.numbers, stage.sojourn, part.sojourns)
    part.due = age + max(1, scaled(stage.sojourn, part.drawn))
    part.sojourns += STRIDE
    # The next event hangs on this sojourn, so the one after it is drawn now, while the processor has time to spare.
    part.drawn, part.drawn_from = standard(world.numbers, stage.following, part.sojourns), stage.following.values_at


@inlined
def next_due(world: World, unit: Record) -> int:
    """The subsystem's age at its next end of state. Points `next_part` at that component."""
    first = index = unit.first_part
    soonest = world.parts[first].due << _PART_BITS
    while not world.parts[index].is_last:
        index = np.uint32(index + 1)
        soonest = min(soonest, world.parts[index].due << _PART_BITS | (index - first))
    unit.next_part = first + (soonest & ((1 << _PART_BITS) - 1))
    return soonest >> _PART_BITS


@inlined
def _damage(world: World, index: int, part_index: int, states: int) -> None:
    unit, part, state = world.units[index], world.parts[part_index], world.state
    reached = part.state + states
    if reached < part.failed_state:
        enter_state(world, part, reached, state.now - unit.stopped_for)
        unit.condition |= wants(part, reached)
    else:
        part.state, part.output, part.due = part.failed_state, 0, _NEVER
        world.tally[FAILURES] += 1
        world.tally[FIRST_NAME + world.components[part.component].name] += 1
        if unit.status == RUNNING:
            unit.status, unit.stopped_at = DOWN, state.now
            calls.close_call(world, index)
            calls.open_call(world, index, calls.FAILED_QUEUE)
    output = min(unit.output, part.output)
    state.output += output - unit.output
    unit.output = output
    log(world, WORE if reached < part.failed_state else FAILED, index, part_index, 0.0)


@inlined
def _reschedule(world: World, index: int, due: int) -> None:
    unit = world.units[index]
    if unit.status == RUNNING:
        calendar.schedule(world, index, due + unit.stopped_for, calendar.DAMAGE)
    else:
        calendar.cancel(world, index)


@inlined
def end_of_state(world: World, index: int) -> None:
    """Every component of the subsystem that is due now steps down."""
    unit = world.units[index]
    age = world.state.now - unit.stopped_for
    while True:
        _damage(world, index, unit.next_part, 1)
        due = next_due(world, unit)
        if not rarely(due == age):
            break
    _reschedule(world, index, due)


@inlined
def schedule_shock(world: World, number: int) -> None:
    progress = world.shock_states[number]
    wait = max(1, duration(world.numbers, world.shocks[number].every, progress.intervals))
    progress.intervals += STRIDE
    calendar.schedule(world, world.state.units + number, world.state.now + wait, calendar.DAMAGE)


@inlined
def shock(world: World, number: int) -> None:
    source, progress = world.shocks[number], world.shock_states[number]
    log(world, SHOCKED, NOBODY, NOBODY, 0.0)
    for index in range(world.state.units):
        unit = world.units[index]
        stream = branch(world.state.key, unit.stream | number << COMPONENT_SHIFT | HIT)
        if unit.status != RUNNING or uniform(branch(stream, progress.count)) >= source.probability:
            continue
        for part_index in range(unit.first_part, unit.end_part):
            if world.components[world.parts[part_index].component].name == source.name:
                _damage(world, index, part_index, source.states)
                _reschedule(world, index, next_due(world, unit))
    progress.count += 1
    schedule_shock(world, number)
