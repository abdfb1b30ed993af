"""Figures from outside kofn, each with the case that should give it. experiments/validation.py tabulates them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import kofn
from experiments.cases import k_out_of_n
from tests.builders import case, component, exponential, kind, strategy
from tests.reference import markov


class Check(NamedTuple):
    what: str
    expected: float
    value: float
    se: float
    expected_se: float = 0.0  # where the source is a simulation too, or is rounded

    @property
    def errors_apart(self):
        return abs(self.value - self.expected) / math.hypot(self.se, self.expected_se)


def _summary(plant, plan, replications):
    return kofn.evaluate(plant, plan, replications, executor="serial").summary


def _check(what, expected, summary, measure, factor=1.0, expected_se=0.0):
    return Check(what, expected, summary[measure] * factor, summary[f"{measure}_se"] * factor, expected_se)


def ieee_rts() -> Iterator[Check]:
    """Billinton and Allan, for the IEEE Reliability Test System (1979)"""
    summary = _summary("ieee_rts", "ieee_rts", 20_000)
    yield _check("RTS: hours of lost load in 8,736 h", 9.39418, summary, "lost_load_hours", 0.1)
    yield _check("RTS: MWh unserved in 8,736 h", 1176, summary, "unserved", 0.1)


def limited_teams() -> Iterator[Check]:
    """Rossetti, *Simulation Modeling using the KSL*, table C.3"""
    machine = kind(price=0, part=component(exponential("10 h"), exponential("4 h")))
    machine["components"]["part"]["replace"]["cost"] = 0
    hours = 200_000
    plant = case({"a": machine}, horizon=f"{hours} h", demand=5, unserved_cost=60)
    published = zip((2.674, 1.661, 1.457, 1.430, 1.429), (175.460, 129.655, 132.419, 145.816, 160.714), strict=True)
    for teams, (down, dollars) in enumerate(published, 1):
        summary = _summary(plant, strategy(teams, a=5), 40)
        yield _check(f"Five machines, teams = {teams}: machines down", down, summary, "unserved", 1 / hours, 0.0003)
        hourly = _check(f"Five machines, teams = {teams}: $ an hour", dollars, summary, "cost", 1 / hours)
        yield hourly._replace(value=hourly.value + 15 * teams)


def ten_out_of_thirteen() -> Iterator[Check]:
    """RePyability 0.15"""
    yield _check("10-out-of-13: availability", 0.99886, _summary(*k_out_of_n(), 40_000), "availability", 1, 0.00002)


def markov_chain() -> Iterator[Check]:
    """The exact chain in `tests/reference/markov.py`"""
    summary = _summary(markov.CASE, markov.STRATEGY, 40_000)
    for measure, expected in markov.solve().items():
        yield _check(f"Three derating units: {measure.replace('_', ' ')}", expected, summary, measure)


def wind_farm() -> Iterator[Check]:
    """A separate implementation of the model, 20,000 replications"""
    table = {
        "corrective": (0.14333, 0.00015, 28_073_800, 4000, 168.56, 0, 146.56),
        "preventive": (0.92841, 0.00008, 12_972_700, 1500, 0.546, 240.68, 85.72),
        "opportunistic": (0.98620, 0.00002, 9_832_700, 1700, 0.057, 342.90, 19.32),
        "published": (0.99472, 0.00001, 11_378_600, 2300, 0.000, 596.54, 32.19),
    }
    for name, (availability, availability_se, cost, cost_se, *counts) in table.items():
        summary = _summary("wind_farm", name, 20_000)
        yield _check(f"Wind farm, {name}: availability", availability, summary, "availability", 1, availability_se)
        yield _check(f"Wind farm, {name}: maintenance cost", cost, summary, "maintenance_cost", 1, cost_se)
        for measure, count in zip(("failures", "repairs", "dispatches"), counts, strict=True):
            # The source gives no error here. It is as large as ours, and its last digit is rounded.
            error = math.hypot(summary[f"{measure}_se"], 0.0003 if count < 1 else 0.003)
            yield _check(f"Wind farm, {name}: {measure}", count, summary, measure, 1, error)


def closed_forms() -> Iterator[Check]:
    """Closed forms, worked out in `tests/known_answers.py`"""
    count, forever = 20_000, 1e9

    # A unit that is up with chance 0.8 serves demands of 0, 1 and 2; it starts up, which adds 0.2 * 1.6 days.
    unit = {"a": kind(part=component(exponential(8), exponential(2)))}
    up = 0.8 + 0.2 * 1.6 / 3000
    demand = {"step": 1, "values": [0, 1, 2], "probabilities": [0.2, 0.5, 0.3]}
    summary = _summary(case(unit, horizon=3000, demand=demand, unserved_cost=7), strategy(), 2000)
    yield _check("Random demand: availability", 0.2 + 0.5 * up, summary, "availability")
    shortfall = 0.5 * (1 - up) + 0.3 * (2 - up)
    yield _check("Cost of unserved demand", 7 * shortfall * 3000 * 24, summary, "unserved_cost")

    # The same unit, needed on every third day. By the first of those the new start has decayed by exp(-2 / 1.6).
    summary = _summary(case(unit, horizon=3000, demand={"step": 1, "values": [0, 0, 1]}), strategy(), count)
    head_start = 0.2 * 1.6 * (math.exp(-2 / 1.6) - math.exp(-3 / 1.6)) / (1 - math.exp(-3 / 1.6))
    yield _check("Load profile: availability", 1 - 0.2 / 3 + head_start / 3000, summary, "availability")

    # Failures every 50 days on average, each costing 1,000, discounted continuously.
    renewing = {"a": kind(part=component(exponential(50), 0))}
    summary = _summary(case(renewing, horizon="20 y", discount_rate=0.06), strategy(), count)
    rate = math.log(1.06) / 365
    yield _check("Discounting: present cost", 1000 / 50 * (1 - 1.06**-20) / rate, summary, "maintenance_cost")

    # A component that is worn a day after any repair is found at each of three inspections with chance 0.3.
    worn = {"a": kind(part=component([1, forever], efficiency=(1, 1, 0)))}
    watchful = strategy(inspect_every=30, thresholds={"part": (1, 1, 1)})
    summary = _summary(case(worn, inspection={"detection": 0.3}), watchful, count)
    yield _check("Imperfect detection: repairs", 3 * 0.3, summary, "repairs")

    # A sound component is misread at each of three inspections with chance 0.2, and access is paid for nothing.
    misread = {"a": kind(part=component(forever, efficiency=(1, 1, 0), observed=[[0.8, 0.2], [0, 1]]))}
    summary = _summary(case(misread, dispatch={"access_cost": 50}), watchful, count)
    yield _check("False alarms: access cost", 3 * 0.2 * 50, summary, "access_cost")

    # Shocks every 10 days on average fail each of four units with chance 0.25.
    shock = {"every": exponential(10), "component": "part", "probability": 0.25, "states": "fail"}
    summary = _summary(case({"a": kind(part=component(forever, 0))}, shocks=[shock]), strategy(a=4), count)
    yield _check("Shocks: failures", 100 / 10 * 0.25 * 4, summary, "failures")

    # From state 3 of 5, two exponential sojourns of 40 days lead to a failure within 100 days with Erlang's chance.
    aged = {"a": kind(part=component(exponential(40), forever, (1, 1, 1, 1, 0), initial_state=3))}
    summary = _summary(case(aged), strategy(), count)
    yield _check("Aged fleet: failures", 1 - math.exp(-2.5) * (1 + 2.5), summary, "failures")


SOURCES = (ieee_rts, limited_teams, ten_out_of_thirteen, markov_chain, closed_forms, wind_farm)
