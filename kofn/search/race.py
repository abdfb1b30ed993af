"""Racing plans on common random numbers: the model of effects says which deserve more replications."""

import math
from collections import defaultdict
from collections.abc import Container, Iterable
from itertools import compress, islice
from typing import NamedTuple

import numpy as np

from kofn.model.decisions.base import Draws
from kofn.search import moves
from kofn.search.combinations import combinations
from kofn.search.effects import Beliefs, Choice, Choices, Effects
from kofn.search.evidence import Asking, Evidence
from kofn.search.space import Space, Vector

INDIFFERENCE = 2e-4  # a saving below this share of the cost is not worth a replication
STRICT = 5.0  # a weight of the shortfall that no saving makes up for
_KNOWN_MOVES = 16  # tried again in a race, beside all those whose effect is unknown
_MOST_MOVES = 240
_PRICES = np.append(0, np.geomspace(0.002, 0.5, 17))
_PROBES = (0, 3)  # the rounds of the last race that begin with the leader's neighbours
_NEARLY = 0.003  # of the cost
_HOPE = 1.5  # standard errors by which a plan may be better than it seems, and so deserve more replications
_CAUTION = 0.5  # standard errors by which a plan is taken to be worse when one is chosen


class Round(NamedTuple):
    rise: int  # rungs above that of the single moves
    share: float  # plans that are scored, for each single move
    new: float  # of those, at most this share have no score yet


ROUNDS = (Round(rise=0, share=0.5, new=1.0), Round(rise=1, share=0.3, new=0.6), Round(rise=2, share=0.1, new=0.3))


def width_of(space: Space, vector: Vector) -> int:
    """The number of single moves that sets the size of a race."""
    neighbours = {moves.changed(space, vector, [move]) for move in islice(space.moves(vector), 2 * _MOST_MOVES)}
    return min(max(_KNOWN_MOVES, len(neighbours)), _MOST_MOVES)


def race_price(width: int) -> float:
    """Replications in a race, roughly, for each that a single move gets."""
    return width * (0.7 + sum(each.share * 3**each.rise * (0.7 + 0.3 * each.new) for each in ROUNDS))


