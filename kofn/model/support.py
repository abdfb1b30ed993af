"""What keeps a fleet going besides repairs: standby, services and spare parts."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, TypeAdapter, model_validator

from kofn.model import limits
from kofn.model.crews import STANDARD
from kofn.model.distributions import INSTANT, RandomDuration
from kofn.model.durations import Interval, PositiveDuration, format_duration
from kofn.model.fields import Count, KeyedError, Name, NonNegative, Record, Share, Whole, as_list, lower, optional


class StartFailure(Record):
    component: Name
    probability: Share

    @model_validator(mode="after")
    def _can_start(self) -> Self:
        if self.probability > limits.START_FAILURE:
            complaint = "a start that always fails would be tried for ever"
            raise KeyedError("probability", f"must be at most {limits.START_FAILURE}: {complaint}")
        return self


class Standby(Record):
    wear: Share = 0.0
    """How fast a subsystem ages while it stands by, as a share of the running rate."""
    duty: NonNegative | None = None
    """Subsystems start while those that run deliver less than this. Left out: peak demand."""
    start_failure: StartFailure | None = None


class IntervalRange(Record):
    """A search tries 1 to max_steps times step, and never."""

    step: PositiveDuration
    max_steps: Annotated[Count, Field(le=limits.INSPECTION_STEPS)] = 12


def _parse_every(value: Any) -> float | IntervalRange:
    if isinstance(value, Mapping | IntervalRange):
        return IntervalRange.model_validate(value)
    return TypeAdapter(Interval).validate_python(value)


def _dump_every(every: float | IntervalRange) -> Any:
    return every.to_dict() if isinstance(every, IntervalRange) else format_duration(every)


class Service(Record):
    """Scheduled work on each subsystem."""

    every: Annotated[
        float | IntervalRange,
        PlainValidator(_parse_every, json_schema_input_type=Interval | IntervalRange),
        PlainSerializer(_dump_every),
    ]
    """A duration, or a range for a search to choose from."""
    clock: Annotated[Literal["calendar", "running"], BeforeValidator(lower)] = "calendar"
    cost: NonNegative = 0.0
    duration: RandomDuration = INSTANT
    renews: Annotated[tuple[Name, ...], BeforeValidator(as_list)] = optional(())
    """The components that it leaves as new."""
    crew: Name = optional(STANDARD)

    @property
    def usual_interval(self) -> float:
        """In days, where a strategy does not say."""
        return float("inf") if isinstance(self.every, IntervalRange) else self.every

    @property
    def shortest_interval(self) -> float:
        return self.every.step if isinstance(self.every, IntervalRange) else self.every


Stock = Annotated[Whole, Field(le=limits.STOCK)]


class Spare(Record):
    """The supply of one component's replacements."""

    lead_time: RandomDuration
    """From a part's order to its coming."""
    holding_cost: NonNegative = 0.0
    """Yearly, for each part on a shelf."""
    max_stock: Stock | None = None
    """The most that a strategy may keep on each shelf."""
