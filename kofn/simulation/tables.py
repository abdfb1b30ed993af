"""A case as flat tables."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from kofn.model.case import Case
from kofn.model.component import Component
from kofn.model.demand import VaryingDemand
from kofn.model.distributions import INSTANT, Constant, Distribution, Empirical
from kofn.model.durations import DAYS_A_YEAR
from kofn.simulation import layout
from kofn.simulation.quantiles import quantile_table


def ticks_a_day(horizon: float) -> float:
    """The finest clock that spans `horizon`. A tick is a power of ten of a second, so round durations are exact."""
    return 86400 * 10.0 ** math.floor(math.log10(layout.MAX_HORIZON_TICKS / (horizon * 86400)))


def to_ticks(days: float, rate: float) -> int:
    return max(1, int(min(days * rate + 0.5, layout.FAR)))


def build_tables(case: Case) -> layout.Tables:
    return _Builder(case).build()


def _cumulative(chances: Sequence[float]) -> np.ndarray:
    cumulative = np.cumsum(chances)
    return cumulative / cumulative[-1]


def _is_identity(matrix: Sequence[Sequence[float]] | None) -> bool:
    return matrix is None or all(row[index] == 1 for index, row in enumerate(matrix))


class _Builder:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.names = {name: index for index, name in enumerate(case.states)}
        self.rate = ticks_a_day(case.horizon)
        self.numbers: list[Any] = [[0.0]]  # so that position 0 can mean "none"
        self.size = 1
        self.shapes: dict[Distribution, int] = {}
        self.stages: list[tuple] = []
        self.demand = case.demand
        if isinstance(self.demand, VaryingDemand) and self.demand.constant is not None:
            self.demand = self.demand.constant
        self.levels = np.array(self.demand.values if isinstance(self.demand, VaryingDemand) else [self.demand])
        most = max(case.max_subsystems * max(kind.capacity for kind in case.types.values()), self.levels.max())
        self.quantum = 2.0 ** math.frexp(most)[1] / layout.MAX_QUANTA

    def build(self) -> layout.Tables:
        types: list[tuple] = []
        components: list[tuple] = []
        for kind, price in zip(self.case.types.values(), self.case.prices, strict=True):
            types.append((len(components), len(kind.components), price))
            components += [self._component(name, part, kind.capacity) for name, part in kind.components.items()]
        shocks = []
        for shock in self.case.damaging_shocks:
            states = self.case.states[shock.component]
            drop = states if shock.states == "fail" else min(shock.states, states)
            shocks.append((self._draw(shock.every), self.names[shock.component], drop, shock.probability))
        loads = np.rint(self.levels / self.quantum).astype(np.int64)
        if isinstance(self.demand, VaryingDemand) and not self.demand.probabilities:
            loads = np.tile(loads, math.ceil(layout.BLOCK / len(loads)))  # a short cycle would make short blocks
        return layout.Tables(
            settings=self._settings(loads),
            types=np.array(types, layout.TYPE),
            components=np.array(components, layout.COMPONENT),
            stages=np.array(self.stages, layout.STAGE),
            shocks=np.array(shocks, layout.SHOCK_SOURCE),
            numbers=np.concatenate(self.numbers),
            loads=loads,
            block_peaks=np.maximum.reduceat(loads, np.arange(0, len(loads), layout.BLOCK)),
        )

    def _store(self, values: Any) -> int:
        self.numbers.append(values)
        self.size += len(values)
        return self.size - len(values)

    def _draw(self, distribution: Distribution, factor: float = 1.0) -> tuple:
        scale, shape = distribution.standardised()
        scale *= factor * self.rate
        if isinstance(shape, Constant):
            return layout.CONSTANT, 0, 0, scale * shape.value
        values = shape.values if isinstance(shape, Empirical) else None
        position = self.shapes.get(shape)
        if position is None:
            position = self.shapes[shape] = self._store(values or quantile_table(shape))
        return (layout.EMPIRICAL, len(values), position, scale) if values else (layout.TABULATED, 0, position, scale)

    def _component(self, name: str, part: Component, capacity: float) -> tuple:
        scale, first_stage = self.case.scale, len(self.stages)
        observed = None if _is_identity(part.observed) else part.observed
        sojourns = [self._draw(sojourn, scale.sojourn) for sojourn in part.sojourn]
        for state, sojourn in enumerate(sojourns, 1):
            costs = [part.repair.cost_of(state, restored) for restored in range(1, state)] if part.repair else []
            self.stages.append(
                (
                    round(capacity * part.efficiency[state - 1] / self.quantum),
                    sojourn,
                    sojourns[state % len(sojourns)],
                    self._store([cost * scale.work_cost * scale.repair_cost for cost in costs]),
                    self._store(_cumulative(observed[state - 1])) if observed else 0,
                )
            )
        return (
            self.names[name],
            part.states,
            part.initial_state,
            first_stage,
            part.replace.cost * scale.work_cost * scale.replacement_cost,
            self._draw(part.replace.duration, scale.work_time),
            self._draw(part.repair.duration if part.repair else INSTANT, scale.work_time),
        )

    def _settings(self, loads: np.ndarray) -> np.ndarray:
        case, scale = self.case, self.case.scale
        varying = self.demand if isinstance(self.demand, VaryingDemand) else None
        chances = varying.probabilities if varying else None
        parts = [part for kind in case.types.values() for part in kind.components.values()]
        settings = {
            "horizon": to_ticks(case.horizon, self.rate),
            "hours_a_tick": 24 / self.rate,
            "quantum": self.quantum,
            "types": len(case.types),
            "names": len(self.names),
            "shocks": len(case.damaging_shocks),
            "demand_kind": layout.RANDOM if chances else layout.PROFILE if varying else layout.STEADY,
            "demand_step": to_ticks(varying.step, self.rate) if varying else layout.FAR,
            "demand_values": len(loads),
            "demand_chances_at": self._store(_cumulative(chances)) if chances else 0,
            "peak": loads.max(),
            "unserved_cost": case.unserved_cost,
            "discount": math.log1p(case.discount_rate) / (DAYS_A_YEAR * self.rate),
            "inspection_cost": case.inspection.cost,
            "detection": case.inspection.detection,
            "exact_inspection": case.inspection.detection == 1 and all(_is_identity(p.observed) for p in parts),
            "arrival_inspects": case.dispatch.inspects == "system",
            "dispatch_cost": case.dispatch.cost * scale.visit_cost,
            "access_cost": case.dispatch.access_cost * scale.visit_cost,
            "preparation": self._draw(case.dispatch.preparation, scale.visit_time),
            "travel": self._draw(case.dispatch.travel, scale.visit_time),
        }
        return np.array([tuple(settings[name] for name in layout.SETTINGS.names or ())], layout.SETTINGS)
