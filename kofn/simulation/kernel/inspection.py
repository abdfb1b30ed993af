"""Inspection (B4): true states become recorded ones, perhaps imperfectly, and hidden failures are found."""

from kofn.simulation.kernel import calendar, calls, failures
from kofn.simulation.kernel.ageing import is_up, wants
from kofn.simulation.kernel.books import log, pay
from kofn.simulation.kernel.compiler import compiled, is_extended, rarely
from kofn.simulation.kernel.streams import branch, pick, uniform
from kofn.simulation.kernel.world import DOWN, UNSEEN, World
from kofn.simulation.layout import DETECTION, INSPECTED, NOBODY, OBSERVATION
from kofn.simulation.measures import INSPECTION_COST


@compiled
def _observe(world: World, index: int) -> int:
    """Update each component's record in turn, and return what the records want."""
    unit, key, place, wanted = world.units[index], world.state.key, world.state.inspections, 0
    for part_index in range(unit.first_part, unit.end_part):
        part = world.parts[part_index]
        is_detected = uniform(branch(branch(key, part.stream | DETECTION), place)) < world.case.detection
        if is_extended(world) and part.state == part.failed_state:
            if is_detected:
                failures.find(world, index, part_index)
            if part.trouble != UNSEEN:
                continue
        elif is_detected:
            part.recorded = part.state
            chances = world.stages[part.first_stage + part.state - 1].observed_at
            if chances:
                bits = branch(branch(key, part.stream | OBSERVATION), place)
                part.recorded = 1 + pick(world.numbers, chances, part.failed_state - 1, bits)
        wanted |= wants(world, part, part.recorded)
    return wanted


@compiled
def inspect(world: World, cost: float) -> None:
    log(world, INSPECTED, NOBODY, NOBODY, cost)
    for index in range(world.state.units):
        unit = world.units[index]
        # In the basic build a failed subsystem can be passed over: the one team that opens it will put all right.
        is_down = is_extended(world) and unit.status == DOWN
        if not is_up(world, unit) and not is_down:
            continue
        wanted = _observe(world, index) if rarely(is_down or not world.case.exact_inspection) else unit.condition
        if wanted != unit.recorded:
            calls.record(world, index, wanted)
    world.state.inspections += 1


@compiled
def paid_inspection(world: World) -> None:
    inspect(world, pay(world, INSPECTION_COST, world.case.inspection_cost))


@compiled
def schedule_inspection(world: World) -> None:
    state = world.state
    calendar.schedule(world, state.inspection_slot, state.now + state.interval, calendar.LATE)


@compiled
def periodic_inspection(world: World) -> None:
    paid_inspection(world)
    schedule_inspection(world)
