"""Figures from textbooks, a test system and another tool."""

from collections.abc import Iterator

from experiments.builders import case, component, exponential, kind, strategy
from experiments.cases import k_out_of_n
from experiments.known_answers.check import Check, compare, measured


def ieee_rts() -> Iterator[Check]:
    """Billinton and Allan, for the IEEE Reliability Test System (1979)"""
    summary = measured("ieee_rts", "ieee_rts", 20_000)
    yield compare("RTS: hours of lost load in 8,736 h", 9.39418, summary, "lost_load_hours", 0.1)
    yield compare("RTS: MWh unserved in 8,736 h", 1176, summary, "unserved", 0.1)


def limited_teams() -> Iterator[Check]:
    """Rossetti, *Simulation Modeling using the KSL*, table C.3"""
    machine = kind(price=0, part=component(exponential("10 h"), exponential("4 h")))
    machine["components"]["part"]["replace"]["cost"] = 0
    hours = 200_000
    plant = case({"a": machine}, horizon=f"{hours} h", demand=5, unserved_cost=60)
    published = zip((2.674, 1.661, 1.457, 1.430, 1.429), (175.460, 129.655, 132.419, 145.816, 160.714), strict=True)
    for teams, (down, dollars) in enumerate(published, 1):
        summary = measured(plant, strategy(teams, a=5), 40)
        yield compare(f"Five machines, teams = {teams}: machines down", down, summary, "unserved", 1 / hours, 0.0003)
        hourly = compare(f"Five machines, teams = {teams}: $ an hour", dollars, summary, "cost", 1 / hours)
        yield hourly._replace(value=hourly.value + 15 * teams)


def ten_out_of_thirteen() -> Iterator[Check]:
    """RePyability 0.15"""
    yield compare("10-out-of-13: availability", 0.99886, measured(*k_out_of_n(), 40_000), "availability", 1, 0.00002)
