"""Racing plans on common random numbers: the model of effects says which deserve more replications."""

import math
from collections import defaultdict
from collections.abc import Container, Generator, Iterable
from itertools import chain, compress, islice, zip_longest
from typing import Any, NamedTuple

import numpy as np

from kofn.model.decisions.base import Draws
from kofn.search import moves
from kofn.search.combinations import combinations, ventures
from kofn.search.effects import Beliefs, Choice, Choices, Effects
from kofn.search.evidence import Asking, Evidence
from kofn.search.path import Ask
from kofn.search.space import Space, Vector

INDIFFERENCE = 2e-4  # a saving below this share of the cost is not worth a replication
PROGRESS = 0.003  # a race that gains this share of the cost is followed by another, even if none was planned
STRICT = 5.0  # a weight of the shortfall that no saving makes up for
_KNOWN_MOVES = 16  # tried again in a race, beside all those whose effect is unknown
_MOST_MOVES = 240
_PRICES = np.append(0, np.geomspace(0.002, 0.5, 17))
_MOST_RACES = 30
_LAST_ROUNDS, _FIELD = 10, 12  # of the last race, and the plans in each
_EARLY_ROOM = 7  # a round before the last of those below takes at most this part of what is left
_PROBES = (10, 8, 6)  # with this many rounds left, a new leader's neighbours are looked at
_NEARLY = 0.003  # of the cost
_HOPE = 1.5  # standard errors by which a plan may be better than it seems, and so deserve more replications
_NOVELTY = 0.7  # more of them for a plan that is little known, since the model's errors have long tails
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
    def __init__(self, space: Space, evidence: Evidence, draws: Draws, width: int, ceiling: float = math.inf) -> None:
        """No plan whose price is above `ceiling` can win."""
        self.space, self.evidence, self._draws, self._ceiling = space, evidence, draws, ceiling
        self._choices, self._width = Choices(space), width
        self.weight = STRICT  # of a shortfall
        self._hope = _HOPE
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
        self.effects = Effects(self.evidence, self._choices, centre, self._width)

    def ranked(self) -> list[Vector]:
        """The model's plans, best first."""
        merits = self.effects.beliefs.merits(self.weight, self.margin, _CAUTION)
        return [self.effects.plans[index] for index in np.argsort(merits, kind="stable")]

    def leader(self, rung: int, tabu: Container[Vector] = ()) -> Vector | None:
        """The best plan that is not tabu, among those that have reached `rung` if there are any."""
        allowed = [vector for vector in self.ranked() if vector not in tabu]
        return next((vector for vector in allowed if self.evidence.rungs[vector] >= rung), next(iter(allowed), None))

    def _going_price(self) -> float:
        """Of the shortfall: that at which the best plans short of the target and beyond it are equally good."""
        cost, shortfall = self.effects.beliefs.means.T
        return _PRICES[np.round(cost + _PRICES[:, None] * (shortfall + self.margin), 9).min(axis=1).argmax()]

    def _trade_offs(self, beliefs: Beliefs, caution: float) -> np.ndarray:
        """Cost plus the shortfall at its going price, on either side of the target.

        A move that does well by this may be part of a better plan, even if alone it misses the target or costs more.
        """
        price = self._going_price()
        return np.round(beliefs.means @ [1, price] + caution * np.hypot(*(beliefs.errors * [1, price]).T), 9)

    def probe(self, leader: Vector, rung: int, count: int) -> Asking:
        """Bring to `rung` those neighbours of `leader` that could be part of a better plan."""
        neighbours = {moves.changed(self.space, leader, [move]) for move in self.space.moves(leader)}
        field = sorted(v for v in neighbours if v and self.is_hopeful(v) and self.evidence.price(v, rung))
        own, *hopes = self._trade_offs(self.effects.about([leader, *field]), -self._hope - _NOVELTY).tolist()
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
            hopes = ventures(
                effects, self._going_price(), hope=self._hope + _NOVELTY, weight=weight, margin=margin, to_beat=to_beat
            )
            in_turn = filter(None, chain.from_iterable(zip_longest(changes, islice(hopes, 4 * most_new))))
            if new := self._unscored(effects.centre, in_turn, most_new):
                gains |= zip(
                    new,
                    (to_beat - effects.about(new).merits(weight, margin, -self._hope - _NOVELTY)).tolist(),
                    strict=True,
                )
        return {vector: gain for vector, gain in gains.items() if gain > 0 and vector != leader}

    def race(self, here: Vector, rung: int, *, is_fresh: bool) -> Asking:
        """One iteration of a path: the single moves, and then rounds of ever fewer plans on ever higher rungs."""
        yield from self.try_moves(here, rung, is_fresh=is_fresh)
        self.fit(here)
        if trades := self._unscored(here, moves.trades_for_units(self.space, here, self.effects)):
            yield from self.evidence.raise_to(trades, rung)
            self.fit(here)
        for each in ROUNDS:
            if self.evidence.left < self.evidence.ladder.replications(rung + each.rise):
                self.evidence.is_spent = True
                return
            count, top = math.ceil(each.share * self._width), rung + each.rise
            leader = self.leader(top - 1) or here
            gains = self.contenders(leader, math.ceil(each.new * count))
            field = sorted((v for v in gains if self.evidence.price(v, top)), key=lambda vector: -gains[vector])
            if field or self.evidence.price(leader, top):
                yield from self.evidence.raise_to([leader, *field[:count]], top)
                self.fit(here)

    def gain(self, new: Vector, old: Vector) -> float:
        """In merit, by the present model."""
        plans, merits = self.effects.plans, self.effects.beliefs.merits(self.weight, self.margin)
        return merits[plans.index(old)] - merits[plans.index(new)] if old in plans else math.inf

    def descend(self, rung: int, until: int) -> Asking:
        """Race on from leader to leader, a rung higher whenever that gains little, while more than `until` is left."""
        here = self.leader(rung + 1) or self.effects.centre
        for _ in range(_MOST_RACES):
            if self.evidence.left - until < 0.7 * race_price(self._width) * self.evidence.ladder.replications(rung):
                return
            yield from self.race(here, rung, is_fresh=False)
            before, here = here, self.leader(rung + 1) or here
            self.fit(here)
            if self.gain(here, before) < PROGRESS / 3:
                rung += 1

    def raise_contenders(self, rung: int, room: float, *, is_early: bool = False) -> Generator[Ask, Any, bool]:
        """Take the leader's likeliest contenders a rung higher, and to `rung` at least. False if `room` holds none.

        Early on, new combinations teach the model more than long runs of a few plans do.
        """
        evidence, leader = self.evidence, self.leader(rung) or self.effects.centre
        size = 2 * _FIELD if is_early else _FIELD
        gains = self.contenders(leader, size if is_early else size // 3)
        next_rung = {vector: max(rung, evidence.rungs.get(vector, -1) + 1) for vector in (leader, *gains)}
        prices = {vector: evidence.price(vector, up) for vector, up in next_rung.items()}
        field = [vector for vector in gains if not is_early or next_rung[vector] <= rung + 1]
        field = sorted(field, key=lambda vector: -gains[vector] / math.sqrt(prices[vector]))[:size]
        if any(next_rung[vector] >= next_rung[leader] for vector in field):
            field.insert(0, leader)
        by_rung = defaultdict(list)
        for vector in field:
            if prices[vector] <= room:
                by_rung[next_rung[vector]].append(vector)
                room -= prices[vector]
        for up, vectors in by_rung.items():
            yield from evidence.raise_to(vectors, up)
        if by_rung:
            self.fit(leader)
        return bool(by_rung)

    def last_race(self, rung: int) -> Asking:
        """Until the leader has no contender left, or the allowance is spent. With much left, it looks wider once."""
        allowance = self.evidence.left
        yield from self._last_rounds(rung)
        if self.evidence.left > allowance / 4:
            self._hope *= 2
            yield from self._last_rounds(rung + 1)

    def _last_rounds(self, rung: int) -> Asking:
        evidence, probed, is_open = self.evidence, [], True
        for rounds_left in range(_LAST_ROUNDS, 0, -1):
            leader = self.leader(rung) or self.effects.centre
            if leader not in probed and rounds_left in _PROBES:
                probed.append(leader)
                is_open = True
                yield from self.try_moves(leader, max(0, rung - 2), is_fresh=False)
                self.fit(leader)
                count = min(3 * _FIELD // 2, evidence.left // 4 // evidence.ladder.replications(rung))
                yield from self.probe(leader, rung, count)
            is_early = rounds_left >= min(_PROBES)
            room = evidence.left / (_EARLY_ROOM if is_early else min(rounds_left, 2))
            if is_early and not is_open:
                continue
            is_open = yield from self.raise_contenders(rung, room, is_early=is_early)
            if not is_open and not is_early:
                return
