"""The adaptive tabu path: it races its neighbours, and crosses the availability boundary in both directions."""

import math
from collections import deque
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

from kofn.model.decisions.base import Draws
from kofn.search.merit import Merit
from kofn.search.moves import moves
from kofn.search.path import Ask, ReadVisits, Step, Walk
from kofn.search.problem import ROOM, Goal, Problem
from kofn.search.race import Races
from kofn.search.regions import roulette
from kofn.search.space import Vector

_NEIGHBOURS = 80  # at most, in one race
_WEIGHT, _LIGHTEST, _HEAVIEST = 0.15, 0.05, 100.0  # of a shortfall in availability
_IDLE = 8  # iterations in a row that meet nothing new end a path
_DRAWS, _CHOICES = 200, 4  # of fleets, when regenerating


@dataclass
class AdaptivePath:
    problem: Problem
    goal: Goal
    number: int
    start: Vector | None
    incumbent: Vector | None  # the best plan known
    ceiling: float  # no plan that costs more can win
    explores: bool  # or else stays near its start
    first_iteration: int
    iterations: int
    allowance: int
    base: int
    level: int
    tabu_size: int
    patience: int

    def walk(self) -> Walk:
        self.space, self.regions, self.target = self.problem.space, self.problem.regions, self.goal.target
        self._draws = Draws(self.problem.seed, self.number, self.first_iteration)
        self._track = Races(self.space, self.base, self.level, self.allowance)
        self._stalls, idle = math.inf, 0
        for iteration in range(self.first_iteration, self.first_iteration + self.iterations + 1):
            is_first, left = iteration == self.first_iteration, self._track.left
            restarts = self._stalls >= (self.patience if self.explores else math.inf)
            if restarts:
                vector = self.start if is_first and self.start else self._elsewhere((yield ReadVisits(iteration - 1)))
                if not (yield from self._start_afresh(vector)):
                    return
            else:
                yield from self._move()
            region = self.regions.number_of(self._current)
            yield Step(
                self.number,
                iteration,
                self.target,
                self._current,
                self._score,
                self._best,
                region,
                1,
                restarts and not is_first,
            )
            idle = idle + 1 if self._track.left == left else 0
            if self._track.is_spent or idle == _IDLE:
                return

    def _is_hopeful(self, vector: Vector) -> bool:
        return (
            self.space.capacity(vector) >= self.goal.capacity
            and self.space.fleet.price(self.space.counts(vector)) <= self.ceiling
        )

    def _elsewhere(self, visits: dict[int, int]) -> Vector:
        """A fleet from a little-visited region, of about the best plan's capacity and with its maintenance."""
        space, numbers, fleets = self.space, list(range(len(self.regions.all))), []
        for _ in range(_DRAWS):
            fleet = self.regions.random_fleet(roulette(visits, numbers, self._draws), self._draws)
            if self._is_hopeful(fleet):
                fleets.append(fleet)
            if len(fleets) == _CHOICES:
                break
        capacity = space.capacity(self.incumbent) if self.incumbent else ROOM * self.goal.capacity
        fleet = min(fleets, key=lambda fleet: abs(space.capacity(fleet) - capacity), default=space.fleet.largest())
        if self.incumbent and self._draws.random() < 0.5:
            return space.representative(space.with_fleet(self.incumbent, fleet))
        return space.representative(space.at_random(fleet, self._draws))

    def _start_afresh(self, vector: Vector) -> Generator[Ask, Any, bool]:
        scores = yield from self._track.scores([vector], 1)
        if scores:
            self._current, self._score, self._best = vector, scores[vector], scores[vector]
            self._tabu = deque([vector], maxlen=self.tabu_size)
            self._weight, self._stalls = _WEIGHT, 0
        return bool(scores)

    def _move(self) -> Generator[Ask, Any, None]:
        neighbours = moves(self.space, self._current)
        field = self._draws.shuffled(list(filter(self._is_hopeful, neighbours)))[:_NEIGHBOURS]
        merit = Merit(self.target, self._weight)
        standings = yield from self._track.race(self._current, {v: neighbours[v] for v in field}, self._tabu, merit)
        if not standings:
            self._stalls = math.inf
            return
        self._current, self._score = next(iter(standings.items()))
        self._tabu.append(self._current)
        judge = Merit(self.target, max(_WEIGHT, self._weight))
        if judge.of(self._score) < judge.of(self._best):
            self._best, self._stalls = self._score, 0
        else:
            self._stalls += 1
        # A shortfall weighs more for each iteration spent short of the target, and less for each spent above it.
        factor = 2.0 if self._score.availability < self.target else 0.5
        self._weight = min(max(self._weight * factor, _LIGHTEST), _HEAVIEST)
