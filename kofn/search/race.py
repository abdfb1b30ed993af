"""Racing a vector's neighbours on common random numbers, so that losers cost few replications."""

import math
from collections.abc import Container, Generator
from typing import Any

from kofn.search.merit import Merit
from kofn.search.moves import Effect, Move, combinations
from kofn.search.path import Ask
from kofn.search.scores import Score
from kofn.search.space import Space, Vector

GROWTH = 3  # of the replications from one lap to the next
LAPS = 4
_SURVIVING = 0.3  # of the field, after each lap
_COMBINATIONS = (20, 8, 3)  # that join the field after the first laps
_CLEARLY = 2.5  # standard errors

Scoring = Generator[Ask, Any, dict[Vector, Score]]


class Races:
    """One path's scores, within its allowance. Level n stands for the first base * 3^n replications."""

    def __init__(self, space: Space, base: int, level: int, allowance: int) -> None:
        self._space, self._base, self._level, self.left = space, base, level, allowance
        self._known: dict[tuple[Vector, int], Score] = {}
        self.is_spent = False

    def scores(self, vectors: list[Vector], lap: int) -> Scoring:
        """Of as many of `vectors` as the allowance covers."""
        level, unknown, room = self._level + lap, [], self.left
        edges = 0, *(self._base * GROWTH**rung for rung in range(level + 1))
        for vector in vectors:
            if (vector, level) not in self._known:
                room -= edges[-1] - (edges[-2] if (vector, level - 1) in self._known else 0)
                unknown += [vector] * (room >= 0)
        self.is_spent |= room < 0
        if unknown:
            scores, charge = yield Ask(unknown, edges)
            self.left -= charge
            self._known |= {(vector, level): score for vector, score in zip(unknown, scores, strict=True)}
        return {vector: self._known[vector, level] for vector in vectors if (vector, level) in self._known}

    def race(self, here: Vector, neighbours: dict[Vector, Move], tabu: Container[Vector], merit: Merit) -> Scoring:
        """Those left in the last lap, the winner first."""
        field, standings = list(neighbours), {}
        effects: dict[Move, Effect] = {}
        for lap in range(LAPS):
            scores = yield from self.scores([here, *field], lap)
            if len(scores) < 2 or here not in scores:
                break
            pacer = scores.pop(here)
            origin = merit.place(pacer)
            for vector in filter(neighbours.__contains__, scores):
                cost, shortfall = merit.place(scores[vector])
                effects[neighbours[vector]] = cost - origin[0], shortfall - origin[1]
            field = sorted((vector for vector in scores if vector not in tabu), key=lambda v: (merit.of(scores[v]), v))
            standings = {vector: scores[vector] for vector in field}
            if not field or (lap and merit.lead(scores[field[0]], pacer) > _CLEARLY):
                break
            leader = scores[field[0]]
            field = field[: max(2, math.ceil(len(scores) * _SURVIVING))]
            field = [vector for vector in field if not lap or merit.lead(leader, scores[vector]) < _CLEARLY]
            if lap < len(_COMBINATIONS):
                valid = filter(self._space.suits, combinations(here, origin, effects, merit))
                combined = dict.fromkeys(map(self._space.representative, valid))
                field += [v for v in combined if v not in scores and v not in tabu and v != here][: _COMBINATIONS[lap]]
        return standings
