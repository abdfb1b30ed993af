"""Each kind of decision in a plan, declared once."""

from typing import TYPE_CHECKING, ClassVar, Literal

from kofn.model.case import Case

if TYPE_CHECKING:
    from kofn.model.strategy import Strategy

THRESHOLDS = ("preventive", "opportunistic", "restore_to")


class Decision:
    name: ClassVar[str]  # the kernel finds a kind's values under this name, in the order of its columns
    unit: ClassVar[Literal["count", "days", "output"]] = "count"

    def columns(self, case: Case, strategy: "Strategy") -> dict[str, float]:
        """Each of its variables, named as in a strategy file, with the value that `strategy` gives it."""
        raise NotImplementedError


class Subsystems(Decision):
    name = "subsystems"

    def columns(self, case: Case, strategy: "Strategy") -> dict[str, float]:
        return {f"subsystems.{name}": strategy.subsystems.get(name, 0) for name in case.types}


class Thresholds(Decision):
    name = "thresholds"

    def columns(self, case: Case, strategy: "Strategy") -> dict[str, float]:
        return {
            f"thresholds.{name}.{key}": level
            for name, levels in strategy.levels(case).items()
            for key, level in zip(THRESHOLDS, levels, strict=True)
        }


class InspectEvery(Decision):
    name = "inspect_every"
    unit = "days"

    def columns(self, case: Case, strategy: "Strategy") -> dict[str, float]:
        return {"inspect_every": strategy.inspect_every}


class Teams(Decision):
    name = "teams"

    def columns(self, case: Case, strategy: "Strategy") -> dict[str, float]:
        return {"teams": strategy.teams} | {f"crews.{name}.teams": strategy.crew(name).teams for name in case.crews}


class WaitFor(Decision):
    name = "wait_for"

    def columns(self, case: Case, strategy: "Strategy") -> dict[str, float]:
        others = {f"crews.{name}.wait_for": strategy.crew(name).wait_for for name in case.crews}
        return {"wait_for": strategy.wait_for, **others}


class CallBelow(Decision):
    name = "call_below"
    unit = "output"

    def columns(self, case: Case, strategy: "Strategy") -> dict[str, float]:
        return {"call_below": strategy.call_below or 0.0}


class Services(Decision):
    name = "services"
    unit = "days"

    def columns(self, case: Case, strategy: "Strategy") -> dict[str, float]:
        return {f"services.{name}": days for name, days in strategy.service_intervals(case).items()}


class Stock(Decision):
    name = "stock"

    def columns(self, case: Case, strategy: "Strategy") -> dict[str, float]:
        return {f"stock.{name}": strategy.stock.get(name, 0) for name in case.spares}


DECISIONS = (Subsystems(), Thresholds(), InspectEvery(), Teams(), WaitFor(), CallBelow(), Services(), Stock())
