"""Demand: constant, a repeating profile, or drawn anew for each step."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator, model_validator

from kofn.model import limits
from kofn.model.durations import PositiveDuration
from kofn.model.fields import KeyedError, NonNegative, Record, Share, check_sum_is_one, number


class VaryingDemand(Record):
    step: PositiveDuration
    values: tuple[NonNegative, ...] = Field(min_length=1, max_length=limits.VALUES)
    """One for each step, repeated to the horizon; or, with probabilities, those to draw from."""
    probabilities: tuple[Share, ...] | None = None

    @model_validator(mode="after")
    def _one_chance_for_each_value(self) -> Self:
        if self.probabilities is not None:
            if len(self.probabilities) != len(self.values):
                needed = f"needs one entry for each of the {len(self.values)} values"
                raise KeyedError("probabilities", f"{needed}, and has {len(self.probabilities)}")
            check_sum_is_one("probabilities", self.probabilities)
        return self

    @cached_property
    def constant(self) -> float | None:
        """The one value that occurs, if there is only one."""
        chances = self.probabilities or [1] * len(self.values)
        values = {value for value, chance in zip(self.values, chances, strict=True) if chance}
        return values.pop() if len(values) == 1 else None


def _parse_demand(value: Any) -> float | VaryingDemand:
    if isinstance(value, Mapping | VaryingDemand):
        return VaryingDemand.model_validate(value)
    if number(value) < 0:
        raise ValueError("must be at least 0")
    return number(value)


Demand = Annotated[
    float | VaryingDemand,
    PlainValidator(_parse_demand, json_schema_input_type=NonNegative | VaryingDemand),
    PlainSerializer(lambda demand: demand.to_dict() if isinstance(demand, VaryingDemand) else demand),
]


def load_duration_curve(demand: float | VaryingDemand, horizon: float) -> tuple[np.ndarray, np.ndarray]:
    """The rising levels of demand, and the expected share of the horizon with demand at or below each."""
    if not isinstance(demand, VaryingDemand):
        return np.array([demand]), np.ones(1)
    if demand.probabilities:
        weights = np.array(demand.probabilities)
    else:
        cycles, rest = divmod(horizon / demand.step, len(demand.values))
        weights = cycles + np.clip(rest - np.arange(len(demand.values)), 0, 1)
    levels, level_of = np.unique(np.array(demand.values)[weights > 0], return_inverse=True)
    cumulative = np.cumsum(np.bincount(level_of, weights[weights > 0]))
    return levels, cumulative / cumulative[-1]
