"""Regions of the space, by band of total count and most-used type."""

from bisect import bisect_left, bisect_right
from itertools import accumulate, pairwise
from typing import NamedTuple

from kofn.search.space import Dice, Space, Vector

BANDS = 5


class Region(NamedTuple):
    fewest: int
    most: int
    leader: int  # the most-used type; the first of equals


class Regions:
    """Those that hold a valid vector. The bands divide the totals from `fewest` up, and one more takes any below."""

    def __init__(self, space: Space, fewest: int = 1) -> None:
        self._space = space
        least = max(1, sum(space.lows[: space.types]))
        fewest, most = max(fewest, least), min(space.max_subsystems, sum(space.highs[: space.types]))
        edges = sorted({least, *(fewest + (most + 1 - fewest) * band // BANDS for band in range(BANDS + 1))})
        self._edges = edges
        bands = [(low, high - 1) for low, high in pairwise(edges)]
        every = [Region(low, high, leader) for low, high in bands for leader in range(space.types)]
        self.all = [region for region in every if self._leader_counts(region)]
        self._numbers = {(region.fewest, region.leader): number for number, region in enumerate(self.all)}

    def number_of(self, vector: Vector) -> int:
        counts = vector[: self._space.types]
        return self._numbers[self._edges[bisect_right(self._edges, sum(counts)) - 1], counts.index(max(counts))]

    def _ceilings(self, leader: int, count: int) -> list[int]:
        """The most of each type that leave `leader` in the lead with `count`."""
        return [min(high, count - (kind < leader)) for kind, high in enumerate(self._space.highs[: self._space.types])]

    def _leader_counts(self, region: Region) -> range:
        lows, leader = self._space.lows[: self._space.types], region.leader
        least = max(1, *(low + (kind < leader) for kind, low in enumerate(lows)))
        counts = range(least, min(self._space.highs[leader], region.most - sum(lows) + lows[leader]) + 1)
        return counts[bisect_left(counts, region.fewest, key=lambda count: sum(self._ceilings(leader, count))) :]

    def random_fleet(self, number: int, dice: Dice) -> Vector:
        region, space = self.all[number], self._space
        allowed = self._leader_counts(region)
        counts = list(space.lows[: space.types])
        counts[region.leader] = dice.between(allowed[0], allowed[-1])
        ceilings = self._ceilings(region.leader, counts[region.leader])
        total = dice.between(max(region.fewest, sum(counts)), min(region.most, sum(ceilings)))
        for _ in range(total - sum(counts)):
            open_kinds = [kind for kind in range(space.types) if counts[kind] < ceilings[kind]]
            counts[open_kinds[dice.between(0, len(open_kinds) - 1)]] += 1
        return tuple(counts)


def roulette(visits: dict[int, int], numbers: list[int], dice: Dice) -> int:
    """One of the regions `numbers`, drawn with weight 1 / (1 + visits)."""
    wheel = list(accumulate(1 / (1 + visits.get(number, 0)) for number in numbers))
    return numbers[bisect_left(wheel, dice.random() * wheel[-1])]
