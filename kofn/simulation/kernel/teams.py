"""Teams on the move: the end of a dispatch (B3), going home, and beginning a dispatch (C3)."""

from kofn.simulation.kernel import calendar
from kofn.simulation.kernel.books import log, pay
from kofn.simulation.kernel.compiler import inlined, rarely
from kofn.simulation.kernel.inspection import inspect
from kofn.simulation.kernel.streams import STRIDE, duration
from kofn.simulation.kernel.world import NOBODY, World
from kofn.simulation.layout import ARRIVED, DISPATCH_COST, DISPATCHED, DISPATCHES, WENT_HOME


@inlined
def arrive(world: World) -> None:
    world.state.travelling -= 1
    world.state.on_site += 1
    log(world, ARRIVED, NOBODY, NOBODY, 0.0)
    if rarely(world.case.arrival_inspects):
        inspect(world, 0.0)


@inlined
def end_of_dispatch(world: World, slot: int) -> None:
    calendar.cancel(world, slot)
    world.free_slots[world.state.free_slots] = slot
    world.state.free_slots += 1
    arrive(world)


@inlined
def go_home(world: World) -> None:
    state = world.state
    while state.on_site:
        state.on_site -= 1
        state.idle += 1
        state.busy_ticks += state.now
        log(world, WENT_HOME, NOBODY, NOBODY, 0.0)


@inlined
def begin_dispatch(world: World) -> None:
    state, case = world.state, world.case
    while state.open_calls > state.travelling and state.idle:
        state.idle -= 1
        state.travelling += 1
        state.busy_ticks -= state.now
        delay = duration(world.numbers, case.preparation, state.preparations)
        delay += duration(world.numbers, case.travel, state.travels)
        state.preparations += STRIDE
        state.travels += STRIDE
        if delay:
            state.free_slots -= 1
            calendar.schedule(world, world.free_slots[state.free_slots], state.now + delay, calendar.SERVICE)
        else:
            state.arriving += 1
        world.tally[DISPATCHES] += 1
        log(world, DISPATCHED, NOBODY, NOBODY, pay(world, DISPATCH_COST, case.dispatch_cost))
