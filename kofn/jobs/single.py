"""One job, whatever its command."""

from kofn.jobs.context import Context
from kofn.jobs.measure import evaluate, planned_replications
from kofn.jobs.optimize import expected_seconds, optimize
from kofn.model.job import EvaluateJob, Job, OptimizeJob
from kofn.results.outcome import Outcome
from kofn.simulation.simulator import simulator_for

_TYPICAL_SPREAD = 0.01  # of availability between replications, for guessing what a precision will take


def seconds_for(job: Job) -> float:
    """A rough time on one core."""
    if isinstance(job, OptimizeJob):
        return expected_seconds(job)
    assert isinstance(job, EvaluateJob)
    replications = max(planned_replications(job), (2 * _TYPICAL_SPREAD / job.precision) ** 2 if job.precision else 0)
    simulator = simulator_for(job.case)
    return replications * simulator.seconds(simulator.plan(job.strategy))


async def run_job(context: Context, job: Job) -> Outcome:
    if isinstance(job, OptimizeJob):
        outcome = await optimize(context, job)
    else:
        assert isinstance(job, EvaluateJob)
        outcome = await evaluate(context, job)
    if context.folder:
        context.progress.activity = "Writing"
        outcome.write(context.folder)
    return outcome
