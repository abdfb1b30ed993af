"""A piece of work for the kernel. This is all that a Ray worker needs to import."""

from typing import NamedTuple

import numpy as np

from kofn.simulation.layout import EVENT, FIRST_NAME, Tables

_NO_LOG = np.empty(0, EVENT)
_NO_DEMANDS = np.empty(0, np.int64)


class Batch(NamedTuple):
    """Replications `first` to `first + replications - 1` of each of `plans`."""

    plans: np.ndarray
    seed: int
    first: int
    replications: int


def load_kernel() -> None:
    from kofn.simulation.kernel.entry import compiled

    compiled()


def run_batch(tables: Tables, batch: Batch, log: np.ndarray = _NO_LOG, demands: np.ndarray = _NO_DEMANDS) -> np.ndarray:
    """The measures, as [plan, replication, measure]. Events and demands are written into the arrays given."""
    from kofn.simulation.kernel.entry import compiled

    names = (batch.plans.shape[1] - len(tables.types) - 2) // 3
    results = np.empty((len(batch.plans), batch.replications, FIRST_NAME + names))
    compiled()(*tables, batch.plans, batch.seed, batch.first, results, log, demands)
    return results
