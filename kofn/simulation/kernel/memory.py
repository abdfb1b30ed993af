"""The arrays that a batch needs. The kernel itself allocates nothing."""

import numpy as np

from kofn.simulation import layout, measures
from kofn.simulation.kernel import world
from kofn.simulation.kernel.world import World

# The kernel takes these on trust.
ELEMENTS = World(
    case=layout.SETTINGS,
    types=layout.TYPE,
    components=layout.COMPONENT,
    stages=layout.STAGE,
    shocks=layout.SHOCK_SOURCE,
    kinds=layout.KIND,
    windows=layout.WINDOW,
    services=layout.SERVICE,
    owned=layout.OWNED,
    pasts=layout.PAST,
    resource=layout.RESOURCE,
    numbers=np.float64,
    loads=np.int64,
    block_peaks=np.int64,
    batch=world.BATCH,
    plans=np.int64,
    pauses=np.int64,
    state=world.STATE,
    units=world.UNIT,
    parts=world.PART,
    crews=world.CREW,
    teams=world.TEAM,
    links=world.LINK,
    chores=world.CHORE,
    shelves=world.SHELF,
    shock_states=world.SHOCK_STATE,
    service_intervals=np.int64,
    calendar=np.int64,
    service_calls=np.int64,
    opportunities=np.int64,
    spare_slots=np.int32,
    orders=np.int64,
    finished=np.int32,
    troubled=np.int64,
    troubled_ticks=np.int64,
    tally=np.float64,
    results=np.float64,
    items=layout.ITEM,
    log=layout.EVENT,
    demands=np.int64,
)


def working_memory(tables: layout.Tables, plans: np.ndarray) -> dict[str, np.ndarray]:
    """With room for the largest of `plans`."""
    starts = tables.settings[0]["plan"]
    kinds, services, most = len(tables.kinds), len(tables.services), plans.max(axis=0).tolist()
    counts = plans[:, starts["subsystems"] :][:, : len(tables.types)]
    units, parts = int(counts.sum(axis=1).max()), int((counts @ tables.types["components"]).max())
    teams = sum(most[starts["teams"] :][:kinds])
    slots = units + len(tables.shocks) + services + teams + kinds + 2
    sizes = {
        "state": 1,
        "units": units,
        "parts": parts,
        "crews": kinds,
        "teams": slots,
        "links": (kinds + 1) * (units + 2) + slots,
        "chores": units * services,
        "shelves": len(tables.components),
        "shock_states": len(tables.shocks),
        "service_intervals": services,
        "calendar": 4 * slots,
        "service_calls": 4 * (units + 1) * kinds if services else 0,
        "opportunities": kinds * (units // 64 + 1),
        "spare_slots": slots,
        "orders": parts + sum(most[starts["stock"] :]) * len(tables.types),
        "finished": units,
        "troubled": world.NO_TEAM + 1,
        "troubled_ticks": world.NO_TEAM + 1,
        "tally": measures.FIRST_NAME + int(tables.settings[0]["names"]) + kinds * measures.EACH_KIND,
    }
    return {name: np.empty(size, getattr(ELEMENTS, name)) for name, size in sizes.items()}
