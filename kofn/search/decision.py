"""The end of the search for one goal: a last race, the winner and its rivals, and how sure the search is."""

import math
from collections.abc import Generator
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from kofn.model.decisions.base import Draws
from kofn.search.evidence import Evidence, Ladder
from kofn.search.goal import Goal
from kofn.search.path import Ask, Engine, Step
from kofn.search.problem import Problem
from kofn.search.race import STRICT, Races
from kofn.search.selection import Finalist, Selection, margin_for
from kofn.search.simplify import Simplifier
from kofn.search.space import Vector
from kofn.search.starts import Archive

T = TypeVar("T")
_ROUNDS, _FIELD = 10, 12  # of the last race
_FIRST_ROUND = 0.006  # of its allowance, for each plan
_CLOSE = 0.005  # of the cost, for a path to have ended close to the winner
_WORTH_A_RERUN = 0.002  # of the cost


@dataclass(frozen=True)
class Conclusion:
    winner: Vector
    rivals: list[Vector] = field(default_factory=list)
    baseline: Vector | None = None  # the best plan that runs to failure
    to_report: int = 0  # the replications that should show the winner to meet its target
    how_sure: dict[str, Any] = field(default_factory=dict)  # columns of the summary


async def answered(engine: Engine, walk: Generator[Any, Any, T], steps: list[Step] | None = None) -> T:
    """Run a walk in this process, outside any stage: it sees no visits, and its steps go to `steps` alone."""
    answer: Any = None
    while True:
        try:
            message = walk.send(answer)
        except StopIteration as end:
            return end.value
        answer = {}
        if isinstance(message, Ask):
            before = engine.simulated
            answer = await engine.score(*message), engine.simulated - before
        elif isinstance(message, Step) and steps is not None:
            steps.append(message)


class Decider:
    def __init__(self, engine: Engine, problem: Problem, goal: Goal, ladder: Ladder, noise: float, fresh: int) -> None:
        """Fresh replications are numbered from `fresh`."""
        self._engine, self._space, self._goal, self._fresh = engine, problem.space, goal, fresh
        self._evidence = Evidence(goal, ladder, 0, noise)
        self._races = Races(self._space, self._evidence, Draws(problem.seed, "last", goal.number), math.inf)
        self.fresh_used = 0

    @property
    def leader(self) -> Vector:
        return self._races.ranked()[0]

    async def race(self, entrants: list[Vector], allowance: int, rounds: int = _ROUNDS) -> None:
        """Around the first of `entrants`, and between them."""
        evidence, scores, races = self._evidence, self._engine.scores(), self._races
        known = Archive(self._space, evidence.ladder, scores).near(entrants[0])
        known |= {v: evidence.ladder.rung_near(scores[v].replications) for v in entrants if v in scores}
        evidence.left = allowance
        await answered(self._engine, evidence.recall(known))
        races.fit(entrants[0])
        races.margin = margin_for(evidence.noise, allowance)
        rung = evidence.ladder.rung_near(_FIRST_ROUND * allowance)
        await answered(self._engine, races.final(rung, rounds, _FIELD))

    def _finalists(self) -> dict[Vector, Finalist]:
        effects = self._races.effects
        errors = np.hypot(effects.beliefs.errors, [0, effects.common_errors[1]])
        rows = zip(effects.plans, effects.beliefs.means.tolist(), errors.tolist(), strict=True)
        return {
            vector: Finalist(vector, log_cost, cost_error, shortfall, error)
            for vector, (log_cost, shortfall), (cost_error, error) in rows
        }

    async def conclude(self, allowance: int, reserve: int, rivals: int, steps: list[Step]) -> Conclusion:
        """`steps` are those of the last stage's paths."""
        evidence, finalists = self._evidence, self._finalists()
        evidence.left = for_simplifying = allowance // 4
        simplifier = Simplifier(self._space, evidence)
        selection = Selection(self._goal, evidence.noise, allowance - for_simplifying, reserve, self._fresh)
        tried: dict[Vector, Vector] = {}  # each plan as it was tested, and as the search knows it
        for vector, saving in selection.order(list(finalists.values()), self._space):
            if vector in tried.values():
                continue
            winner = await answered(self._engine, simplifier.simplest(vector)) if vector in finalists else vector
            tried.setdefault(winner, vector)
            if await answered(self._engine, selection.confirms(winner, saving, evidence.scores.get(vector))):
                break
        else:
            known = {plan: evidence.scores[vector] for plan, vector in tried.items() if vector in evidence.scores}
            winner = selection.fallback(list(tried), known)
        self.fresh_used = selection.used

        own = finalists.get(tried[winner]) or finalists[self.leader]._replace(vector=winner)
        for plan in selection.rejected - {winner}:
            finalists.pop(tried[plan], None)
        undecided = [finalists[tried[plan]] for plan in selection.undecided if tried[plan] in finalists]
        others: list[Vector] = []
        for rival in self._close_to(own, finalists)[: 2 * rivals]:
            if len(others) < rivals:
                vector = await answered(self._engine, simplifier.likest(rival, winner))
                if vector != winner and vector not in others:
                    others.append(vector)
        how_sure = self._how_sure(own, finalists, undecided, steps, same={winner, own.vector})
        return Conclusion(winner, others, to_report=selection.to_report, how_sure=how_sure)

    def _close_to(self, winner: Finalist, finalists: dict[Vector, Finalist]) -> list[Vector]:
        """Those that could meet the target and cost as little, the likeliest first."""
        close = [
            each
            for each in finalists.values()
            if each.vector != winner.vector
            and each.chance_beyond(0) > 0.2
            and each.log_cost - winner.log_cost <= _CLOSE + 2 * each.log_cost_error
        ]
        close.sort(key=lambda each: round(each.log_cost + each.log_cost_error + STRICT * max(each.shortfall, 0), 9))
        return [each.vector for each in close]

    def _how_sure(
        self,
        winner: Finalist,
        finalists: dict[Vector, Finalist],
        undecided: list[Finalist],
        steps: list[Step],
        same: set[Vector],
    ) -> dict[str, Any]:
        ends = {step.path: step for step in steps}
        agreeing = {step.path for step in steps if step.vector in same}
        close = set(agreeing)
        for path, step in ends.items():
            end = finalists.get(step.vector)
            if end and abs(end.log_cost - winner.log_cost) <= _CLOSE:
                close.add(path)
        unconfirmed = max([0.0, *(winner.log_cost - each.log_cost for each in undecided)])
        # What another plan would save if it is a standard error better than it seems, and likely to meet the target.
        hoped = [
            winner.log_cost - each.log_cost + math.hypot(each.log_cost_error, winner.log_cost_error)
            for each in finalists.values()
            if each.vector != winner.vector and each.chance_beyond(0) > 0.5
        ]
        return {
            "paths_compared": len(ends),
            "paths_agreeing": len(agreeing),
            "paths_close": len(close),
            "unconfirmed_saving": float(f"{math.exp(winner.log_cost) * -math.expm1(-unconfirmed):.6g}"),
            "more_budget_may_pay": max([unconfirmed, *hoped]) > _WORTH_A_RERUN
            or len(close) < min(2, len(ends))
            or not ends,
        }
