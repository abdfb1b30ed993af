"""`optimize` and `pareto`: search, then measure what was chosen on fresh replications."""

import contextlib

import numpy as np

from kofn.engine.engine import PathEngine
from kofn.errors import RunError
from kofn.jobs import comparisons
from kofn.jobs.context import Context
from kofn.jobs.measure import Measurement
from kofn.jobs.records import search_records
from kofn.model.job import AdaptiveSearch, OptimizeJob, PaperSearch
from kofn.results.outcome import Outcome, strategy_text
from kofn.runtime.coroutines import together
from kofn.search import paper, stages
from kofn.search.encoding import problem_of, to_strategy
from kofn.search.path import Step
from kofn.search.problem import Problem
from kofn.search.schedule import Budget, Schedule
from kofn.search.scores import REPORTING, rank, well_measured
from kofn.search.scoring import Scoring
from kofn.search.space import Vector
from kofn.simulation.simulator import Simulator, simulator_for


def _seconds_each(simulator: Simulator, problem: Problem) -> float:
    return simulator.seconds(simulator.plan(to_strategy(problem.space, problem.typical())))


def expected_seconds(job: OptimizeJob) -> float:
    """On one core."""
    search, problem, simulator = job.search, problem_of(job), simulator_for(job.case)
    if isinstance(search, PaperSearch):
        searching = len(job.goals) * search.paths * search.iterations * search.replications * len(problem.space.lows)
        replications = searching + Budget.of(job).reporting
    elif search.seconds and not search.budget:
        return search.seconds
    else:
        replications = int(Budget.of(job).total)
    return replications * _seconds_each(simulator, problem)


class _Optimization:
    def __init__(self, context: Context, job: OptimizeJob) -> None:
        self.context, self.job, self.problem, self.budget = context, job, problem_of(job), Budget.of(job)
        self.space, self.simulator = self.problem.space, simulator_for(job.case)
        self.engine = PathEngine(
            context.executor,
            self.simulator,
            Scoring(job.seed, self.simulator.format, self.space),
            typical=self.problem.typical(),
            journal=context.journal("scores"),
            on_step=self._show,
        )
        self._schedule: Schedule | None = None
        self._best: tuple | None = None

    def _show(self, step: Step) -> None:
        search, progress = self.job.search, self.context.progress
        if isinstance(search, PaperSearch):
            progress.share = max(progress.share, step.iteration / (len(self.job.goals) * (search.iterations + 1)))
        elif self._schedule:
            progress.share = self._schedule.share_spent(self.engine.simulated + self.engine.under_way)
        standing = rank(step.vector, step.score, self.job.case.target, margin=2)
        if step.score.replications > 1 and (self._best is None or standing < self._best):
            self._best = standing
            progress.note = f"best so far: cost {step.score.cost:,.0f}, availability {step.score.availability:.4f}"

    def _new_schedule(self, search: AdaptiveSearch) -> Schedule:
        journal = self.context.journal("allowances")
        kept = [part["stage"].tolist() for part in journal.read()] if journal else []
        return Schedule(
            self.budget,
            search.seconds,
            pace=0.5 / _seconds_each(self.simulator, self.problem),
            given=list(search.allowances or (int(allowance) for allowance, _ in kept)),
            elapsed=kept[-1][1] if kept else 0.0,
            keep=lambda *stage: journal.append(stage=np.array(stage)) if journal else None,
        )

    async def search(self) -> list[list[Vector]]:
        """For each target, the winner and then its rivals."""
        self.context.progress.activity = "Searching"
        search = self.job.search
        if isinstance(search, PaperSearch):
            return await paper.search(self.engine, self.problem, search)
        self._schedule = self._new_schedule(search)
        choices = await stages.search(self.engine, self.problem, search, self._schedule)
        if search.seconds:
            repeatable = search.model_copy(update={"allowances": tuple(self._schedule.allowances)})
            self.job = self.job.model_copy(update={"search": repeatable})
        return choices

    def save(self) -> None:
        scores, target = self.engine.salvage(), self.job.case.target
        if self.context.folder and scores:
            best = min(well_measured(scores), key=lambda vector: rank(vector, scores[vector], target, margin=2))
            remark = "The best plan so far, from an unfinished search: it has not been measured on fresh replications."
            self.context.folder.make()
            self.context.folder.write_text("best.yaml", strategy_text(to_strategy(self.space, best), remark))

    async def measure(self, choices: list[list[Vector]]) -> Outcome:
        job, budget = self.job, self.budget
        self.context.progress.activity = "Measuring on fresh replications"

        def measurement(vector: Vector, name: str) -> Measurement:
            return Measurement(self.context, job, to_strategy(self.space, vector), REPORTING, name)

        winners = [measurement(v, f"winner{n}") for n, v in enumerate(dict.fromkeys(choice[0] for choice in choices))]
        most = job.search.runners_up if isinstance(job.search, AdaptiveSearch) and budget.runner_up else 0
        rivals = [measurement(vector, f"rival{number}") for number, vector in enumerate(choices[0][1 : 1 + most])]
        await together(
            [winner.refine(budget.reporting, job.precision) for winner in winners]
            + [rival.reach(budget.runner_up) for rival in rivals]
        )
        outcome = winners[0].outcome()
        spent = self.engine.simulated + sum(each.sample.count for each in winners + rivals)
        if job.strategy:
            baseline = Measurement(self.context, job, job.strategy, REPORTING, "baseline")
            await baseline.reach(winners[0].sample.count)
            outcome.summary |= comparisons.saving(winners[0], baseline)
            spent += baseline.sample.count
        outcome.summary["simulated"] = spent
        if job.command == "pareto":
            comparisons.add_front(outcome, winners)
        elif most:
            comparisons.add_runners_up(outcome, winners[0], rivals)
        return outcome


async def optimize(context: Context, job: OptimizeJob) -> Outcome:
    optimization = _Optimization(context, job)
    try:
        with optimization.engine:
            choices = await optimization.search()
            records = await search_records(job.case, optimization.problem, optimization.engine)
        optimization.engine.save()
        outcome = await optimization.measure(choices)
    except BaseException:
        with contextlib.suppress(RunError):
            optimization.save()
        raise
    for name, table in records.items():
        outcome.add_table(name, table)
    return outcome
