"""Cases and strategies of any shape. Durations are often whole days, so that events coincide."""

from hypothesis import strategies as st

from tests import builders


def durations(least):
    days = st.integers(least, 12)
    return st.one_of(
        days,
        days,
        st.builds(builders.exponential, st.integers(1, 12)),
        st.fixed_dictionaries(
            {"dist": st.just("weibull"), "scale": st.integers(2, 12), "shape": st.sampled_from([0.7, 3])}
        ),
        st.fixed_dictionaries(
            {"dist": st.sampled_from(["lognormal", "gamma"]), "mean": st.integers(2, 9), "sd": st.just(2)}
        ),
        st.fixed_dictionaries({"dist": st.just("empirical"), "values": st.lists(days, min_size=1, max_size=3)}),
    )


@st.composite
def _components(draw, states):
    working = states - 1
    middle = draw(st.lists(st.sampled_from([1, 0.7, 0.3]), min_size=states - 2, max_size=states - 2))
    part = builders.component(
        draw(st.lists(durations(1), min_size=working, max_size=working)),
        draw(durations(0)),
        (1, *sorted(middle, reverse=True), 0),
        draw(durations(0)),
        initial_state=draw(st.just(1) | st.integers(1, working)),
    )
    if draw(st.booleans()):
        part["repair"]["cost"] = [[100 * state - 7 * to for to in range(1, state)] for state in range(2, states)]
    if draw(st.integers(0, 3)) == 0:
        part["observed"] = [[0.5 / working + 0.5 * (s == r) for r in range(working)] for s in range(working)]
    return part


@st.composite
def plants(draw):
    """A case, and a strategy for it."""
    states = {name: draw(st.integers(2, 5)) for name in "xyz"}
    types = {}
    for name in "abc"[: draw(st.integers(1, 3))]:
        parts = draw(st.lists(st.sampled_from("xyz"), min_size=1, unique=True))
        types[name] = builders.kind(
            draw(st.sampled_from([0.1, 1, 2.5])), **{p: draw(_components(states[p])) for p in parts}
        )
    used = sorted({part for kind in types.values() for part in kind["components"]})
    counts = {name: draw(st.integers(name == "a", 4)) for name in types}
    capacity = sum(counts[name] * kind["capacity"] for name, kind in types.items())
    level = st.sampled_from([0, 0.3, 0.5, 0.7, 1]).map(lambda share: share * capacity)
    step = st.sampled_from(["1 h", 1, 7])
    shock = st.fixed_dictionaries(
        {
            "every": durations(1),
            "component": st.sampled_from(used),
            "probability": st.sampled_from([0, 0.4, 1]),
            "states": st.sampled_from([1, 2, "fail"]),
        }
    )
    case = builders.case(
        types,
        horizon=draw(st.integers(30, 120)),
        demand=draw(
            level
            | st.fixed_dictionaries({"step": step, "values": st.lists(level, min_size=2, max_size=7)})
            | st.fixed_dictionaries(
                {"step": step, "values": st.tuples(level, level), "probabilities": st.just([0.3, 0.7])}
            )
        ),
        unserved_cost=draw(st.sampled_from([0, 3])),
        discount_rate=draw(st.sampled_from([0, 0.4])),
        inspection={"cost": 11, "detection": draw(st.sampled_from([1, 1, 0.6]))},
        dispatch={
            "cost": 300,
            "access_cost": 17,
            "preparation": draw(st.just(0) | durations(0)),
            "travel": draw(st.just(0) | durations(0)),
            "inspects": draw(st.sampled_from(["subsystem", "system"])),
        },
        shocks=draw(st.lists(shock, max_size=2)),
    )
    thresholds = {}
    for name in used:
        calls = draw(st.integers(1, states[name])), draw(st.integers(1, states[name]))
        thresholds[name] = (*calls, draw(st.integers(1, min(calls))))
    interval = draw(st.sampled_from([2, 5, 12, "never"]))
    return case, builders.strategy(draw(st.integers(1, 4)), interval, thresholds, **counts)
