"""One replication: the three phases, repeated to the horizon."""

from kofn.simulation import layout
from kofn.simulation.kernel import calendar, inspection, repair, supply, teams, wear
from kofn.simulation.kernel.compiler import inlined, rarely
from kofn.simulation.kernel.world import World


@inlined
def _run_due_events(world: World) -> None:
    state = world.state
    while calendar.next_time(world) == state.now:
        rank, slot = calendar.next_event(world)
        if slot < state.units:
            if rank == calendar.DAMAGE:
                wear.end_of_state(world, slot)
            else:
                repair.end_of_repair(world, slot)
        elif rarely(slot < state.first_team_slot):
            wear.shock(world, slot - state.units)
        elif slot < state.inspection_slot:
            teams.end_of_dispatch(world, slot)
        else:
            inspection.periodic_inspection(world)
    while state.arriving:
        state.arriving -= 1
        teams.arrive(world)


@inlined
def run(world: World) -> None:
    state, case = world.state, world.case
    while True:
        if not state.arriving:  # phase A
            supplied = min(state.output, case.peak)
            if rarely(supplied != state.supplied):
                supply.settle(world)
                state.supplied = supplied
            state.now = min(calendar.next_time(world), case.horizon)
            if rarely(state.now == case.horizon):
                break
        _run_due_events(world)  # phase B
        repair.work(world)  # phase C
        teams.go_home(world)
        teams.begin_dispatch(world)
    supply.settle(world)
    _close_the_books(world)


@inlined
def _close_the_books(world: World) -> None:
    state, case, tally = world.state, world.case, world.tally
    tally[layout.AVAILABILITY] = (case.horizon - state.down_ticks) / case.horizon
    tally[layout.LOST_LOAD_HOURS] = state.down_ticks * case.hours_a_tick
    busy = state.busy_ticks + (state.teams - state.idle) * case.horizon
    tally[layout.TEAM_UTILISATION] = busy / (state.teams * case.horizon)
    unit_hours = case.quantum * case.hours_a_tick
    charged = tally[layout.UNSERVED_COST] if case.discount else tally[layout.UNSERVED]
    tally[layout.UNSERVED_COST] = charged * unit_hours * case.unserved_cost
    tally[layout.UNSERVED] *= unit_hours
    for account in range(layout.REPLACEMENT_COST, layout.INSPECTION_COST + 1):
        tally[layout.MAINTENANCE_COST] += tally[account]
    tally[layout.COST] = state.prices + tally[layout.MAINTENANCE_COST] + tally[layout.UNSERVED_COST]
