"""Cases and strategies of any shape. Durations are often whole days or hours, so that events coincide."""

from random import Random

from hypothesis import strategies as st

import kofn
from tests import builders, features
from tests.features import duration

FEATURES = features.ALL
# Refusals that a random mix of features rightly earns now and then.
_FAIR_REFUSALS = (
    "has no work window at all",
    "nothing ever looks for one",
    "all but never lasts",
    "could fail for ever",
)


def _component(random, states):
    working = states - 1
    middle = random.choices([1, 0.7, 0.3], k=states - 2)
    part = builders.component(
        [duration(random, least=1) for _ in range(working)],
        duration(random),
        (1, *sorted(middle, reverse=True), 0),
        duration(random),
        initial_state=random.choice([1, random.randint(1, working)]),
    )
    part["replace"]["cost"] = random.choice([1000, 1700])
    if random.random() < 0.5:
        part["repair"]["cost"] = [[100 * state - 7 * to for to in range(1, state)] for state in range(2, states)]
    if random.random() < 0.25:
        part["observed"] = [[0.5 / working + 0.5 * (s == r) for r in range(working)] for s in range(working)]
    return part


def _demand(random, capacity):
    levels = [share * capacity for share in random.choices([0, 0.3, 0.5, 0.7, 1], k=random.randint(2, 7))]
    step = random.choice(["1 h", 1, 7])
    profile, drawn = {"step": step, "values": levels}, {"step": step, "values": levels[:2], "probabilities": [0.3, 0.7]}
    return random.choice([levels[0], levels[0], profile, drawn])


def _shock(random, names):
    return {
        "every": duration(random, least=1),
        "component": random.choice(names),
        "probability": random.choice([0, 0.4, 1]),
        "states": random.choice([1, 2, "fail"]),
    }


def _plain_plant(random):
    """With the paper's model and its first extensions alone."""
    states = {name: random.choice([2, 2, 3, 4, 5]) for name in "xyz"}
    types = {}
    for name in "abc"[: random.randint(1, 3)]:
        parts = {part: _component(random, states[part]) for part in random.sample("xyz", random.randint(1, 3))}
        types[name] = builders.kind(random.choice([0.1, 1, 2.5]), **parts)
    used = sorted({part for kind in types.values() for part in kind["components"]})
    counts = {name: random.randint(1 if name == "a" else 0, 4) for name in types}
    case = builders.case(
        types,
        horizon=random.randint(30, 120),
        demand=_demand(random, sum(counts[name] * kind["capacity"] for name, kind in types.items())),
        unserved_cost=random.choice([0, 3]),
        discount_rate=random.choice([0, 0.4]),
        inspection={"cost": 11, "detection": random.choice([1, 1, 0.6])},
        dispatch=features.visits(random) | {"inspects": random.choice(["subsystem", "system"])},
        shocks=[_shock(random, used) for _ in range(random.choice([0, 0, 1, 2]))],
    )
    thresholds = {}
    for name in used:
        calls = random.randint(1, states[name]), random.randint(1, states[name])
        thresholds[name] = (*calls, random.randint(1, min(calls)))
    return case, builders.strategy(random.randint(1, 4), random.choice([2, 5, 12, "never"]), thresholds, **counts)


def plant(seed, allowed=FEATURES, share=None, horizon=None):
    """A case and a strategy for it, with about `share` of the `allowed` features: by default none, some or all."""
    random = Random(seed)
    if share is None:
        share = random.choice([0, 0.25, 0.5, 0.75, 1])
    while True:
        case, plan = _plain_plant(random)
        case["horizon"] = horizon or case["horizon"]
        for add_feature in allowed:
            if random.random() < share:
                add_feature(random, case, plan)
        try:
            kofn.load_strategy(plan).check_fits(kofn.load_case(case))
        except kofn.InputError as error:
            if not any(reason in str(error) for reason in _FAIR_REFUSALS):
                raise
        else:
            return case, plan


def plants(allowed=()):
    """The same for Hypothesis, with none of the features unless they are named."""
    return st.integers(0, 2**32).map(lambda seed: plant(seed, allowed))
