"""A piece of work for the kernel. This is all that a Ray worker needs to import."""

from typing import NamedTuple

import numpy as np

from kofn.simulation.kernel.memory import working_memory
from kofn.simulation.kernel.world import BATCH, World
from kofn.simulation.layout import EVENT, ITEM, Tables


class Batch(NamedTuple):
    """The same run of replications for each of `plans`."""

    plans: np.ndarray
    seed: int
    first: int
    replications: int
    measures: int  # how many to return, from the first


class Details(NamedTuple):
    """What else to find out. The kernel writes into these arrays, but for `pauses`."""

    log: np.ndarray = np.empty(0, EVENT)  # as many events as fit
    demands: np.ndarray = np.empty(0, np.int64)  # in the last replication's first steps
    items: np.ndarray = np.empty(0, ITEM)  # [replication, item]; the log must then hold the events between two pauses
    pauses: np.ndarray = np.empty(0, np.int64)  # times before the horizon at which to take the measures too


def load_kernel(extended: bool = False) -> None:
    from kofn.simulation.kernel.entry import compiled

    compiled(extended)


def is_extended(tables: Tables, plans: np.ndarray) -> bool:
    """Whether they need the extended build of the kernel."""
    settings = tables.settings[0]
    if settings["extended"]:
        return True
    return bool(plans[:, settings["plan"]["wait_for"]].max() > 1 or plans[:, settings["plan"]["call_below"]].any())


def run_in_detail(tables: Tables, batch: Batch, details: Details) -> tuple[np.ndarray, int]:
    """The results as [plan, replication, pause, measure], and how many events are in the log."""
    from kofn.simulation.kernel.entry import compiled

    plans = np.ascontiguousarray(batch.plans, np.int64)
    pauses = np.append(details.pauses, tables.settings["horizon"])
    results = np.empty((len(plans), batch.replications, len(pauses), batch.measures))
    sizes = {
        "plans": len(plans),
        "plan_width": plans.shape[1],
        "seed": batch.seed,
        "first": batch.first,
        "replications": batch.replications,
        "measures": batch.measures,
        "pauses": len(pauses),
        "log_room": len(details.log),
        "itemises": details.items.size > 0,
        "demands": len(details.demands),
    }
    world = World(
        *tables,
        batch=np.array([tuple(sizes[name] for name in BATCH.names or ())], BATCH),
        plans=plans.ravel(),
        pauses=pauses,
        **working_memory(tables, plans),
        results=results.ravel(),
        items=details.items.ravel(),
        log=details.log,
        demands=details.demands,
    )
    return results, compiled(is_extended(tables, plans))(world)


def run_batch(tables: Tables, batch: Batch) -> np.ndarray:
    """The results, as [plan, replication, measure]."""
    results, _ = run_in_detail(tables, batch, Details())
    return results[:, :, 0]
