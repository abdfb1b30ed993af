"""What a plant is made of, and what can be read off it at any moment. Times are in ticks."""

import math
from dataclasses import dataclass, field

FAILED, WORN, SERVICE, OPPORTUNITY = range(4)  # the order in which a free team takes them


@dataclass(eq=False)
class Shelf:
    spec: object
    parts: int
    line: list = field(default_factory=list)  # (subsystem, component), first come first
    orders: list = field(default_factory=list)  # when each comes


@dataclass(eq=False)
class Component:
    name: str
    spec: object
    stream: tuple
    shelf: Shelf | None
    preventive: int
    opportunistic: int
    restore_to: int
    state: int = 1
    recorded: int = 1
    remaining: float = math.inf  # of its sojourn
    age: int = 0  # since it was replaced or renewed
    failed_at: int | None = None  # until its replacement begins
    awaits_part: bool = False

    @property
    def is_failed(self):
        return self.state == self.spec.states

    @property
    def is_seen_failed(self):
        return self.recorded == self.spec.states

    def is_recorded_above(self, threshold):
        return threshold < self.recorded < self.spec.states


@dataclass(eq=False)
class Service:
    """One service of one subsystem."""

    spec: object
    stream: tuple
    interval: float
    renews: list
    age: int  # of the subsystem, since this was last done
    due_since: int | None = None
    still_needs: int | None = None  # once it has been begun

    @property
    def age_left(self):
        """Until a running clock makes it due."""
        return self.interval - max((component.age for component in self.renews), default=self.age)


@dataclass(eq=False)
class Subsystem:
    number: int
    spec: object
    stream: tuple
    components: list
    services: list
    standby_wear: float
    standing_by_since: int | None = None
    aged_until: int = 0
    failed_call_since: int = 0
    worn_since: dict = field(default_factory=dict)  # for each kind of crew
    team: "Team | None" = None

    @property
    def is_available(self):
        return self.team is None and not any(component.is_failed for component in self.components)

    @property
    def awaits_part(self):
        return any(component.awaits_part for component in self.components)

    @property
    def has_seen_failure(self):
        return any(component.is_seen_failed for component in self.components)

    @property
    def output(self):
        if self.team:
            return 0
        return self.spec.capacity * min(c.spec.efficiency[c.state - 1] for c in self.components)

    @property
    def pace(self):
        """Of ageing."""
        if not self.is_available:
            return 0
        return 1 if self.standing_by_since is None else self.standby_wear

    def age_until(self, now):
        gained = int(self.pace * (now - self.aged_until) + 0.5)
        self.aged_until = now
        for component in self.components:
            component.remaining -= gained
            component.age += gained
        for service in self.services:
            service.age += gained

    def next_change(self):
        """When age alone next ends a sojourn or makes a service due."""
        if not self.pace:
            return math.inf
        left = [component.remaining for component in self.components]
        left += [s.age_left for s in self.services if s.spec.clock == "running" and s.due_since is None]
        return self.aged_until + int(max(0, min(left)) / self.pace + 0.5)

    def due_services(self, kind):
        return [service for service in self.services if service.spec.crew == kind and service.due_since is not None]

    def wish(self, kind):
        """Its call for this kind of crew, or else its opportunity, as (rank, age, number); or None."""
        if self.team or self.awaits_part:
            return None
        if self.has_seen_failure:
            if any(c.is_seen_failed and c.spec.replace.crew == kind for c in self.components):
                return FAILED, self.failed_call_since, self.number
            return None
        if kind in self.worn_since:
            return WORN, self.worn_since[kind], self.number
        if due := self.due_services(kind):
            return SERVICE, min(service.due_since for service in due), self.number
        if any(c.is_recorded_above(c.opportunistic) and c.spec.repair.crew == kind for c in self.components):
            return OPPORTUNITY, 0, self.number
        return None


@dataclass(eq=False)
class Crew:
    """A kind of crew."""

    name: str
    number: int
    spec: object
    wait_for: int
    windows: object
    teams: list = field(default_factory=list)

    def teams_that_are(self, *statuses):
        return [team for team in self.teams if team.status in statuses]


@dataclass(eq=False)
class Team:
    crew: Crew
    status: str = "idle"  # or travelling, free, holding, acting
    arrives_at: float = math.inf
    stays_until: float = math.inf  # for a charter
    task: Component | Service | None = None
    still_needs: float = math.inf  # window time, for its task
