"""The adaptive search as a whole: a survey, stages of paths that narrow toward the best plans, and a decision.

Paths pool what they know only between stages, so their timing within a stage cannot change the result.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from kofn.model.job import AdaptiveSearch
from kofn.search.adaptive import AdaptivePath, Brief
from kofn.search.decision import Conclusion, Decider, answered
from kofn.search.evidence import GROWTH, Ladder
from kofn.search.goal import Goal
from kofn.search.path import Engine, Step
from kofn.search.problem import Problem
from kofn.search.race import race_price, width_of
from kofn.search.schedule import Schedule, problem_width
from kofn.search.scores import SELECTION, TRUSTED, Score
from kofn.search.selection import margin_for
from kofn.search.space import Space, Vector
from kofn.search.starts import Archive, first_guesses, other_makes, smaller_fleets, starts_among


class _Stage(NamedTuple):
    share: float  # of the budget
    paths: float  # of search.paths
    gap: float  # another make or fleet gets a path if it costs at most this share more than the best
    explores: bool
    races: float  # that each path should afford


# See "How the constants were found" in docs/search.md.
_STAGES = (
    _Stage(share=12, paths=1.0, gap=math.inf, explores=True, races=3),
    _Stage(share=14, paths=0.75, gap=0.06, explores=True, races=2),
    _Stage(share=26, paths=0.5, gap=0.02, explores=False, races=2),
)
_SURVEY, _BASELINE, _FINAL, _CONFIRMATION = 1.5, 2.5, 32, 9  # their shares
_PATHS, _FEWEST_PATHS, _MOST_PATHS = 4, 2, 48
_ORDINARY_WIDTH = 70
_MOST_RACES = 1.15  # times those that a path should afford
_RACES_TO_FAILURE = 3
_FIRST_OUTAGES = 2  # that a plan at the target should have in its first score


class _Search:
    def __init__(self, engine: Engine, problem: Problem, settings: AdaptiveSearch, schedule: Schedule) -> None:
        self._engine, self._problem, self._settings, self._schedule = engine, problem, settings, schedule
        self._space = problem.space
        self._width = problem_width(problem)
        shares = [share for stage in _STAGES for share in (_SURVEY if stage.explores else _SURVEY / 2, stage.share)]
        shares += [_BASELINE, _FINAL, _CONFIRMATION]
        self._shares = shares + [share / 2 for share in shares] * (len(problem.goals) - 1)
        self._ladder = Ladder(settings.replications or 1)
        self._paths = settings.paths or _PATHS
        self._candidates = list(problem.starts)  # surveyed, or stood on by a path
        self._noise = 0.0
        self._fresh = SELECTION  # the first fresh replication that is unused

    def _allowance(self) -> int:
        left = sum(self._shares)
        return self._schedule.allow(self._shares.pop(0) / left, self._engine.simulated)

    async def for_goal(self, goal: Goal, *, with_baseline: bool) -> Conclusion:
        await self._begin(goal)
        steps: list[Step] = []
        for number, stage in enumerate(_STAGES):
            if number:
                best = self._best(goal)
                others = other_makes(self._space, goal, best) if stage.explores else []
                await self._survey(goal, others + smaller_fleets(self._space, goal, best), self._allowance())
            steps = await self._run(goal, stage, self._iterations_in(number)) or steps
        best = self._best(goal)
        reactive = self._space.run_to_failure() if with_baseline else None
        allowance = self._allowance()
        baseline = await self._run_to_failure(goal, reactive, best, allowance) if reactive else None

        ends = {step.path: step.vector for step in steps}
        decider = self._decider(self._space, goal)
        await decider.race([best, *ends.values(), *self._problem.starts, *filter(None, [baseline])], self._allowance())
        reserve = self._schedule.reserve // (len(self._problem.goals) - goal.number)
        spent = self._engine.simulated
        allowance = self._allowance()
        conclusion = await decider.conclude(
            allowance, reserve, self._settings.runners_up if self._schedule.budget.runner_up else 0, steps
        )
        self._schedule.plan_more(self._engine.simulated - spent + conclusion.to_report - allowance)
        self._fresh += decider.fresh_used
        if reactive and reactive.is_valid(conclusion.winner):
            baseline = conclusion.winner
        return replace(conclusion, baseline=baseline)

    async def _begin(self, goal: Goal) -> None:
        """The first survey, by which the ladder, the paths and a default budget are sized."""
        share, allowance = self._shares[0] / sum(self._shares), self._allowance()
        if not goal.number:
            scale = allowance / share / self._schedule.budget.usual
            paths = round(_PATHS * math.sqrt(max(scale, 1.0) if scale > 0.25 else scale))
            self._paths = self._settings.paths or min(max(paths, _FEWEST_PATHS), _MOST_PATHS)
        first_score = self._affordable(_STAGES[0], allowance * _STAGES[0].share / _SURVEY)
        if not goal.number and not self._settings.replications:
            self._ladder = Ladder(Ladder(1).replications(Ladder(1).rung_near(first_score / GROWTH)))
        await self._survey(goal, [*self._problem.starts, *first_guesses(self._space, goal)], allowance)
        lacking = _FIRST_OUTAGES * self._noise / max(first_score, 1) - 1
        most = self._schedule.reserve / 2 / (len(self._problem.goals) - goal.number)
        self._schedule.plan_more(min(lacking * allowance / share, most))

    async def _survey(self, goal: Goal, vectors: list[Vector], allowance: int) -> None:
        vectors = list(dict.fromkeys(vectors))[: max(1, allowance // self._ladder.base)]
        rung = self._ladder.rung_near(allowance / max(1, len(vectors)) / math.sqrt(GROWTH))
        if allowance >= self._ladder.base or not self._engine.simulated:
            scores = await self._engine.score(vectors, self._ladder.edges(rung)) if vectors else []
            self._candidates += vectors
            self._noise = goal.noise(scores) or self._noise

    def _scores(self) -> dict[Vector, Score]:
        scores = self._engine.scores()
        return {vector: scores[vector] for vector in self._candidates if vector in scores}

    def _best(self, goal: Goal) -> Vector:
        return starts_among(self._space, goal, self._scores(), 1, 0)[0]

    def _iterations_in(self, stage: int) -> int:
        if not self._settings.iterations:
            return math.ceil(_MOST_RACES * self._races(_STAGES[stage]))
        each, more = divmod(self._settings.iterations, len(_STAGES))
        return each + (stage < more)

    def _count(self, stage: _Stage) -> int:
        """With many paths, the later stages keep most of them, so that a cluster stays busy."""
        return min(self._paths, max(_FEWEST_PATHS, math.ceil(stage.paths * self._paths), self._paths - _PATHS))

    def _races(self, stage: _Stage) -> float:
        """That each path should afford: more where there is more to decide."""
        return stage.races * max(1, math.sqrt(self._width / _ORDINARY_WIDTH))

    def _affordable(self, stage: _Stage, allowance: float) -> float:
        """Replications for a neighbour's first score."""
        return allowance / (self._count(stage) * self._races(stage) * race_price(self._width))

    def _ceiling(self, goal: Goal, scores: dict[Vector, Score]) -> float:
        sure = (s for s in scores.values() if s.replications >= TRUSTED and goal.attained(s, 3) >= goal.required)
        return min((score.cost + 3 * score.cost_se for score in sure), default=math.inf)

    def _brief(self, goal: Goal, stage: _Stage, allowance: int, iterations: int) -> Brief:
        scores = self._scores()
        self._noise = goal.noise(scores.values()) or self._noise
        to_confirm = allowance * _CONFIRMATION / stage.share + self._schedule.reserve / 4
        return Brief(
            goal=goal,
            explores=stage.explores,
            incumbent=starts_among(self._space, goal, scores, 1, 0)[0],
            ceiling=self._ceiling(goal, scores),
            noise=self._noise,
            margin=margin_for(self._noise, to_confirm) / 2,
            ladder=self._ladder,
            rung=0 if self._settings.replications else self._ladder.rung_near(self._affordable(stage, allowance)),
            width=self._width,
            allowance=allowance // self._count(stage),
            first_iteration=max((step.iteration + 1 for step in self._engine.steps), default=0),
            iterations=iterations,
            tabu_size=self._settings.tabu_size,
            patience=self._settings.patience,
        )

    async def _run(self, goal: Goal, stage: _Stage, iterations: int) -> list[Step]:
        allowance, count = self._allowance(), self._count(stage)
        if not iterations:
            return []
        brief = self._brief(goal, stage, allowance, iterations)
        seeded = count - count // 4 if stage.explores else count
        starts: list[Vector | None] = [
            *starts_among(self._space, goal, self._scores(), count, stage.gap, fill_to=seeded)
        ]
        if stage is _STAGES[0]:
            starts = list(dict.fromkeys([*self._problem.starts, *starts]))[:count]
        archive = Archive(self._space, self._ladder, self._engine.scores())
        starts += [None] * (count - len(starts))
        before = len(self._engine.steps)
        await self._engine.run_paths(
            [
                AdaptivePath(self._problem, brief, number, start, archive.near(start) if start else {})
                for number, start in enumerate(starts)
            ]
        )
        steps = self._engine.steps[before:]
        self._candidates += [step.vector for step in steps]
        return steps

    def _decider(self, space: Space, goal: Goal) -> Decider:
        return Decider(self._engine, replace(self._problem, space=space), goal, self._ladder, self._noise, self._fresh)

    async def _run_to_failure(self, goal: Goal, space: Space, best: Vector, allowance: int) -> Vector:
        """The best plan in `space`, which does nothing preventive, by one short path that leaves no trace."""
        if space.is_valid(best):
            return best
        problem, end = replace(self._problem, space=space), self._engine.simulated + allowance
        guesses = [space.simplest(space.nearest(best)), *first_guesses(space, goal)]
        await self._survey(goal, guesses, allowance // 5)
        scores = {vector: score for vector, score in self._scores().items() if space.is_valid(vector)}
        if not scores:
            return guesses[0]
        (start,) = starts_among(space, goal, scores, 1, 0)
        width, for_path = width_of(space, start), max(0, end - self._engine.simulated) * 3 // 5
        brief = self._brief(goal, _STAGES[-1], allowance, _RACES_TO_FAILURE)._replace(
            ceiling=math.inf,
            margin=0.0,
            rung=self._ladder.rung_near(for_path / (_RACES_TO_FAILURE * race_price(width))),
            width=width,
            allowance=for_path,
        )
        known = Archive(space, self._ladder, self._engine.scores()).near(start)
        steps: list[Step] = []
        await answered(self._engine, AdaptivePath(problem, brief, self._paths, start, known).walk(), steps)
        decider = self._decider(space, goal)
        await decider.race([steps[-1].vector if steps else start], max(0, end - self._engine.simulated), rounds=3)
        return decider.leader


async def search(
    engine: Engine, problem: Problem, settings: AdaptiveSearch, schedule: Schedule, *, with_baseline: bool
) -> list[Conclusion]:
    """One for each goal. Later goals build on the earlier, and get half as much."""
    whole = _Search(engine, problem, settings, schedule)
    return [await whole.for_goal(goal, with_baseline=with_baseline) for goal in problem.goals]
