"""A plain three-phase simulator that follows docs/model.md line by line, and shares no logic with the kernel."""

import math
from collections import Counter
from dataclasses import dataclass

from kofn.model.demand import VaryingDemand
from kofn.simulation import layout
from kofn.simulation.tables import ticks_a_day
from tests.reference.luck import Luck


@dataclass
class Part:
    name: str
    spec: object
    stream: tuple
    preventive: int
    opportunistic: int
    restore_to: int
    state: int = 1
    recorded: int = 1
    remaining: float = math.inf  # of its sojourn

    @property
    def is_failed(self):
        return self.state == self.spec.states


@dataclass
class Subsystem:
    number: int
    capacity: float
    stream: tuple
    parts: list
    called_at: int | None = None
    failed_at: int | None = None
    team: "Team | None" = None

    @property
    def is_running(self):
        return self.team is None and self.failed_at is None

    @property
    def output(self):
        return self.capacity * min(part.spec.efficiency[part.state - 1] for part in self.parts) * self.is_running


@dataclass
class Team:
    status: str = "idle"  # or travelling, free, holding, acting
    until: float = math.inf
    subsystem: Subsystem | None = None
    action: tuple | None = None  # a part, and the state that it will be in


class Reference:
    def __init__(self, case, strategy, seed=0, replication=0):
        self.case, self.rate = case, ticks_a_day(case.horizon)
        self.luck = Luck(seed, replication, self.rate)
        self.now, self.horizon, self.totals = 0, round(case.horizon * self.rate), Counter()
        self.interval = (
            strategy.inspect_every if math.isinf(strategy.inspect_every) else round(strategy.inspect_every * self.rate)
        )
        self.next_inspection, self.inspections, self.was_down = self.interval, 0, False
        self.teams = [Team() for _ in range(strategy.teams)]
        self.subsystems, levels = [], strategy.levels(case)
        for type_number, (name, kind) in enumerate(case.types.items()):
            for unit in range(strategy.subsystems.get(name, 0)):
                self.totals["cost"] += kind.price
                parts = [
                    Part(part, spec, (type_number, unit, position), *levels[part], recorded=spec.initial_state)
                    for position, (part, spec) in enumerate(kind.components.items())
                ]
                for part in parts:
                    self.enter(part, part.spec.initial_state)
                self.subsystems.append(Subsystem(len(self.subsystems), kind.capacity, (type_number, unit), parts))
        self.shocks = [shock for shock in case.shocks if shock.probability and shock.states]
        self.next_shocks = [self.wait_for_shock(number) for number in range(len(self.shocks))]
        self.shocks_so_far = [0] * len(self.shocks)

    def run(self):
        while self.advance():  # phase A
            self.end_of_state()  # B1
            self.shock()
            self.end_of_repair()  # B2
            self.end_of_dispatch()  # B3
            self.inspection()  # B4
            while self.begin_repair() or self.begin_running():  # C1, C2
                pass
            self.begin_dispatch()  # C3
        return self.measures()

    # Phase A

    def advance(self):
        running = [part for subsystem in self.subsystems if subsystem.is_running for part in subsystem.parts]
        due = [self.now + part.remaining for part in running] + [team.until for team in self.teams]
        then = min(self.horizon, self.next_inspection, *self.next_shocks, *due)
        for part in running:
            part.remaining -= then - self.now
        self.totals["busy"] += (then - self.now) * sum(team.status != "idle" for team in self.teams)
        output = math.fsum(subsystem.output for subsystem in self.subsystems)
        while self.now < then:
            demand, changes_at = self.demand()
            self.serve(output, demand, min(then, changes_at))
        return self.now < self.horizon

    def demand(self):
        demand = self.case.demand
        if not isinstance(demand, VaryingDemand):
            return demand, math.inf
        ticks = round(demand.step * self.rate)
        step = self.now // ticks
        index = step % len(demand.values)
        if demand.probabilities:
            index = self.luck.index(demand.probabilities, (0, 0, 0, layout.DEMAND), step)
        return demand.values[index], (step + 1) * ticks

    def serve(self, output, demand, until):
        is_down, hours = output < demand * (1 - 1e-9), (until - self.now) / self.rate * 24
        if is_down:
            self.totals["outages"] += not self.was_down
            self.totals["lost_load_hours"] += hours
            self.totals["unserved"] += (demand - output) * hours
            decay = math.log(1 + self.case.discount_rate) * hours / 24 / 365
            average = -math.expm1(-decay) / decay if decay else 1
            self.pay("unserved_cost", self.case.unserved_cost * (demand - output) * hours * average)
        self.was_down, self.now = is_down, until

    # Phase B

    def end_of_state(self):
        for subsystem in [subsystem for subsystem in self.subsystems if subsystem.is_running]:
            for part in subsystem.parts:
                if part.remaining == 0:
                    self.damage(subsystem, part, 1)

    def shock(self):
        for number, shock in enumerate(self.shocks):
            if self.next_shocks[number] != self.now:
                continue
            for subsystem in self.subsystems:
                chance = self.luck.chance((*subsystem.stream, number, layout.HIT), self.shocks_so_far[number])
                for part in subsystem.parts:
                    if subsystem.is_running and part.name == shock.component and chance < shock.probability:
                        self.damage(subsystem, part, part.spec.states if shock.states == "fail" else shock.states)
            self.shocks_so_far[number] += 1
            self.next_shocks[number] += self.wait_for_shock(number)

    def end_of_repair(self):
        for team in self.teams:
            if team.status == "acting" and team.until == self.now:
                self.enter(*team.action)
                team.status, team.until = "holding", math.inf

    def end_of_dispatch(self):
        for team in self.teams:
            if team.status == "travelling" and team.until == self.now:
                team.status, team.until = "free", math.inf
                if self.case.dispatch.inspects == "system":
                    self.inspect()

    def inspection(self):
        if self.next_inspection == self.now:
            self.pay("inspection_cost", self.case.inspection.cost)
            self.inspect()
            self.next_inspection += self.interval

    def inspect(self):
        for subsystem in self.subsystems:
            if subsystem.team:
                continue
            for part in subsystem.parts:
                if (
                    self.luck.chance((*part.stream, layout.DETECTION), self.inspections)
                    < self.case.inspection.detection
                ):
                    part.recorded = part.state
                    if part.spec.observed and not part.is_failed:
                        chances = part.spec.observed[part.state - 1]
                        part.recorded = 1 + self.luck.index(
                            chances, (*part.stream, layout.OBSERVATION), self.inspections
                        )
            if subsystem.called_at is None and any(part.recorded > part.preventive for part in subsystem.parts):
                subsystem.called_at = self.now
        self.inspections += 1

    # Phase C

    def begin_repair(self):
        for team in self.teams:
            if team.status == "free":
                self.open_next(team)
                return True
            if team.status == "holding" and (part := self.needing_work(team.subsystem)):
                self.begin_action(team, part)
                return True
        return False

    def open_next(self, team):
        unheld = [subsystem for subsystem in self.subsystems if not subsystem.team]
        waiting = [(0, s.failed_at, s.number) for s in unheld if s.failed_at is not None]
        waiting += [(1, s.called_at, s.number) for s in unheld if s.called_at is not None]
        waiting += [(2, 0, s.number) for s in unheld if any(part.recorded > part.opportunistic for part in s.parts)]
        if not waiting:
            team.status = "idle"
            return
        subsystem = self.subsystems[min(waiting)[2]]
        subsystem.team, subsystem.called_at, subsystem.failed_at = team, None, None
        team.status, team.subsystem = "holding", subsystem
        self.pay("access_cost", self.case.dispatch.access_cost)

    @staticmethod
    def needing_work(subsystem):
        return next((p for p in subsystem.parts if p.is_failed or p.state > min(p.preventive, p.opportunistic)), None)

    def begin_action(self, team, part):
        if part.is_failed:
            self.pay("replacement_cost", part.spec.replace.cost)
            state, ticks = 1, self.luck.ticks(part.spec.replace.duration, (*part.stream, layout.REPLACEMENT))
        else:
            self.pay("repair_cost", part.spec.repair.cost_of(part.state, part.restore_to))
            self.totals["repairs"] += 1
            state, ticks = part.restore_to, self.luck.ticks(part.spec.repair.duration, (*part.stream, layout.REPAIR))
        team.status, team.until, team.action = "acting", self.now + ticks, (part, state)

    def begin_running(self):
        for team in self.teams:
            if team.status == "holding" and not self.needing_work(team.subsystem):
                for part in team.subsystem.parts:
                    part.recorded = part.state
                team.subsystem.team, team.subsystem, team.status = None, None, "free"
                return True
        return False

    def begin_dispatch(self):
        calls = sum(subsystem.called_at is not None for subsystem in self.subsystems)
        for team in self.teams:
            if team.status == "idle" and calls > sum(other.status == "travelling" for other in self.teams):
                self.pay("dispatch_cost", self.case.dispatch.cost)
                self.totals["dispatches"] += 1
                preparation = self.luck.ticks(self.case.dispatch.preparation, (0, 0, 0, layout.PREPARATION))
                travel = self.luck.ticks(self.case.dispatch.travel, (0, 0, 0, layout.TRAVEL))
                team.status, team.until = "travelling", self.now + preparation + travel

    # Shared steps

    def enter(self, part, state):
        part.state, part.remaining = state, math.inf
        if not part.is_failed:
            part.remaining = max(1, self.luck.ticks(part.spec.sojourn[state - 1], (*part.stream, layout.SOJOURN)))

    def damage(self, subsystem, part, states):
        self.enter(part, min(part.state + states, part.spec.states))
        if part.is_failed:
            self.totals.update(["failures", f"failures.{part.name}"])
            subsystem.failed_at = self.now
            subsystem.called_at = self.now if subsystem.called_at is None else subsystem.called_at

    def wait_for_shock(self, number):
        return max(1, self.luck.ticks(self.shocks[number].every, (0, 0, number, layout.SHOCK)))

    def pay(self, account, amount):
        amount *= (1 + self.case.discount_rate) ** (-self.now / self.rate / 365)
        self.totals.update({account: amount, "cost": amount, "maintenance_cost": amount * (account != "unserved_cost")})

    def measures(self):
        self.totals["availability"] = 1 - self.totals["lost_load_hours"] / (self.horizon / self.rate * 24)
        self.totals["team_utilisation"] = self.totals["busy"] / (len(self.teams) * self.horizon)
        return self.totals
