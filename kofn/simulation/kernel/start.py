"""Setting the world up: once for a plan, then for each replication."""

import numpy as np

from kofn.simulation.kernel import calendar, calls
from kofn.simulation.kernel.books import log
from kofn.simulation.kernel.compiler import inlined
from kofn.simulation.kernel.inspection import schedule_inspection
from kofn.simulation.kernel.repair import begin_running
from kofn.simulation.kernel.streams import COMPONENT_SHIFT, TYPE_SHIFT, UNIT_SHIFT, branch
from kofn.simulation.kernel.wear import enter_state, schedule_shock, wants
from kofn.simulation.kernel.world import NOBODY, WANTS_WORK, World
from kofn.simulation.layout import PREPARATION, REPAIR, REPLACEMENT, SHOCK, SOJOURN, STARTED, TRAVEL


@inlined
def install(world: World, plan: np.ndarray) -> None:
    state, case = world.state, world.case
    units, parts, state.prices = 0, 0, 0.0
    for type_index in range(case.types):
        kind = world.types[type_index]
        state.prices += plan[type_index] * kind.price
        for number in range(plan[type_index]):
            unit = world.units[units]
            unit.stream = type_index << TYPE_SHIFT | number << UNIT_SHIFT
            unit.first_part, unit.end_part = parts, parts + kind.components
            for position in range(kind.components):
                part, component = world.parts[parts], world.components[kind.first_component + position]
                thresholds = case.types + 3 * component.name
                part.component = kind.first_component + position
                part.failed_state, part.first_stage = component.states, component.first_stage
                part.preventive, part.opportunistic = plan[thresholds], plan[thresholds + 1]
                part.restore_to = plan[thresholds + 2]
                part.stream = unit.stream | position << COMPONENT_SHIFT
                part.is_last = position == kind.components - 1
                parts += 1
            units += 1
    state.units, state.interval, state.teams = units, plan[-2], plan[-1]
    state.first_team_slot = units + case.shocks
    state.inspection_slot = state.first_team_slot + min(state.teams, units)  # no more travel than there are calls
    state.leaves = 2
    while state.leaves <= state.inspection_slot:
        state.leaves *= 2


@inlined
def _start_subsystem(world: World, index: int) -> None:
    unit, key = world.units[index], world.state.key
    unit.called_at, unit.stopped_at, unit.stopped_for, unit.condition, unit.recorded = NOBODY, 0, 0, 0, 0
    for part_index in range(unit.first_part, unit.end_part):
        part = world.parts[part_index]
        part.sojourns, part.drawn_from = branch(key, part.stream | SOJOURN), NOBODY
        part.replacements = branch(key, part.stream | REPLACEMENT)
        part.repairs = branch(key, part.stream | REPAIR)
        enter_state(world, part, world.components[part.component].initial_state, 0)
        unit.condition |= wants(part, part.state)
    calls.record(world, index, unit.condition & WANTS_WORK)  # an aged fleet calls no team before an inspection
    begin_running(world, index)


@inlined
def start(world: World, key: np.uint64) -> None:
    state = world.state
    state.key, state.now, state.idle = key, 0, state.teams
    state.travelling = state.arriving = state.on_site = state.finished = state.busy_ticks = 0
    state.open_calls = state.opportunities = state.inspections = state.output = 0
    state.supplied_since = state.down_ticks = 0
    state.in_outage = False
    state.preparations, state.travels = branch(key, PREPARATION), branch(key, TRAVEL)
    for column in range(len(world.tally)):
        world.tally[column] = 0
    for word in range(len(world.opportunities)):
        world.opportunities[word] = 0
    for node in range(2 * state.leaves):
        world.calendar[node] = calendar.EMPTY
    for head in range(state.units, state.units + 2):
        world.units[head].before = world.units[head].after = head
        world.units[head].called_at = NOBODY
    state.free_slots = state.inspection_slot - state.first_team_slot
    for position in range(state.free_slots):
        world.free_slots[position] = state.first_team_slot + position
    for index in range(state.units):
        _start_subsystem(world, index)
    for number in range(world.case.shocks):
        world.shock_states[number].intervals = branch(key, number << COMPONENT_SHIFT | SHOCK)
        world.shock_states[number].count = 0
        schedule_shock(world, number)
    schedule_inspection(world)
    state.supplied = min(state.output, world.case.peak)
    log(world, STARTED, NOBODY, NOBODY, 0.0)
