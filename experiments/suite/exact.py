"""Cases whose every plan has an exact expected cost and availability, so that the best one is known."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count, product
from random import Random
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, stats

YEAR = 365.0
CLEAR = 0.1  # no plan that matters has a time down within this share of what the target allows


class Truth(NamedTuple):
    cost: float
    down: float  # the share of the time


@dataclass
class ExactCase:
    document: dict[str, Any]
    columns: dict[str, list[float]]  # of a strategy, each with every value that it may have
    truth_of: Callable[..., Truth]  # from a value for each of those
    bounds: dict[str, Any]

    @cached_property
    def truths(self) -> dict[tuple, Truth]:
        most, fleets = self.document["max_subsystems"], len(self.document["types"])
        plans = (plan for plan in product(*self.columns.values()) if 1 <= sum(plan[:fleets]) <= most)
        return {plan: self.truth_of(*plan) for plan in plans}

    @cached_property
    def allowed(self) -> float:
        return 1 - self.document["availability_target"]

    @cached_property
    def least_cost(self) -> float:
        return min((truth.cost for truth in self.truths.values() if truth.down <= self.allowed), default=math.inf)

    def is_clear_cut(self) -> bool:
        """Whether it has a best plan that a simulation can tell from the others."""
        cheap = [truth for truth in self.truths.values() if truth.cost <= self.least_cost * 1.002]
        is_alone = sum(truth.down <= self.allowed for truth in cheap) == 1
        return is_alone and all(abs(truth.down / self.allowed - 1) > CLEAR for truth in cheap)


def _between(random: Random, low: float, high: float) -> float:
    return float(f"{math.exp(random.uniform(math.log(low), math.log(high))):.3g}")


def _occupancy(up: list[float], down: list[float], horizon: float) -> np.ndarray:
    """The days that a birth-and-death chain spends in each state, from state 0."""
    size = len(up)
    rates = np.diag(up[:-1], 1) + np.diag(down[1:], -1)
    block = np.block([[rates - np.diag(rates.sum(axis=1)), np.eye(size)], [np.zeros((size, 2 * size))]])
    return linalg.expm(block * horizon)[0, size:]


def _short(makes: list[dict], counts: tuple[int, ...], failed: list[np.ndarray], demand: float) -> np.ndarray:
    """The chance that independent units deliver less than `demand`, given each make's chance to be `failed`."""
    chances = [stats.binom.pmf(np.arange(n + 1)[:, None], n, 1 - q) for n, q in zip(counts, failed, strict=True)]
    total = np.zeros_like(failed[0])
    for working in product(*(range(n + 1) for n in counts)):
        if sum(n * make["capacity"] for n, make in zip(working, makes, strict=True)) < demand:
            total += math.prod(chance[n] for chance, n in zip(chances, working, strict=True))
    return total


def _two_makes(random: Random, life: tuple[float, float], **part: Any) -> list[dict]:
    makes = []
    for capacity in (2, 3):
        price = round(_between(random, 8000, 11000) * capacity**0.8, -2)
        unit = {"mtbf": _between(random, *life), **part}
        makes.append({"price": price, "capacity": capacity, "components": {"unit": unit}})
    return makes


def _document(name: str, target: float, years: float, demand: int, most: int, makes: list[dict], **keys: Any) -> dict:
    types = {f"make_{number}": make for number, make in enumerate(makes, 1)}
    head = {"name": name, "horizon": years * YEAR, "demand": demand, "availability_target": target}
    return head | {"max_subsystems": most, "max_teams": most, "types": types} | keys


def modules(random: Random, target: float) -> ExactCase:
    """Two makes, and a team for every unit."""
    repair, price, demand, most = _between(random, 0.3, 1), 500, random.randint(5, 8), 8
    makes = _two_makes(random, (400, 1500), mttr=repair, cost=price)
    document = _document("modules", target, 10, demand, most, makes)
    lives, horizon = [make["components"]["unit"]["mtbf"] for make in makes], document["horizon"]
    times = np.concatenate([np.linspace(0, 30, 300, endpoint=False), np.linspace(30, horizon, 3)])

    def truth(*counts: int) -> Truth:
        failed = [repair / (life + repair) * -np.expm1(-times * (1 / life + 1 / repair)) for life in lives]
        each = [
            m["price"] + price * np.trapezoid(1 - q, times) / life
            for m, q, life in zip(makes, failed, lives, strict=True)
        ]
        return Truth(float(np.dot(counts, each)), np.trapezoid(_short(makes, counts, failed, demand), times) / horizon)

    return ExactCase(
        document, {f"subsystems.{n}": [*range(most + 1)] for n in document["types"]}, truth, {"teams": most}
    )


