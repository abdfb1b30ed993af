"""Inspection (B4): true states become recorded ones, perhaps imperfectly."""

from kofn.simulation.kernel import calendar, calls
from kofn.simulation.kernel.books import log, pay
from kofn.simulation.kernel.compiler import Record, inlined, rarely
from kofn.simulation.kernel.streams import branch, pick, uniform
from kofn.simulation.kernel.wear import wants
from kofn.simulation.kernel.world import NOBODY, RUNNING, WANTS_CALL, World
from kofn.simulation.layout import CALLED, DETECTION, INSPECTED, INSPECTION_COST, OBSERVATION


@inlined
def _observe(world: World, unit: Record) -> int:
    """Update each component's record as an imperfect inspection does, and return what the records want."""
    key, place, wanted = world.state.key, world.state.inspections, 0
    for index in range(unit.first_part, unit.end_part):
        part = world.parts[index]
        if uniform(branch(branch(key, part.stream | DETECTION), place)) < world.case.detection:
            part.recorded = part.state
            chances = world.stages[part.first_stage + part.state - 1].observed_at
            if chances:
                bits = branch(branch(key, part.stream | OBSERVATION), place)
                part.recorded = 1 + pick(world.numbers, chances, part.failed_state - 1, bits)
        wanted |= wants(part, part.recorded)
    return wanted


@inlined
def inspect(world: World, cost: float) -> None:
    """A failed subsystem is passed over: it has its call, and the team that opens it sees the true states."""
    log(world, INSPECTED, NOBODY, NOBODY, cost)
    for index in range(world.state.units):
        unit = world.units[index]
        if unit.status != RUNNING:
            continue
        wanted = _observe(world, unit) if rarely(not world.case.exact_inspection) else unit.condition
        if wanted != unit.recorded:
            calls.record(world, index, wanted)
            if wanted & WANTS_CALL and unit.called_at == NOBODY:
                calls.open_call(world, index, calls.WORN_QUEUE)
                log(world, CALLED, index, NOBODY, 0.0)
    world.state.inspections += 1


@inlined
def schedule_inspection(world: World) -> None:
    state = world.state
    calendar.schedule(world, state.inspection_slot, state.now + state.interval, calendar.SERVICE)


@inlined
def periodic_inspection(world: World) -> None:
    inspect(world, pay(world, INSPECTION_COST, world.case.inspection_cost))
    schedule_inspection(world)
