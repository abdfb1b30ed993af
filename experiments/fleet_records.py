"""The records that a plant would have kept of one simulated life: grades, failures and work, but never the wear."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

import kofn

COLUMNS = ["unit", "type", "component", "time", "event", "state", "cost", "duration"]


class _Unit:
    def __init__(self, number: int, type_name: str, case: kofn.Case) -> None:
        self.number, self.type_name, self._failed = number, type_name, case.states
        self.states = dict.fromkeys(case.types[type_name].components, 1)
        self.is_held = False
        self.work: Any = None  # the event with which the present repair or replacement began

    def row(self, component: str, day: float, event: str, state: float = math.nan) -> dict[str, Any]:
        names = {"unit": self.number, "type": self.type_name, "component": component}
        return names | {"time": day, "event": event, "state": state}

    def mark(self, day: float, event: str) -> Iterator[dict[str, Any]]:
        return (self.row(name, day, event) for name, state in self.states.items() if state < self._failed[name])

    def inspect(self, day: float) -> Iterator[dict[str, Any]]:
        working = {name: state for name, state in self.states.items() if state < self._failed[name]}
        return (self.row(name, day, "inspection", state) for name, state in working.items())

    def finish_work(self, day: float) -> Iterator[dict[str, Any]]:
        if work := self.work:
            self.states[work.component], self.work = int(work.state), None
            yield self.row(work.component, day, work.event, work.state) | {
                "cost": work.cost,
                "duration": day - work.day,
            }

    def follow(self, event: Any) -> Iterator[dict[str, Any]]:
        if event.event == "wear":
            self.states[event.component] = int(event.state)
        elif event.event == "failure":
            self.states[event.component] = self._failed[event.component]
            yield self.row(event.component, event.day, "failure")
        elif event.event == "open":  # a team sees the true states
            self.is_held = True
            yield from self.inspect(event.day)
        elif event.event in ("repair", "replacement"):
            yield from self.finish_work(event.day)
            self.work = event
        elif event.event == "restart":
            self.is_held = False
            yield from self.finish_work(event.day)


def simulated_records(case: Any, strategy: Any, seed: int, begin: float = 0.0) -> pd.DataFrame:
    """Times are in days. With `begin`, the records start on that day and give no install dates."""
    run = kofn.evaluate(case, strategy, 1, seed, trace=1, executor="serial")
    assert run.case and run.best
    types = [name for name in run.case.types for _ in range(run.best.subsystems.get(name, 0))]
    units = [_Unit(number, name, run.case) for number, name in enumerate(types, 1)]
    rows: list[dict[str, Any]] = []
    has_begun = False
    for event in run.events.itertuples():
        if not has_begun and event.day >= begin:
            rows, has_begun = [row for unit in units for row in unit.mark(begin, "begin" if begin else "install")], True
        if not pd.isna(event.subsystem):
            rows += units[int(event.subsystem) - 1].follow(event)
        elif event.event == "inspection" and has_begun:
            rows += [row for unit in units if not unit.is_held for row in unit.inspect(event.day)]
    rows += [row for unit in units for row in unit.mark(run.case.horizon, "end")]
    return pd.DataFrame(rows, columns=COLUMNS)
