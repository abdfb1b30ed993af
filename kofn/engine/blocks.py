"""Scored blocks of replications, in memory and as the arrays of a checkpoint."""

from collections.abc import Iterable
from functools import reduce

import numpy as np

from kofn.search.scores import Score
from kofn.search.space import Vector

Span = tuple[int, int]  # a block's first replication, and the one after its last
# The scores are plain tuples of a Score's fields, which pickle several times as fast.
Blocks = dict[Vector, dict[Span, tuple]]
Wanted = dict[Vector, list[Span]]
Part = dict[str, np.ndarray]  # some blocks, as a checkpoint holds them


def joined(scores: Iterable[tuple]) -> Score:
    return reduce(Score.joined, map(Score._make, scores))


def to_part(entries: list[tuple[Vector, Span, tuple]]) -> Part:
    return {
        "blocks": np.array([vector + span for vector, span, _ in entries]),
        "scores": np.array([Score._make(score).as_numbers() for _, _, score in entries]),
    }


def from_parts(parts: Iterable[Part]) -> Blocks:
    blocks: Blocks = {}
    for part in parts:
        for (*vector, first, stop), fields in zip(part["blocks"].tolist(), part["scores"].tolist(), strict=True):
            blocks.setdefault(tuple(vector), {})[first, stop] = tuple(Score.from_numbers(stop - first, fields))
    return blocks


def merged(parts: list[Part]) -> Part:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def replications_in(part: Part) -> int:
    return int((part["blocks"][:, -1] - part["blocks"][:, -2]).sum())
