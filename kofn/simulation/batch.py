"""A piece of work for the kernel. This is all that a Ray worker needs to import."""

from typing import NamedTuple

import numpy as np

from kofn.simulation.layout import EVENT, Tables

_NO_LOG = np.empty(0, EVENT)
_NO_DEMANDS = np.empty(0, np.int64)


class Batch(NamedTuple):
    """The same run of replications for each of `plans`."""

    plans: np.ndarray
    seed: int
    first: int
    replications: int
    measures: int  # how many to return, from the first


def load_kernel() -> None:
    from kofn.simulation.kernel.entry import compiled

    compiled()


def run_batch(tables: Tables, batch: Batch, log: np.ndarray = _NO_LOG, demands: np.ndarray = _NO_DEMANDS) -> np.ndarray:
    """The results, as [plan, replication, measure]. Events and demands are written into the arrays given."""
    from kofn.simulation.kernel.entry import compiled

    results = np.empty((len(batch.plans), batch.replications, batch.measures))
    compiled()(*tables, batch.plans, batch.seed, batch.first, results, log, demands)
    return results
