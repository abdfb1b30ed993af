"""A finished run, from memory or from its folder."""

import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from kofn.errors import InputError, printable
from kofn.inputs.loading import load_case, load_strategy
from kofn.model.case import Case
from kofn.model.strategy import Strategy
from kofn.results.config import read_config
from kofn.results.folder import CONFIG, read_info
from kofn.results.parquet import read_parquet


class Run:
    """The results of `evaluate`, `optimize`, `pareto` or a sweep. A table that the run does not have is None."""

    path: Path | None
    """The run's folder, if it has one."""
    info: Mapping[str, Any]
    """The command, the seed, versions and times."""

    def _table(self, name: str) -> pd.DataFrame | None:
        raise NotImplementedError

    @cached_property
    def config(self) -> dict[str, Any]:
        """All that is needed to repeat the run."""
        raise NotImplementedError

    @cached_property
    def summary(self) -> Any:
        """The estimates and the strategy as a Series; for a sweep, a DataFrame with a row for each job."""
        table = self._table("summary")
        if table is None:
            raise InputError(printable(f"{self.path}: summary.parquet is missing"))
        return table if self.is_sweep else pd.Series(table.to_dict("records")[0], dtype=object)

    @property
    def is_sweep(self) -> bool:
        return "jobs" in self.info

    @cached_property
    def jobs(self) -> list["Run | None"]:
        """A sweep's runs, in the order of its summary; None for one that failed."""
        return []

    @cached_property
    def case(self) -> Case | None:
        """None for a sweep, whose jobs have their own."""
        return None if self.is_sweep else load_case(self.config["case"])

    @cached_property
    def best(self) -> Strategy | None:
        """The plan that a search found, or the strategy that was evaluated."""
        raise NotImplementedError

    @cached_property
    def plans(self) -> list[Strategy]:
        """The strategy in each row of `front`, or else of `runners_up`."""
        raise NotImplementedError

    replications = cached_property(lambda self: self._table("replications"))
    evaluations = cached_property(lambda self: self._table("evaluations"))
    trace = cached_property(lambda self: self._table("trace"))
    regions = cached_property(lambda self: self._table("regions"))
    runners_up = cached_property(lambda self: self._table("runners_up"))
    front = cached_property(lambda self: self._table("front"))
    events = cached_property(lambda self: self._table("events"))
    timeline = cached_property(lambda self: self._table("timeline"))

    def __repr__(self) -> str:
        return f"<kofn.Run: {self.info['command']}{' sweep' * self.is_sweep}{f' in {self.path}' * bool(self.path)}>"


class StoredRun(Run):
    def __init__(self, path: Path) -> None:
        self.path = self._folder = path
        self.info = read_info(path)

    def _table(self, name: str) -> pd.DataFrame | None:
        path = self._folder / f"{name}.parquet"
        return read_parquet(path).to_pandas() if path.exists() else None

    @cached_property
    def config(self) -> dict[str, Any]:
        return read_config(self._folder / CONFIG)

    @cached_property
    def jobs(self) -> list[Run | None]:
        if not self.is_sweep:
            return []
        rows = zip(self.summary["job"], self.summary["error"], strict=True)
        return [StoredRun(self._folder / name) if pd.isna(error) else None for name, error in rows]

    @cached_property
    def best(self) -> Strategy | None:
        if self.is_sweep:
            return None
        return load_strategy(
            self.config["strategy"] if self.info["command"] == "evaluate" else self._folder / "best.yaml"
        )

    @cached_property
    def plans(self) -> list[Strategy]:
        return [load_strategy(path) for path in sorted(self._folder.glob("plans/*.yaml"))]


def load_run(path: str | os.PathLike[str]) -> Run:
    """Open the folder of a finished run."""
    run = StoredRun(Path(path).expanduser().absolute())
    if run.info["status"] == "running":
        raise InputError(printable(f"{path}: the run is not finished; finish it with: kofn resume {path}"))
    return run
