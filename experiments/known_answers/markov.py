"""The exact expected totals of a continuous-time Markov chain over a finite horizon."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply

State = TypeVar("State")
_SHRINK = 1000  # keeps rewards near the size of the rates, which the solver's time depends on


def expected_totals(
    start: State,
    transitions: Callable[[State], Iterable[tuple[float, State, float]]],
    counted: str,
    rewards: Callable[[State], dict[str, float]],
    horizon: float,
) -> dict[str, float]:
    """A transition is (rate, next state, what it adds to the measure `counted`). `rewards` accrue by the day."""
    states, rates, accruing = [start], Counter(), []
    for origin, state in enumerate(states):  # grows as it goes
        accruing.append(rewards(state) | {counted: 0.0})
        for rate, following, amount in transitions(state):
            if following not in states:
                states.append(following)
            rates[states.index(following), origin] += rate
            rates[origin, origin] -= rate
            accruing[origin][counted] += rate * amount
    # One more row for each measure accumulates it as the probabilities flow.
    measures, size = list(accruing[0]), len(states)
    generator = sparse.lil_array((size + len(measures),) * 2)
    for position, rate in rates.items():
        generator[position] = rate
    generator[size:, :size] = np.array([[daily[measure] for daily in accruing] for measure in measures]) / _SHRINK
    totals = _SHRINK * expm_multiply(generator.tocsr() * horizon, np.eye(1, size + len(measures))[0])[size:]
    return dict(zip(measures, totals, strict=True))
