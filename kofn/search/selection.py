"""The last choice among finalists, on replications that the paths never saw."""

import math

from kofn.search.path import Engine
from kofn.search.scores import Score, rank
from kofn.search.space import Vector

_ROUNDS = 4
_SURVIVING = 0.55
_MARGIN = 1.96  # standard errors: the lower end of the 95% interval must meet the target


def _could_beat(score: Score, leader: Score, target: float) -> bool:
    could_be_feasible = score.assured(-_MARGIN) >= target
    could_be_cheaper = score.cost - leader.cost < _MARGIN * math.hypot(score.cost_se, leader.cost_se)
    return could_be_feasible and (could_be_cheaper or leader.assured(_MARGIN) < target)


async def select(engine: Engine, finalists: list[Vector], target: float, allowance: int, first: int) -> list[Vector]:
    """The cheapest that surely meets `target`, or else the nearest; then its rivals, the longest-lasting first."""
    field, dropped = finalists[: max(1, allowance // (2 * _ROUNDS))], list[Vector]()
    scores: dict[Vector, Score] = {}
    if len(field) == 1:
        return field
    for rounds_left in range(_ROUNDS, 0, -1):  # a lone leader goes on too: rare outages take long to show
        count = allowance // (rounds_left * len(field))
        for vector, score in zip(field, await engine.score(field, (first, first + count)), strict=True):
            scores[vector] = scores[vector].joined(score) if vector in scores else score
        allowance, first = allowance - count * len(field), first + count
        leader = min(field, key=lambda vector: rank(vector, scores[vector], target, _MARGIN))
        # A rival gets some benefit of the doubt: more replications may yet show that it meets the target.
        rivals = sorted(set(field) - {leader}, key=lambda vector: rank(vector, scores[vector], target, -0.5))
        staying = [rival for rival in rivals if _could_beat(scores[rival], scores[leader], target)]
        field = [leader, *staying][: math.ceil(len(field) * _SURVIVING)]
        dropped = [rival for rival in rivals if rival not in field] + dropped
    order = field + dropped
    if scores[order[0]].assured(_MARGIN) < target:  # one that was dropped as too dear may do after all
        order.insert(0, min(order, key=lambda vector: rank(vector, scores[vector], target, _MARGIN)))
    return list(dict.fromkeys(order))
