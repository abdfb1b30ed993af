"""The offshore farm's variants, with the range of the four models that Dinwoodie et al. (2015) compared."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import kofn
from experiments.builders import Document
from experiments.known_answers.check import measured

VESSEL, TECHNICIAN = 1750 * 365, 80_000  # GBP a year


class Variant(NamedTuple):
    name: str
    availability: tuple[float, float]  # of time, in percent
    cost: tuple[float, float]  # direct, in million GBP a year
    changes: Document
    vessels: int = 3


def _variants(farm: Document) -> list[Variant]:
    turbine = farm["types"]["v90"]

    def staffed(vessels: int, technicians: int) -> Document:
        return {"dispatch": farm["dispatch"] | {"yearly_cost": VESSEL + technicians * TECHNICIAN / vessels}}

    def only(*modes: str) -> Document:
        return {"types": {"v90": turbine | {"components": {mode: turbine["components"][mode] for mode in modes}}}}

    unlimited = {
        "dispatch": farm["dispatch"] | {"limits": {}},
        "crews": {name: crew | {"limits": {}} for name, crew in farm["crews"].items()},
    }
    no_service: Document = {"services": {}}
    return [
        Variant("base", (80.8, 84.1), (14.5, 25.1), {}),
        Variant("five transfer vessels, 50 technicians", (85.5, 89.6), (18.8, 28.9), staffed(5, 50), vessels=5),
        Variant("one transfer vessel", (58.2, 77.6), (11.7, 23.1), staffed(1, 20), vessels=1),
        Variant("failure rates halved", (87.8, 94.2), (10.6, 18.2), {"scale": {"sojourn": 2}}),
        Variant("failure rates doubled", (37.0, 69.6), (19.9, 29.8), {"scale": {"sojourn": 0.5}}),
        Variant("no major repairs or replacements", (81.5, 88.6), (3.9, 5.6), only("reset", "minor", "medium")),
        Variant("no weather limits", (95.1, 96.0), (10.6, 22.1), unlimited),
        Variant("resets alone", (93.2, 96.1), (2.7, 3.4), only("reset") | no_service),
        Variant("minor repairs alone", (96.8, 98.2), (2.4, 3.7), only("minor") | no_service),
        Variant("medium repairs alone", (99.4, 99.8), (2.1, 3.9), only("medium") | no_service),
    ]


def results(replications: int = 500) -> Iterator[tuple[Variant, Any]]:
    """Each variant, with kofn's summary of it."""
    case = kofn.load_case("offshore")
    farm = case.to_dict() | {"weather": case.weather}
    for variant in _variants(farm):
        plan = {"subsystems": {"v90": 80}, "teams": variant.vessels}
        yield variant, measured(farm | variant.changes, plan, replications)
