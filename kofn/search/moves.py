"""The adaptive search's moves. Each changes one group of variables, so moves in different groups combine."""

import math
from collections.abc import Iterator
from functools import reduce
from operator import itemgetter
from typing import NamedTuple

from kofn.search.merit import Merit
from kofn.search.space import Space, Vector


class Move(NamedTuple):
    at: int  # the group's first element
    values: Vector

    def apply(self, vector: Vector) -> Vector:
        return vector[: self.at] + self.values + vector[self.at + len(self.values) :]


def _fleet_moves(space: Space, vector: Vector) -> Iterator[Vector]:
    counts, kinds = vector[: space.types], range(space.types)

    def changed(*changes: tuple[int, int]) -> Vector:
        result = list(counts)
        for kind, change in changes:
            result[kind] += change
        return tuple(result)

    for old in kinds:
        yield changed((old, 1))
        alone = space.capacity(counts) / space.capacities[old]
        for count in (int(alone + 1e-9), math.ceil(alone - 1e-9)):  # the whole fleet of this one type
            yield tuple(count * (kind == old) for kind in kinds)
        if not counts[old]:
            continue
        for change in sorted({-1, *(sign * (counts[old] // part) for part in (4, 16, 64) for sign in (1, -1))}):
            yield changed((old, change))
        for new in kinds:
            if new == old:
                continue
            ratio = space.capacities[old] / space.capacities[new]
            # Swaps at like capacity: one, as many as make one of the other, and shares up to all.
            for removed in sorted(
                {1, int(1 / ratio), math.ceil(1 / ratio), *(counts[old] // part for part in (1, 2, 12))} - {0}
            ):
                for added in sorted({int(removed * ratio + 1e-9), math.ceil(removed * ratio - 1e-9)} - {0}):
                    yield changed((old, -removed), (new, added))


def _threshold_moves(states: int, preventive: int, opportunistic: int, restore_to: int) -> Iterator[Vector]:
    calls = min(preventive, states - 1)
    works = min(calls, opportunistic)
    for step in sorted({-1, 1, -(states // 8), states // 8} - {0}):
        yield calls + step, min(works, calls + step), min(restore_to, calls + step)
        yield calls, works + step, min(restore_to, works + step)
        yield calls, works, restore_to + step
        yield max(calls, works + step), works + step, restore_to + step
        yield calls + step, works + step, min(restore_to, works + step)
    yield states, works, restore_to
    yield calls, opportunistic, restore_to
    yield calls, states, restore_to
    yield states, states, 1
    yield calls, works, 1


def _steps(value: int, most: int) -> Iterator[Vector]:
    return ((other,) for other in (value - 1, value + 1, value - 2, value + 2, value * 2 // 3, value * 3 // 2, most))


def moves(space: Space, vector: Vector) -> dict[Vector, Move]:
    """The representatives of a vector's neighbours, each with a move that leads to it."""
    interval, teams = len(vector) - 2, len(vector) - 1
    groups = [
        (0, _fleet_moves(space, vector)),
        *((at, _threshold_moves(space.states[name], *vector[at : at + 3])) for name, at in space.components()),
        (interval, _steps(vector[interval], space.highs[interval])),
        (teams, ((count,) for count in (vector[teams] - 1, vector[teams] + 1, vector[teams] // 2))),
    ]
    neighbours: dict[Vector, Move] = {}
    for at, candidates in groups:
        for values in dict.fromkeys(candidates):
            move = Move(at, values)
            if space.is_valid(neighbour := move.apply(vector)):
                neighbours.setdefault(space.representative(neighbour), move)
    neighbours.pop(vector, None)
    return neighbours


Effect = tuple[float, float]  # on the logarithm of cost, and on the shortfall in availability
_BEAM = 24
_CAUTION = 0.002  # for each move in a combination: effects are measured with noise, and do not quite add up


def combinations(vector: Vector, origin: Effect, effects: dict[Move, Effect], merit: Merit) -> list[Vector]:
    """Where several moves at once would lead if their effects added up, the most promising first.

    This is how a path slides along the availability boundary: one move saves money, and another makes up for it.
    """
    groups: dict[int, list[tuple[Move, Effect]]] = {}
    for move, effect in effects.items():
        groups.setdefault(move.at, []).append((move, effect))
    beam: list[tuple[float, float, float, tuple[Move, ...]]] = [(merit.at(*origin), *origin, ())]
    # The groups with the largest effects come first, so that the later ones can make up for them.
    for options in sorted(groups.values(), key=lambda options: -max(abs(effect[1]) for _, effect in options)):
        beam += [
            (merit.at(cost + dearer, short + shorter), cost + dearer, short + shorter, (*chosen, move))
            for move, (more, shorter) in options
            for dearer in [more + _CAUTION]
            for _, cost, short, chosen in beam
        ]
        beam = sorted(beam, key=itemgetter(0))[:_BEAM]
    return [reduce(lambda at, move: move.apply(at), chosen, vector) for *_, chosen in beam if len(chosen) > 1]
