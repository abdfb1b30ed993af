"""Replications: the three phases, repeated to the horizon."""

from kofn.simulation.kernel import (
    calendar,
    downtime,
    inspection,
    items,
    production,
    repair,
    services,
    spares,
    supply,
    teams,
    wear,
    windows,
)
from kofn.simulation.kernel.books import kinds
from kofn.simulation.kernel.compiler import compiled, is_extended, rarely
from kofn.simulation.kernel.plan import install
from kofn.simulation.kernel.start import start
from kofn.simulation.kernel.streams import replication_key
from kofn.simulation.kernel.totals import close_the_books
from kofn.simulation.kernel.world import World


@compiled
def _run_due_events(world: World) -> None:
    state = world.state
    while calendar.next_time(world) == state.now:
        rank, slot = calendar.next_event(world)
        if slot < state.units:
            if rank == calendar.EARLY:
                wear.end_of_state(world, slot)
            else:
                repair.end_of_repair(world, slot)
        elif rarely(slot < state.first_service_slot):
            wear.shock(world, slot - state.units)
        elif is_extended(world) and slot < state.delivery_slot:
            services.fall_due(world, slot - state.first_service_slot)
        elif is_extended(world) and slot == state.delivery_slot:
            spares.deliver(world)
        elif slot < state.first_waking_slot:
            teams.end_of_dispatch(world, slot)
        elif is_extended(world) and slot < state.inspection_slot:
            windows.wake(world, slot - state.first_waking_slot)
        else:
            inspection.periodic_inspection(world)
    while state.arriving:
        state.arriving -= 1
        teams.arrive(world, teams.STANDARD)


@compiled
def _run_until(world: World, pause: int) -> None:
    state = world.state
    while True:
        if not state.arriving:  # phase A
            supplied = min(state.output, world.case.peak)
            if rarely(supplied != state.supplied):
                supply.settle(world)
                state.supplied = supplied
            production.note_output(world)
            then = min(calendar.next_time(world), pause)
            downtime.pass_time(world, then - state.now)
            state.now = then
            if rarely(then == pause):
                break
        _run_due_events(world)  # phase B
        repair.work(world)  # phase C
        for kind in range(kinds(world)):
            teams.go_home(world, kind)
            teams.begin_dispatch(world, kind)
    supply.settle(world)


@compiled
def replicate(world: World) -> int:
    """Fill results[plan, replication, pause] and the last replication's first demands. Returns the log's length."""
    batch, written = world.batch, 0
    world.state.logged, world.state.tracing = 0, batch.log_room > 0
    for plan in range(batch.plans):
        install(world, plan)
        for replication in range(batch.replications):
            start(world, replication_key(batch.seed, batch.first + replication))
            for pause in range(batch.pauses):
                _run_until(world, world.pauses[pause])
                close_the_books(world)
                for column in range(batch.measures):
                    world.results[written + column] = world.tally[column]
                written += batch.measures
                if batch.itemises and not items.digest_the_log(world, replication):
                    return world.state.logged
    for step in range(batch.demands):
        world.demands[step] = supply.load_in_step(world, step)
    return world.state.logged