def proof_tests(random: Random, target: float) -> ExactCase:
    """Two makes whose failures are hidden until a test, and are then mended at once."""
    price, demand, most, step, steps = 2000, random.randint(3, 6), 6, 15, 8
    makes = _two_makes(random, (1500, 4000), hidden=True, replace={"cost": price, "duration": 0})
    inspection = {"cost": _between(random, 100, 400), "step": step, "max_steps": steps}
    document = _document("proof_tests", target, 5, demand, most, makes, inspection=inspection, max_teams=1)
    lives, horizon = [make["components"]["unit"]["mtbf"] for make in makes], document["horizon"]

    def truth(first: int, second: int, interval: float) -> Truth:
        counts, tests = (first, second), math.ceil(horizon / interval) - 1

        def days_down(length: float) -> float:
            times = np.linspace(0, length, 200)
            return np.trapezoid(_short(makes, counts, [-np.expm1(-times / life) for life in lives], demand), times)

        each = [m["price"] - price * tests * math.expm1(-interval / life) for m, life in zip(makes, lives, strict=True)]
        down = (tests * days_down(interval) + days_down(horizon - tests * interval)) / horizon
        return Truth(float(np.dot(counts, each)) + tests * inspection["cost"], down)

    columns: dict[str, list[float]] = {f"subsystems.{name}": [*range(most + 1)] for name in document["types"]}
    return ExactCase(document, columns | {"inspect_every": [step * n for n in range(1, steps + 1)]}, truth, {})


def paid_teams(random: Random, target: float, *, needed: int = 6, standby: bool = False) -> ExactCase:
    """One make, mended by teams that draw wages. With `standby`, those that are not needed do not wear."""
    life, repair, wages = _between(random, 100, 300), _between(random, 2, 6), _between(random, 500, 2500)
    make = {"price": 20_000, "capacity": 1, "components": {"unit": {"mtbf": life, "mttr": repair, "cost": 300}}}
    keys = {"dispatch": {"yearly_cost": wages}, "max_teams": 4} | ({"standby": {"wear": 0}} if standby else {})
    document = _document("standby" if standby else "paid_teams", target, 5, needed, needed + 7, [make], **keys)

    def truth(units: int, teams: int) -> Truth:
        failed = np.arange(units + 1)
        failing = (np.minimum(units - failed, needed) if standby else units - failed) / life
        days = _occupancy([*failing], [*(np.minimum(failed, teams) / repair)], document["horizon"])
        waiting = days @ np.maximum(failed - teams, 0) / days.sum()  # at the horizon, and so not yet paid for
        cost = units * make["price"] + 5 * wages * teams + 300 * (days @ failing - waiting)
        return Truth(cost, days[units - failed < needed].sum() / days.sum())

    return ExactCase(document, {"subsystems.make_1": [*range(needed + 8)], "teams": [1, 2, 3, 4]}, truth, {})


def stocked(random: Random, target: float, *, needed: int = 10) -> ExactCase:
    """One make, replaced at once from a shelf whose parts take long to come."""
    life, lead, holding, price = _between(random, 200, 500), _between(random, 40, 90), _between(random, 300, 900), 3000
    unit = {"mtbf": life, "replace": {"cost": price, "duration": 0}}
    make = {"price": _between(random, 7000, 12_000), "capacity": 1, "components": {"unit": unit}}
    spares = {"unit": {"lead_time": {"dist": "exponential", "mean": lead}, "holding_cost": holding, "max_stock": 12}}
    document = _document("stocked", target, 5, needed, 2 * needed, [make], spares=spares, max_teams=1)

    def truth(units: int, stock: int) -> Truth:
        orders = np.arange(units + stock + 1)
        running = units - np.maximum(orders - stock, 0)
        days = _occupancy([*(running / life)], [*(orders / lead)], document["horizon"])
        replacements = days @ np.where(orders < stock, running / life, 0) + days @ np.where(
            orders > stock, orders / lead, 0
        )
        held = days @ np.maximum(stock - orders, 0) / YEAR
        cost = units * make["price"] + price * (stock + replacements) + holding * held
        return Truth(cost, days[running < needed].sum() / days.sum())

    return ExactCase(document, {"subsystems.make_1": [*range(2 * needed + 1)], "stock.unit": [*range(13)]}, truth, {})


def clear_cut(family: Callable[..., ExactCase], seed: int, target: float, **keys: Any) -> ExactCase:
    """The first case of that family and seed that is clear-cut."""
    cases: Iterator[ExactCase] = (family(Random(f"{seed} {attempt}"), target, **keys) for attempt in count())
    return next(case for case in cases if case.is_clear_cut())
