"""Payments, and the log of events."""

import math

from kofn.simulation.kernel.compiler import inlined, rarely
from kofn.simulation.kernel.world import NOBODY, World


@inlined
def pay(world: World, account: int, amount: float) -> float:
    """Book `amount` at its present value, and return that."""
    if rarely(world.case.discount > 0):
        amount *= math.exp(-world.case.discount * world.state.now)
    world.tally[account] += amount
    return amount


@inlined
def log(world: World, event: int, unit: int, part: int, cost: float) -> None:
    state = world.state
    if rarely(state.tracing):
        entry = world.log[state.logged]
        state.logged += 1
        state.tracing = state.logged < len(world.log)
        entry.time, entry.event, entry.subsystem, entry.cost = state.now, event, unit, cost
        entry.component = NOBODY if part == NOBODY else world.components[world.parts[part].component].name
        entry.state = 0 if part == NOBODY else world.parts[part].state
        entry.output, entry.open_calls = state.output, state.open_calls
        entry.teams_idle, entry.teams_travelling = state.idle, state.travelling
