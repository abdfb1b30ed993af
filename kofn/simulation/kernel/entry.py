"""The one function that Python calls."""

from collections.abc import Callable
from functools import cache

import numba
import numpy as np

from kofn.simulation import layout
from kofn.simulation.kernel.cache import load_or_compile
from kofn.simulation.kernel.compiler import on_the_stack
from kofn.simulation.kernel.replication import run
from kofn.simulation.kernel.start import install, start
from kofn.simulation.kernel.streams import replication_key
from kofn.simulation.kernel.supply import load_in_step
from kofn.simulation.kernel.world import PART, SHOCK_STATE, STATE, UNIT, World


def _replicate(
    settings: np.ndarray,
    types: np.ndarray,
    components: np.ndarray,
    stages: np.ndarray,
    shocks: np.ndarray,
    numbers: np.ndarray,
    loads: np.ndarray,
    block_peaks: np.ndarray,
    plans: np.ndarray,
    seed: int,
    first: int,
    results: np.ndarray,
    log: np.ndarray,
    demands: np.ndarray,
) -> None:
    """Fill results[plan, replication], as much of `log` as fits, and the last replication's first `demands`."""
    case, units, parts = on_the_stack(settings), 0, 0
    for plan in plans:
        plan_units, plan_parts = 0, 0
        for index in range(case.types):
            plan_units += plan[index]
            plan_parts += plan[index] * types[index].components
        units, parts = max(units, plan_units), max(parts, plan_parts)
    world = World(
        case,
        types,
        components,
        stages,
        shocks,
        numbers,
        loads,
        block_peaks,
        on_the_stack(np.zeros(1, STATE)),
        np.empty(units + 2, UNIT),
        np.empty(parts, PART),
        np.empty(len(shocks), SHOCK_STATE),
        np.empty(4 * (2 * units + len(shocks) + 1), np.int64),
        np.empty(units, np.uint32),
        np.empty(units, np.uint32),
        np.empty(units // 64 + 1, np.int64),
        np.empty(layout.FIRST_NAME + case.names),
        log,
    )
    world.state.tracing = len(log) > 0
    for index in range(len(plans)):
        install(world, plans[index])
        for replication in range(results.shape[1]):
            start(world, replication_key(seed, first + replication))
            run(world)
            for column in range(results.shape[2]):
                results[index, replication, column] = world.tally[column]
    for step in range(len(demands)):
        demands[step] = load_in_step(world, step)


def _array(dtype: object, dimensions: int = 1, *, readonly: bool = True) -> numba.types.Array:
    return numba.types.Array(numba.from_dtype(np.dtype(dtype)), dimensions, "C", readonly=readonly)  # type: ignore


@cache
def compiled() -> Callable[..., None]:
    tables = [layout.SETTINGS, layout.TYPE, layout.COMPONENT, layout.STAGE, layout.SHOCK_SOURCE, "f8", "i8", "i8"]
    signature = (
        *map(_array, tables),  # read-only, as they come from Ray's object store
        _array("i8", 2),
        numba.int64,
        numba.int64,
        _array("f8", 3, readonly=False),
        _array(layout.EVENT, readonly=False),
        _array("i8", readonly=False),
    )
    return load_or_compile(_replicate, signature)
