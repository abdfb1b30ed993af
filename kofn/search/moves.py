"""The adaptive search's moves. Each changes one group of variables, so moves in different groups combine."""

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


def moves(space: Space, vector: Vector) -> dict[Vector, Move]:
    """The simplest forms of a vector's neighbours, each with a move that leads to it."""
    neighbours: dict[Vector, Move] = {}
    for decision, values in space.moves(vector):
        move = Move(space.spans[decision].start, values)
        if space.suits(neighbour := move.apply(vector)):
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
