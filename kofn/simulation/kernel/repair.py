"""Work on site: the end of an action (B2), beginning a repair (C1) and beginning to run (C2)."""

import numpy as np

from kofn.simulation.kernel import calendar, calls
from kofn.simulation.kernel.books import log, pay
from kofn.simulation.kernel.compiler import inlined
from kofn.simulation.kernel.streams import STRIDE, duration
from kofn.simulation.kernel.wear import enter_state, next_due
from kofn.simulation.kernel.world import HELD, NOBODY, RUNNING, World
from kofn.simulation.layout import (
    ACCESS_COST,
    MAX_QUANTA,
    OPENED,
    REPAIR_COST,
    REPAIRING,
    REPAIRS,
    REPLACEMENT_COST,
    REPLACING,
    RESTARTED,
)


@inlined
def end_of_repair(world: World, index: int) -> None:
    calendar.cancel(world, index)
    world.finished[world.state.finished] = index
    world.state.finished += 1


@inlined
def _open(world: World, index: int) -> None:
    unit, state = world.units[index], world.state
    calls.close_call(world, index)
    calls.record(world, index, 0)
    if unit.status == RUNNING:
        unit.stopped_at = state.now
        state.output -= unit.output
    unit.status, unit.next_part = HELD, unit.first_part
    state.on_site -= 1
    log(world, OPENED, index, NOBODY, pay(world, ACCESS_COST, world.case.access_cost))


@inlined
def _begin_action(world: World, index: int) -> bool:
    """Start on the next component that needs work, if there is one."""
    unit = world.units[index]
    while unit.next_part < unit.end_part:
        part_index = unit.next_part
        unit.next_part += 1
        part = world.parts[part_index]
        component = world.components[part.component]
        if part.state == part.failed_state:
            event, restored = REPLACING, 1
            cost = pay(world, REPLACEMENT_COST, component.replacement_cost)
            ticks = duration(world.numbers, component.replacement, part.replacements)
            part.replacements += STRIDE
        elif part.state > min(part.preventive, part.opportunistic):
            event, restored = REPAIRING, part.restore_to
            costs = world.stages[part.first_stage + part.state - 1].repair_costs_at
            cost = pay(world, REPAIR_COST, world.numbers[costs + restored - 1])
            ticks = duration(world.numbers, component.repair, part.repairs)
            part.repairs += STRIDE
            world.tally[REPAIRS] += 1
        else:
            continue
        calendar.schedule(world, index, world.state.now + ticks, calendar.SERVICE)
        # Nothing can see a held subsystem, so the action may take effect at its start.
        enter_state(world, part, restored, unit.stopped_at - unit.stopped_for)
        log(world, event, index, part_index, cost)
        return True
    return False


@inlined
def begin_running(world: World, index: int) -> None:
    unit, state = world.units[index], world.state
    output, part_index = MAX_QUANTA, unit.first_part
    while True:
        part = world.parts[part_index]
        part.recorded = part.state
        output = min(output, part.output)
        if part.is_last:
            break
        part_index = np.uint32(part_index + 1)
    unit.status, unit.output = RUNNING, output
    unit.stopped_for += state.now - unit.stopped_at
    state.output += output
    calendar.schedule(world, index, next_due(world, unit) + unit.stopped_for, calendar.DAMAGE)


@inlined
def _carry_on(world: World, index: int) -> None:
    if not _begin_action(world, index):
        world.units[index].condition = 0
        begin_running(world, index)
        world.state.on_site += 1
        log(world, RESTARTED, index, NOBODY, 0.0)


@inlined
def work(world: World) -> None:
    """Teams go on with the subsystems that they hold, and free ones open more, until nothing changes."""
    state = world.state
    for position in range(state.finished):
        _carry_on(world, world.finished[position])
    state.finished = 0
    while state.on_site and calls.is_work_waiting(world):
        index = calls.next_subsystem(world)
        _open(world, index)
        _carry_on(world, index)
