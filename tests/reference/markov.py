"""An exact Markov chain: three derating units, one team, a dispatch delay and opportunistic repair.

Every duration is exponential, and the team's arrival inspects the system, so the state needs no clocks.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

from tests import builders
from tests.builders import exponential

EFFICIENCY, SOJOURNS, FAILED = (1, 0.8, 0.5, 0), (30, 20, 12), 4
PREVENTIVE, OPPORTUNISTIC = 2, 1
TRAVEL, REPAIR, REPLACE, DEMAND, HORIZON = 3, 1.5, 5, 1.8, 1500
DISPATCH_COST, ACCESS_COST = 300, 50
IDLE, TRAVELLING = -2, -1

CASE = builders.case(
    {
        "a": builders.kind(
            part=builders.component(exponential(list(SOJOURNS)), exponential(REPLACE), EFFICIENCY, exponential(REPAIR))
        )
    },
    horizon=HORIZON,
    demand=DEMAND,
    dispatch={"cost": DISPATCH_COST, "access_cost": ACCESS_COST, "travel": exponential(TRAVEL), "inspects": "system"},
)
STRATEGY = builders.strategy(a=3, thresholds={"part": (PREVENTIVE, OPPORTUNISTIC, 1)})


class State(NamedTuple):
    wear: tuple
    failed: tuple  # in the order of failure
    noted: tuple  # worn units that the team saw on arrival, in the order in which it takes them
    team: int  # or the unit that it holds


def _with_wear(state, unit, wear):
    return state._replace(wear=(*state.wear[:unit], wear, *state.wear[unit + 1 :]))


def _next_job(state):
    """The state after a free team has chosen, and what that costs."""
    if state.failed:
        return state._replace(failed=state.failed[1:], team=state.failed[0]), ACCESS_COST + 1000
    if state.noted:
        unit = state.noted[0]
        return state._replace(noted=state.noted[1:], team=unit), ACCESS_COST + 100 + 10 * (state.wear[unit] - 1)
    return state._replace(team=IDLE), 0


def _transitions(state):
    """(rate, next state, cost)."""
    for unit, wear in enumerate(state.wear):
        if unit == state.team or wear == FAILED:
            continue
        worn, cost = _with_wear(state, unit, wear + 1), 0
        if wear + 1 == FAILED:
            worn = worn._replace(failed=(*state.failed, unit), noted=tuple(u for u in state.noted if u != unit))
            if state.team == IDLE:
                worn, cost = worn._replace(team=TRAVELLING), DISPATCH_COST
        yield 1 / SOJOURNS[wear - 1], worn, cost
    if state.team == TRAVELLING:
        seen = [unit for unit, wear in enumerate(state.wear) if OPPORTUNISTIC < wear < FAILED]
        yield (
            1 / TRAVEL,
            *_next_job(state._replace(noted=tuple(sorted(seen, key=lambda u: state.wear[u] <= PREVENTIVE)))),
        )
    elif state.team != IDLE:
        yield (
            1 / (REPLACE if state.wear[state.team] == FAILED else REPAIR),
            *_next_job(_with_wear(state, state.team, 1)),
        )


def solve():
    """Expected measures over the horizon, from the all-new start."""
    states, rates, rewards = [State((1, 1, 1), (), (), IDLE)], {}, []
    for origin, state in enumerate(states):  # grows as it goes
        spending = 0
        for rate, following, cost in _transitions(state):
            if following not in states:
                states.append(following)
            rates[states.index(following), origin] = rate
            rates[origin, origin] = rates.get((origin, origin), 0) - rate
            spending += rate * cost
        output = sum(EFFICIENCY[wear - 1] for unit, wear in enumerate(state.wear) if unit != state.team)
        shortfall = max(0, round(DEMAND - output, 9))
        rewards.append([(shortfall == 0) / HORIZON, spending, 24 * shortfall, (state.team != IDLE) / HORIZON])
    # Four more rows accumulate the rewards as the probabilities flow.
    size = len(states)
    generator = sparse.lil_array((size + 4, size + 4))
    for position, rate in rates.items():
        generator[position] = rate
    generator[size:, :size] = np.transpose(rewards) / 1000
    totals = 1000 * expm_multiply(generator.tocsr() * HORIZON, np.eye(1, size + 4)[0])[size:]
    return dict(zip(("availability", "maintenance_cost", "unserved", "team_utilisation"), totals, strict=True))
