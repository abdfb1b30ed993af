"""The event calendar: a tournament tree with a fixed slot for each source of events.

An entry packs (time, rank, slot) into one integer, so the root is the next event and ties come out in the model's
order. The slots are: subsystems, shocks, travelling teams, the inspection.
"""

import numpy as np

from kofn.simulation.kernel.compiler import inlined
from kofn.simulation.kernel.world import World

SLOT_BITS = 15
DAMAGE, SERVICE = 0, 1 << SLOT_BITS  # ranks: wear and shocks come before repairs' ends, arrivals and the inspection
TIME_SHIFT = SLOT_BITS + 1
EMPTY = np.iinfo(np.int64).max


@inlined
def _place(world: World, slot: int, entry: int) -> None:
    tree, one = world.calendar, np.uint64(1)
    node = np.uint64(world.state.leaves + slot)
    tree[node] = entry
    while True:
        entry = min(entry, tree[node ^ one])
        node >>= one
        tree[node] = entry
        if node == one:
            return


@inlined
def schedule(world: World, slot: int, time: int, rank: int) -> None:
    _place(world, slot, time << TIME_SHIFT | rank | slot)


@inlined
def cancel(world: World, slot: int) -> None:
    _place(world, slot, EMPTY)


@inlined
def next_time(world: World) -> int:
    return world.calendar[1] >> TIME_SHIFT


@inlined
def next_event(world: World) -> tuple[int, int]:
    """Its rank and its slot."""
    entry = world.calendar[1]
    return entry & SERVICE, entry & (SERVICE - 1)
