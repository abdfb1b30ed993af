"""A case: what can be bought, what it must deliver and what maintenance costs."""

from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, model_validator

from kofn.model import limits
from kofn.model.component import Component
from kofn.model.demand import Demand, VaryingDemand, load_duration_curve
from kofn.model.distributions import INSTANT, Constant, RandomDuration, RandomInterval
from kofn.model.durations import PositiveDuration, format_duration
from kofn.model.fields import (
    Count,
    KeyedError,
    Name,
    Named,
    NonNegative,
    Positive,
    Record,
    Share,
    lower,
    number,
    unknown,
)


class SubsystemType(Record):
    price: NonNegative
    capacity: Positive
    """In the unit of demand."""
    components: Named[Component] = Field(min_length=1, max_length=limits.COMPONENTS)
    """In series: the lowest efficiency sets the output."""


class Inspection(Record):
    cost: NonNegative = 0.0
    """For one inspection of the whole system."""
    step: PositiveDuration = 30.0
    max_steps: Annotated[Count, Field(le=limits.INSPECTION_STEPS)] = 12
    """A search tries intervals of 1 to max_steps times step."""
    detection: Share = 1.0
    """The chance that an inspection updates a component's record."""


class Dispatch(Record):
    cost: NonNegative = 0.0
    """For sending one team."""
    access_cost: NonNegative = 0.0
    """For opening one subsystem."""
    preparation: RandomDuration = INSTANT
    travel: RandomDuration = INSTANT
    inspects: Annotated[Literal["subsystem", "system"], BeforeValidator(lower)] = "subsystem"
    """With system, a team's arrival is also a free inspection."""


def _parse_damage(value: Any) -> int | str:
    if lower(value) == "fail":
        return "fail"
    if isinstance(value, str) or number(value) < 0 or not number(value).is_integer():
        raise ValueError("must be a whole number of states, or fail")
    return int(value)


class Shock(Record):
    every: RandomInterval
    component: Name
    probability: Share
    """For each running subsystem."""
    states: Annotated[
        int | Literal["fail"],
        PlainValidator(_parse_damage, json_schema_input_type=int | Literal["fail"]),
        PlainSerializer(lambda states: states),
    ]
    """How many states the component drops."""


class Scale(Record):
    """Factors on whole families of inputs, for sensitivity studies."""

    price: NonNegative = 1.0
    sojourn: Positive = 1.0
    work_cost: NonNegative = 1.0
    """Repairs and replacements."""
    repair_cost: NonNegative = 1.0
    replacement_cost: NonNegative = 1.0
    work_time: NonNegative = 1.0
    """Durations of repairs and replacements."""
    visit_cost: NonNegative = 1.0
    """Dispatch and access."""
    visit_time: NonNegative = 1.0
    """Preparation and travel."""


class Case(Record):
    """A planning problem. Durations are in days."""

    format: Literal[1] = 1
    name: Name = "case"
    note: str | None = None
    """Shown with every result: where the inputs come from."""
    horizon: PositiveDuration
    demand: Demand
    availability_target: Share
    max_subsystems: Annotated[Count, Field(le=limits.SUBSYSTEMS)]
    max_teams: Annotated[Count, Field(le=limits.TEAMS)]
    unserved_cost: NonNegative = 0.0
    """For each unit of demand unserved for an hour."""
    discount_rate: Share = 0.0
    """Yearly."""
    inspection: Inspection = Inspection()
    dispatch: Dispatch = Dispatch()
    shocks: tuple[Shock, ...] = Field((), max_length=limits.SHOCKS)
    scale: Scale = Scale()
    types: Named[SubsystemType] = Field(min_length=1, max_length=limits.TYPES)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not 1 / 86400 <= self.horizon <= limits.HORIZON_DAYS:
            longest = format_duration(limits.HORIZON_DAYS)
            raise KeyedError("horizon", f"{format_duration(self.horizon)} is outside the limits, 1 s to {longest}")
        for type_name, kind in self.types.items():
            for name, component in kind.components.items():
                if component.states != self.states[name]:
                    raise KeyedError(
                        f"types.{type_name}.components.{name}.efficiency",
                        f"has {component.states} states, but '{name}' has {self.states[name]} in another type; "
                        "components of one name have one number of states",
                    )
        for index, shock in enumerate(self.shocks):
            if shock.component not in self.states:
                raise KeyedError(f"shocks.{index}.component", unknown("component", shock.component, self.states))
        return self

    @cached_property
    def states(self) -> dict[str, int]:
        """The number of states for each component name, in the case's order."""
        return {name: part.states for kind in self.types.values() for name, part in kind.components.items()}

    @cached_property
    def prices(self) -> tuple[float, ...]:
        """For each type, scaled."""
        return tuple(kind.price * self.scale.price for kind in self.types.values())

    @cached_property
    def damaging_shocks(self) -> tuple[Shock, ...]:
        return tuple(shock for shock in self.shocks if shock.probability and shock.states)

    @cached_property
    def is_random(self) -> bool:
        """Whether two replications can differ."""
        parts = [part for kind in self.types.values() for part in kind.components.values()]
        durations = [self.dispatch.preparation, self.dispatch.travel, *(shock.every for shock in self.damaging_shocks)]
        chances = [self.inspection.detection, *(shock.probability for shock in self.damaging_shocks)]
        for part in parts:
            durations += [*part.sojourn, *(work.duration for work in (part.replace, part.repair) if work)]
            chances += [chance for row in part.observed or () for chance in row]
        if isinstance(self.demand, VaryingDemand) and self.demand.constant is None:
            chances += self.demand.probabilities or ()
        return any(0 < chance < 1 for chance in chances) or not all(isinstance(d, Constant) for d in durations)

    def capacity_needed(self, target: float) -> float:
        """The least capacity with which a fleet that never wears would reach availability `target`."""
        levels, shares = load_duration_curve(self.demand, self.horizon)
        return float(levels[np.searchsorted(shares, target - 1e-12)]) if target else 0.0