class Races:
    def __init__(self, space: Space, evidence: Evidence, draws: Draws, ceiling: float) -> None:
        """No plan whose price is above `ceiling` can win."""
        self.space, self.evidence, self._draws, self._ceiling = space, evidence, draws, ceiling
        self._choices = Choices(space)
        self.weight = STRICT  # of a shortfall
        self.margin = 0.0  # by which a plan should be beyond the target
        self.effects: Effects

    def is_hopeful(self, vector: Vector) -> bool:
        fleet, counts = self.space.fleet, self.space.counts(vector)
        return fleet.capacity(counts) >= self.evidence.goal.capacity and fleet.price(counts) <= self._ceiling

    def _unscored(self, here: Vector, changes: Iterable[list[Choice]], most: float = math.inf) -> list[Vector]:
        found: dict[Vector, None] = {}
        for choices in changes:
            if len(found) >= most:
                break
            vector = moves.changed(self.space, here, choices)
            if vector and vector not in self.evidence.scores and self.is_hopeful(vector):
                found[vector] = None
        return list(found)

    def fit(self, centre: Vector) -> None:
        self.effects = Effects(self.evidence, self._choices, centre)

    def ranked(self) -> list[Vector]:
        """The model's plans, best first."""
        merits = self.effects.beliefs.merits(self.weight, self.margin, _CAUTION)
        return [self.effects.plans[index] for index in np.argsort(merits, kind="stable")]

    def leader(self, rung: int, tabu: Container[Vector] = ()) -> Vector | None:
        """The best plan that is not tabu, among those that have reached `rung` if there are any."""
        allowed = [vector for vector in self.ranked() if vector not in tabu]
        return next((vector for vector in allowed if self.evidence.rungs[vector] >= rung), next(iter(allowed), None))

    def _trade_offs(self, beliefs: Beliefs, caution: float) -> np.ndarray:
        """Cost plus the shortfall at its going price, on either side of the target.

        A move that does well by this may be part of a better plan, even if alone it misses the target or costs more.
        """
        cost, shortfall = self.effects.beliefs.means.T
        # The price at which the best plans short of the target and beyond it are equally good.
        price = _PRICES[np.round(cost + _PRICES[:, None] * (shortfall + self.margin), 9).min(axis=1).argmax()]
        return np.round(beliefs.means @ [1, price] + caution * np.hypot(*(beliefs.errors * [1, price]).T), 9)

    def probe(self, leader: Vector, rung: int, count: int) -> Asking:
        """Bring to `rung` those neighbours of `leader` that could be part of a better plan."""
        neighbours = {moves.changed(self.space, leader, [move]) for move in self.space.moves(leader)}
        field = sorted(v for v in neighbours if v and self.is_hopeful(v) and self.evidence.price(v, rung))
        own, *hopes = self._trade_offs(self.effects.about([leader, *field]), -_HOPE).tolist()
        hopeful = [vector for hope, vector in sorted(zip(hopes, field, strict=True)) if hope < own + _NEARLY]
        yield from self.evidence.raise_to(hopeful[:count], rung)
        self.fit(leader)

    def try_moves(self, here: Vector, rung: int, *, is_fresh: bool) -> Asking:
        """Score the neighbours whose effect is unknown, and the most promising of the others."""
        singles = self._unscored(here, ([move] for move in self._draws.shuffled(self.space.moves(here))))
        is_scored = np.isin(self._choices.of(singles), self._choices.of(list(self.evidence.scores)))
        is_known = np.asarray(is_scored.all(axis=1))
        unknown, others = list(compress(singles, ~is_known)), list(compress(singles, is_known))
        if len(others) > _KNOWN_MOVES:
            if is_fresh:
                self.fit(here)
            hopes = self._trade_offs(self.effects.about(others), -2 * _HOPE)
            others = [others[index] for index in np.argsort(hopes, kind="stable")[:_KNOWN_MOVES]]
        joint = [*moves.moves_together(self.space, here), *(moves.fresh_guesses(self.space, here) if is_fresh else ())]
        field = [*self._unscored(here, joint), *unknown[:_MOST_MOVES], *others]
        yield from self.evidence.raise_to(field, rung)

    def contenders(self, leader: Vector, most_new: int) -> dict[Vector, float]:
        """The plans that could beat `leader`, each with what it might gain. At most `most_new` have no score yet."""
        effects, weight, margin = self.effects, self.weight, self.margin
        to_beat = effects.beliefs.merits(weight, margin, _CAUTION)[effects.plans.index(leader)] - INDIFFERENCE
        gains = dict(
            zip(effects.plans, (to_beat - effects.beliefs.merits(weight, margin, -_HOPE)).tolist(), strict=True)
        )
        if most_new:
            changes = combinations(effects, self._draws, 8 + most_new, weight=weight, margin=margin, to_beat=to_beat)
            if new := self._unscored(effects.centre, changes, most_new):
                gains |= zip(new, (to_beat - effects.about(new).merits(weight, margin, -_HOPE)).tolist(), strict=True)
        return {vector: gain for vector, gain in gains.items() if gain > 0 and vector != leader}

    def race(self, here: Vector, rung: int, width: int, *, is_fresh: bool) -> Asking:
        """One iteration of a path: the single moves, and then rounds of ever fewer plans on ever higher rungs."""
        yield from self.try_moves(here, rung, is_fresh=is_fresh)
        self.fit(here)
        for each in ROUNDS:
            count, top = math.ceil(each.share * width), rung + each.rise
            leader = self.leader(top - 1) or here
            gains = self.contenders(leader, math.ceil(each.new * count))
            field = sorted((v for v in gains if self.evidence.price(v, top)), key=lambda vector: -gains[vector])
            if field or self.evidence.price(leader, top):
                yield from self.evidence.raise_to([leader, *field[:count]], top)
                self.fit(here)

    def final(self, rung: int, rounds: int, size: int) -> Asking:
        """Raise the leader and its contenders rung by rung, until none is left or the allowance is spent."""
        evidence = self.evidence
        for rounds_left in range(rounds, 0, -1):
            leader = self.leader(rung) or self.effects.centre
            if rounds - rounds_left in _PROBES:
                yield from self.try_moves(leader, max(0, rung - 2), is_fresh=False)
                self.fit(leader)
                yield from self.probe(
                    leader, rung, min(3 * size // 2, evidence.left // 4 // evidence.ladder.replications(rung))
                )
                leader = self.leader(rung) or leader
            gains = self.contenders(leader, size // 2)
            next_rung = {vector: max(rung, evidence.rungs.get(vector, -1) + 1) for vector in (leader, *gains)}
            prices = {vector: evidence.price(vector, up) for vector, up in next_rung.items()}
            field = sorted(gains, key=lambda vector: -gains[vector] / math.sqrt(prices[vector]))[:size]
            if any(next_rung[vector] >= next_rung[leader] for vector in field):
                field.insert(0, leader)
            room = evidence.left / min(rounds_left, 2)
            by_rung = defaultdict(list)
            for vector in field:
                if prices[vector] <= room:
                    by_rung[next_rung[vector]].append(vector)
                    room -= prices[vector]
            if not by_rung and rounds - rounds_left >= _PROBES[-1]:
                return
            for up, vectors in by_rung.items():
                yield from evidence.raise_to(vectors, up)
            if by_rung:
                self.fit(leader)
