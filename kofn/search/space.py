"""The vectors that a search may visit: counts, three thresholds for each component, the interval, the teams."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import mul
from random import Random
from typing import TypeVar

Vector = tuple[int, ...]
INTERVAL, TEAMS = -2, -1
T = TypeVar("T")


class Dice:
    """Draws that rest on `Random.random` alone, the one sequence that Python promises never to change."""

    def __init__(self, *key: object) -> None:
        self.random = Random(repr(key)).random

    def between(self, low: int, high: int) -> int:
        return low + int(self.random() * (high - low + 1))

    def shuffled(self, items: Sequence[T]) -> list[T]:
        return sorted(items, key=lambda _: self.random())


@dataclass(frozen=True)
class Space:
    lows: Vector
    highs: Vector
    max_subsystems: int
    capacities: tuple[float, ...]
    prices: tuple[float, ...]
    states: Vector  # for each component name
    initial_states: tuple[Vector, ...]  # [name][type], 0 where the type lacks that component
    intervals: tuple[float, ...]  # in days; a vector numbers them from 1

    @cached_property
    def types(self) -> int:
        return len(self.capacities)

    def components(self) -> Iterator[tuple[int, int]]:
        """For each component name, its number and the position of its first threshold."""
        return enumerate(range(self.types, len(self.lows) - 2, 3))

    def price(self, vector: Sequence[int]) -> float:
        return sum(map(mul, vector, self.prices))

    def capacity(self, vector: Sequence[int]) -> float:
        return sum(map(mul, vector, self.capacities))

    def is_valid(self, vector: Sequence[int]) -> bool:
        return (
            all(low <= value <= high for low, value, high in zip(self.lows, vector, self.highs, strict=True))
            and 1 <= sum(vector[: self.types]) <= self.max_subsystems
            and all(vector[at + 2] <= min(vector[at], vector[at + 1]) for _, at in self.components())
        )

    def representative(self, vector: Sequence[int]) -> Vector:
        """The one vector, within the bounds, that stands for all that behave exactly like this valid one."""
        result = list(vector)
        for name, at in self.components():
            preventive, opportunistic, restore_to = vector[at : at + 3]
            initial = [
                state for state, count in zip(self.initial_states[name], vector, strict=False) if state and count
            ]
            worst = self.states[name] - 1 if initial else 0
            if opportunistic >= min(preventive, worst):
                # All that it would add has a call already, save an aged component before the first inspection.
                opportunistic = min([self.highs[at + 1], *(state - 1 for state in initial if state > opportunistic)])
            if preventive >= worst:
                preventive = self.highs[at]
            if min(preventive, opportunistic) >= worst:
                restore_to = self.lows[at + 2]
            result[at : at + 3] = preventive, opportunistic, restore_to
        return tuple(result)

    def random_policy(self, dice: Dice) -> Vector:
        """Valid thresholds, interval and teams: all that follows the counts."""
        policy = []
        for _, at in self.components():
            least = self.lows[at + 2]
            calls = [dice.between(max(self.lows[i], least), self.highs[i]) for i in (at, at + 1)]
            policy += [*calls, dice.between(least, min(self.highs[at + 2], *calls))]
        return (*policy, *(dice.between(self.lows[i], self.highs[i]) for i in (INTERVAL, TEAMS)))

    def largest_fleet(self) -> Vector:
        """The counts with the most capacity."""
        counts = list(self.lows[: self.types])
        for kind in sorted(range(self.types), key=lambda kind: -self.capacities[kind]):
            counts[kind] = min(self.highs[kind], counts[kind] + self.max_subsystems - sum(counts))
        return tuple(counts)

    def nearest(self, vector: Sequence[int]) -> Vector:
        """A valid vector close to `vector`."""
        result = [min(max(value, low), high) for low, value, high in zip(self.lows, vector, self.highs, strict=True)]
        while sum(result[: self.types]) > self.max_subsystems:
            result[max(range(self.types), key=lambda kind: result[kind] - self.lows[kind])] -= 1
        if not any(result[: self.types]):
            result[: self.types] = self.largest_fleet()
        for _, at in self.components():
            result[at + 2] = max(self.lows[at + 2], min(result[at : at + 3]))
            result[at : at + 2] = (max(level, result[at + 2]) for level in result[at : at + 2])
        return tuple(result)
