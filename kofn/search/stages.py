"""The adaptive search as a whole: stages of paths that narrow from the whole space to the best plans, then a selection.

Paths pool what they know only between stages, so their timing within a stage cannot change the result.
"""

import math
from typing import NamedTuple

from kofn.model.job import AdaptiveSearch
from kofn.search.adaptive import AdaptivePath
from kofn.search.merit import Merit
from kofn.search.path import Engine
from kofn.search.problem import ROOM, Goal, Problem
from kofn.search.race import GROWTH
from kofn.search.schedule import Schedule
from kofn.search.scores import SELECTION, TRUSTED, Score, rank, well_measured
from kofn.search.selection import select
from kofn.search.space import Vector


class _Stage(NamedTuple):
    share: float  # of the budget
    paths: float  # of search.paths
    seeded: float  # of those paths start from the best plans known, and the rest from little-visited regions
    apart: int  # elements in which their starts differ at least
    explores: bool
    iterations: int  # that each path should afford


_STAGES = (
    _Stage(share=3, paths=1.0, seeded=0.4, apart=6, explores=True, iterations=8),
    _Stage(share=2, paths=1.0, seeded=0.8, apart=5, explores=True, iterations=6),
    _Stage(share=2, paths=0.6, seeded=1.0, apart=4, explores=False, iterations=6),
    _Stage(share=2, paths=0.4, seeded=1.0, apart=3, explores=False, iterations=6),
)
_MAKES = 3  # while exploring, the best plan of each of this many makes starts a path
_SELECTION_SHARE = 1.2
_FINALISTS, _SAFE_FINALISTS = 16, 3
_RACE = 230  # replications in an iteration, for each that a neighbour gets in the first lap
_MOST_ITERATIONS = 100  # of a path in a stage
_WEIGHT = 0.3  # of a shortfall in availability, when ranking all that is known


def _ranked(scores: dict[Vector, Score], target: float, caution: float) -> list[Vector]:
    """The well-measured vectors, best first, each counted `caution` standard errors worse than it seems."""
    merit = Merit(target, _WEIGHT)
    standing = {
        vector: merit.of(score) + (caution * merit.error(score) if score.replications > 1 else 0)
        for vector, score in well_measured(scores).items()
    }
    return sorted(standing, key=lambda vector: (standing[vector], vector))


def _spread_out(vectors: list[Vector], count: int, apart: int) -> list[Vector]:
    chosen: list[Vector] = []
    for vector in vectors:
        if len(chosen) == count:
            break
        if all(sum(a != b for a, b in zip(vector, other, strict=True)) >= apart for other in chosen):
            chosen.append(vector)
    return chosen


def _single_makes(problem: Problem, goal: Goal) -> list[Vector]:
    """Each make is a basin of its own: a fleet of each alone, the cheapest for their capacity first."""
    space, fleet, vectors = problem.space, problem.space.fleet, []
    for kind in sorted(range(len(fleet.prices)), key=lambda kind: fleet.prices[kind] / fleet.capacities[kind]):
        vector = space.with_care(fleet.of_one_type(kind, ROOM * goal.capacity), 0.5)
        if space.capacity(vector) >= goal.capacity:
            vectors.append(space.representative(vector))
    return vectors


def _paths(
    engine: Engine, problem: Problem, settings: AdaptiveSearch, goal: Goal, stage: _Stage, allowance: int, most: int
) -> list[AdaptivePath]:
    count, scores = math.ceil(stage.paths * settings.paths - 1e-9), engine.scores()
    ranked = _ranked(scores, goal.target, caution=1) or problem.starts
    seeded = math.ceil(stage.seeded * count - 1e-9)
    if not scores:
        starts = [*problem.starts, *_single_makes(problem, goal)]
    elif stage.explores:
        makes = {problem.regions.all[problem.regions.number_of(vector)].leader: vector for vector in reversed(ranked)}
        starts = _spread_out(sorted(makes.values(), key=ranked.index)[:_MAKES] + ranked, seeded, stage.apart)
    else:
        starts = _spread_out(ranked, seeded, stage.apart)
    sure = [s for s in scores.values() if s.replications >= TRUSTED and not rank((), s, goal.target, margin=2)[0]]
    affordable = max(1, allowance / (count * stage.iterations * _RACE))
    return [
        AdaptivePath(
            problem=problem,
            goal=goal,
            number=number,
            start=starts[number] if number < len(starts) else None,
            incumbent=ranked[0] if ranked else None,
            ceiling=min((score.cost + 3 * score.cost_se for score in sure), default=math.inf),
            explores=stage.explores,
            first_iteration=max((step.iteration + 1 for step in engine.steps), default=0),
            iterations=most,
            allowance=allowance // count,
            base=settings.replications or 1,
            level=0 if settings.replications else round(math.log(affordable, GROWTH)),
            tabu_size=settings.tabu_size,
            patience=settings.patience,
        )
        for number in range(count)
    ]


def _finalists(engine: Engine, problem: Problem, goal: Goal) -> list[Vector]:
    scores = engine.scores()
    ranked = _ranked(scores, goal.target, caution=0)
    # The best sit on the boundary, and may all turn out to be just short of it: hence some safer and some larger.
    safe = sorted(ranked, key=lambda vector: rank(vector, scores[vector], goal.target, margin=3))[:_SAFE_FINALISTS]
    space = problem.space
    best = ranked[0] if ranked else space.fallback
    counts = space.counts(best)
    leader = counts.index(max(counts))
    larger = [(*counts[:leader], counts[leader] + more, *counts[leader + 1 :]) for more in (0, 1, 3)]
    fallbacks = [space.representative(space.with_fleet(best, fleet)) for fleet in larger]
    return list(dict.fromkeys([*safe, *problem.starts, *fallbacks, *ranked[:_FINALISTS]]))


async def search(engine: Engine, problem: Problem, settings: AdaptiveSearch, schedule: Schedule) -> list[list[Vector]]:
    """For each goal, the winner and then its rivals. Later goals build on the earlier, and get half as much."""
    shares = [*(stage.share for stage in _STAGES), _SELECTION_SHARE]
    shares += [share / 2 for share in shares] * (len(problem.goals) - 1)

    def allowance() -> int:
        left = sum(shares)
        return schedule.allow(shares.pop(0) / left, engine.simulated)

    choices, first = [], SELECTION
    for goal in problem.goals:
        for number, stage in enumerate(_STAGES):
            most = len(range(number, settings.iterations, len(_STAGES))) if settings.iterations else _MOST_ITERATIONS
            paths = _paths(engine, problem, settings, goal, stage, allowance(), most)
            if most:
                await engine.run_paths(paths)
        # In a small space the paths run out of new vectors, and what they leave need not all be spent here.
        allowed = min(allowance(), max(engine.simulated, 2000))
        choices.append(await select(engine, _finalists(engine, problem, goal), goal.target, allowed, first))
        first += allowed
    return choices
