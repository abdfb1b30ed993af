"""Keyed random streams (SplitMix64) and durations drawn from them.

A number depends only on the seed, the replication, the stream and its place in that stream.
"""

import numpy as np

from kofn.simulation.kernel.compiler import Record, inlined, rarely
from kofn.simulation.layout import CELL_BITS, CONSTANT, FAR, KNOTS, OCTAVES, TABULATED

STRIDE = np.uint64(0x9E3779B97F4A7C15)
TYPE_SHIFT, UNIT_SHIFT, COMPONENT_SHIFT = 40, 16, 8  # a stream's number; its purpose fills the lowest byte

_FRACTION_BITS = 52 - CELL_BITS
_FIRST_CELL = (1023 + 53 - OCTAVES) << CELL_BITS


@inlined
def mix(x: np.uint64) -> np.uint64:
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


@inlined
def branch(key: np.uint64, number: int) -> np.uint64:
    """The random bits at place `number` of the stream `key`; they also serve as the key of a stream below it."""
    return mix(key + np.uint64(number) * STRIDE)


@inlined
def replication_key(seed: int, replication: int) -> np.uint64:
    return branch(branch(STRIDE, seed), replication)


@inlined
def uniform(bits: np.uint64) -> float:
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inlined
def pick(numbers: np.ndarray, first: int, count: int, bits: np.uint64) -> int:
    """An index drawn by the `count` cumulative chances at `first`."""
    chance, low, high = uniform(bits), 0, count - 1
    while low < high:
        middle = (low + high) >> 1
        if numbers[first + middle] > chance:
            high = middle
        else:
            low = middle + 1
    return low


@inlined
def standard(numbers: np.ndarray, draw: Record, position: np.uint64) -> float:
    """The value at a stream's `position`, before it is scaled."""
    value = 1.0
    if draw.family == TABULATED:
        # One bit picks the tail. The rest, as a float, hold the cell in their exponent and leading digits.
        bits = mix(position)
        tail = max(np.int64(bits >> np.uint64(11)), np.int64(1 << (53 - OCTAVES)))
        digits = np.float64(tail).view(np.int64)
        knot = np.uint64(
            draw.values_at + np.int64(bits & np.uint64(1)) * KNOTS + (digits >> _FRACTION_BITS) - _FIRST_CELL
        )
        fraction = (digits & ((1 << _FRACTION_BITS) - 1)) * 2.0**-_FRACTION_BITS
        value = numbers[knot] + fraction * (numbers[knot + np.uint64(1)] - numbers[knot])
    elif rarely(draw.family != CONSTANT):
        value = numbers[draw.values_at + int(uniform(mix(position)) * draw.size)]
    return value


@inlined
def scaled(draw: Record, value: float) -> int:
    return int(min(value * draw.scale + 0.5, float(FAR)))


@inlined
def duration(numbers: np.ndarray, draw: Record, position: np.uint64) -> int:
    """Ticks drawn at a stream's `position`, which the caller then advances by STRIDE."""
    return scaled(draw, standard(numbers, draw, position))
