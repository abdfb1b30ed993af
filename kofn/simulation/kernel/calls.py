"""Which subsystem a team opens next: the failed, then other calls, then opportunities."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from kofn.simulation.kernel.compiler import inlined, rarely
from kofn.simulation.kernel.world import NOBODY, WANTS_WORK, World

FAILED_QUEUE, WORN_QUEUE = 0, 1  # circular lists, whose heads follow the subsystems in World.units


@inlined
def open_call(world: World, index: int, queue: int) -> None:
    """Queue a subsystem behind all older calls, and behind this instant's calls from lower numbers."""
    units, now = world.units, world.state.now
    after = np.uint32(world.state.units + queue)
    before = units[after].before
    while rarely(units[before].called_at == now) and before > index:
        after, before = before, units[before].before
    unit = units[index]
    unit.called_at, unit.before, unit.after = now, before, after
    units[before].after = units[after].before = index
    world.state.open_calls += 1


@inlined
def close_call(world: World, index: int) -> None:
    unit = world.units[index]
    if unit.called_at != NOBODY:
        world.units[unit.before].after = unit.after
        world.units[unit.after].before = unit.before
        unit.called_at = NOBODY
        world.state.open_calls -= 1


@inlined
def record(world: World, index: int, wants: int) -> None:
    """Note what a subsystem's recorded states now ask for."""
    unit = world.units[index]
    if (unit.recorded ^ wants) & WANTS_WORK:
        world.opportunities[index >> 6] ^= 1 << (index & 63)
        world.state.opportunities += 1 if wants & WANTS_WORK else -1
    unit.recorded = wants


@inlined
def is_work_waiting(world: World) -> bool:
    return (world.state.open_calls | world.state.opportunities) != 0


@inlined
def next_subsystem(world: World) -> int:
    if world.state.open_calls:
        head = world.state.units
        failed = world.units[head + FAILED_QUEUE].after
        return failed if failed < head else world.units[head + WORN_QUEUE].after
    word = 0
    while not world.opportunities[word]:
        word += 1
    return np.uint32(word * 64 + trailing_zeros(world.opportunities[word]))  # type: ignore[return-value, call-arg]
