"""A strategy: what to buy, when to inspect, what to repair and how many teams to keep."""

import math
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from kofn.errors import InputError, printable
from kofn.model.case import Case
from kofn.model.durations import Interval
from kofn.model.fields import Count, FrozenDict, KeyedError, Named, Record, Whole, unknown

THRESHOLDS = ("preventive", "opportunistic", "restore_to")


class Thresholds(Record):
    preventive: Count | None = None
    """A recorded state above this calls a team. Left out: only a failure does."""
    opportunistic: Count | None = None
    """A recorded state above this gets work from a team that is on site anyway."""
    restore_to: Count = 1
    """The state that a repair restores."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        for key, limit in [("preventive", self.preventive), ("opportunistic", self.opportunistic)]:
            if limit is not None and self.restore_to > limit:
                raise KeyedError("restore_to", f"{self.restore_to} must not exceed {key}, which is {limit}")
        return self


class Strategy(Record):
    """A plan for a case. `inspect_every` is in days, and infinite for never."""

    format: Literal[1] = 1
    subsystems: Named[Whole]
    """How many of each type. A type left out has none."""
    thresholds: Named[Thresholds] = Field(default_factory=FrozenDict)
    """For each component name. One left out is run to failure."""
    inspect_every: Interval = math.inf
    teams: Count = 1

    def counts(self, case: Case) -> list[int]:
        return [self.subsystems.get(name, 0) for name in case.types]

    def levels(self, case: Case) -> dict[str, tuple[int, int, int]]:
        """(preventive, opportunistic, restore_to) for every component of the case."""
        levels = {}
        for name, states in case.states.items():
            given = self.thresholds.get(name, _RUN_TO_FAILURE)
            levels[name] = (given.preventive or states, given.opportunistic or states, given.restore_to)
        return levels

    def columns(self, case: Case) -> dict[str, Any]:
        """The strategy as flat columns."""
        columns: dict[str, Any] = {f"subsystems.{name}": self.subsystems.get(name, 0) for name in case.types}
        for name, levels in self.levels(case).items():
            columns |= {f"thresholds.{name}.{key}": level for key, level in zip(THRESHOLDS, levels, strict=True)}
        return columns | {"inspect_every": self.inspect_every, "teams": self.teams}

    def check_fits(self, case: Case, source: str = "strategy") -> None:
        """Raise an InputError unless this is a plan for `case`."""
        if misfit := self._misfit(case):
            raise InputError(printable(f"{source}: {misfit}"))

    def _misfit(self, case: Case) -> str | None:
        for name in self.subsystems:
            if name not in case.types:
                return f"subsystems.{name}: {unknown('type', name, case.types)}"
        if not 1 <= (total := sum(self.subsystems.values())) <= case.max_subsystems:
            return f"subsystems: {total} in all; the case allows 1 to {case.max_subsystems} (max_subsystems)"
        if self.teams > case.max_teams:
            return f"teams is {self.teams}: the case allows 1 to {case.max_teams} (max_teams)"
        for name, given in self.thresholds.items():
            if name not in case.states:
                return f"thresholds.{name}: {unknown('component', name, case.states)}"
            for key in THRESHOLDS:
                if (level := getattr(given, key) or 0) > case.states[name]:
                    return f"thresholds.{name}.{key} is {level}: must be at most {case.states[name]}, the failed state"
        return None


_RUN_TO_FAILURE = Thresholds()
