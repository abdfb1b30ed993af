"""Many jobs side by side on one executor."""

import asyncio
import contextlib
import json
import logging
from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from kofn.errors import InputError, RunError
from kofn.inputs.experiment import Experiment
from kofn.jobs.context import Context, Progress
from kofn.jobs.single import run_job
from kofn.model.job import OptimizeJob
from kofn.results.folder import RunFolder, new_info, read_info
from kofn.results.outcome import UnsavedRun, rows_table
from kofn.results.parquet import read_parquet
from kofn.results.run import Run
from kofn.runtime.coroutines import together
from kofn.runtime.executor import Executor

_EVALUATIONS_A_CORE = 64  # under way at once: enough short ones to fill long tasks
_CORES_A_SEARCH = 4  # each search under way holds a process for every path


def _label_column(values: list[Any]) -> list[Any]:
    """Parquet wants one type in a column."""
    kinds = {type(value) for value in values}
    if kinds <= {int, float} or kinds in ({str}, {bool}):
        return values
    return [value if isinstance(value, str) else json.dumps(value, ensure_ascii=False) for value in values]


class Sweep:
    def __init__(self, experiment: Experiment, folder: RunFolder | None, progress: Progress) -> None:
        self._experiment, self._folder, self._progress = experiment, folder, progress
        self._names = [f"job-{number:0{len(str(len(experiment.jobs) - 1))}}" for number in range(len(experiment.jobs))]
        self._summaries: dict[int, dict[str, Any]] = {}
        self.errors: dict[int, str] = {}
        self.runs: dict[int, Run] = {}  # only without a folder
        for number, name in enumerate(self._names):
            if folder and (folder.path / name).exists():
                with contextlib.suppress(InputError):  # then it is done again
                    if read_info(folder.path / name)["status"] == "finished":
                        read_parquet(folder.path / name / "replications.parquet")
                        self._summaries[number] = read_parquet(folder.path / name / "summary.parquet").to_pylist()[0]

    def unfinished(self) -> list[int]:
        return [number for number in range(len(self._names)) if number not in self._summaries]

    async def run(self, executor: Executor, numbers: list[int]) -> None:
        self._progress.activity = "Sweeping"
        if executor.name == "serial":
            lanes = 1
        elif isinstance(self._experiment.jobs[0], OptimizeJob):
            lanes = max(2, executor.cores // _CORES_A_SEARCH)
        else:
            lanes = _EVALUATIONS_A_CORE * executor.cores
        queue = iter(numbers)
        await together([self._lane(executor, queue) for _ in range(min(lanes, len(numbers)))])

    async def _lane(self, executor: Executor, queue: Iterator[int]) -> None:
        for number in queue:
            job, name = self._experiment.jobs[number], self._names[number]
            info = new_info(job.command, job.seed)
            folder = self._folder.job(name, info) if self._folder else None
            try:
                outcome = await run_job(Context(executor, folder, is_in_sweep=True), job)
                if folder:
                    folder.finish()
                else:
                    self.runs[number] = UnsavedRun(outcome, info | {"status": "finished"})
                self._summaries[number] = outcome.summary
            except Exception as error:  # whatever went wrong, the other jobs go on
                self.errors[number] = str(error) if isinstance(error, InputError | RunError) else repr(error)
                logging.getLogger("kofn").error("%s failed: %s", name, self.errors[number])
            ended = len(self._summaries) + len(self.errors)
            self._progress.share, self._progress.note = (
                ended / len(self._names),
                f"{ended:,} of {len(self._names):,} jobs",
            )
            await asyncio.sleep(0)

    def summary(self) -> pa.Table:
        numbers, swept = range(len(self._names)), self._experiment.swept
        columns: dict[str, Any] = {"job": self._names}
        columns |= {key: _label_column([values[key] for values in swept]) for key in swept[0]}
        measures = rows_table([self._summaries.get(number, {}) for number in numbers])
        columns |= {name: measures[name] for name in measures.column_names if name not in columns}
        return pa.table(columns | {"error": pa.array([self.errors.get(number) for number in numbers], pa.string())})
