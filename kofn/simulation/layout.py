"""The flat data that the kernel reads and writes. Importing this does not import numba.

Time is in whole ticks and output in whole quanta, so simultaneous events are exactly simultaneous and no rounding
error builds up.
"""

from typing import NamedTuple

import numpy as np

MAX_HORIZON_TICKS = 2**44
FAR = 2**45  # any duration is cut to this many ticks, which is past every horizon
MAX_QUANTA = 2**54
BLOCK = 128  # steps of a load profile that are skipped or summed at once; their sum fits an int64

# A quantile table has CELLS_AN_OCTAVE knots for each halving of the tail probability, on either side of the median.
OCTAVES = 44
CELL_BITS = 6
KNOTS = (OCTAVES << CELL_BITS) + 1

CONSTANT, TABULATED, EMPIRICAL = range(3)
STEADY, PROFILE, RANDOM = range(3)
SOJOURN, REPLACEMENT, REPAIR, DETECTION, OBSERVATION, HIT, SHOCK, PREPARATION, TRAVEL, DEMAND = range(10)  # streams
START, SERVICING, LEAD_TIME, HISTORY, WEATHER = range(10, 15)


def record(**fields: object) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


# Indices are unsigned, which spares the compiled code a test for negative ones. `*_at` indexes Tables.numbers.
DRAW = record(family="u4", size="u4", values_at="u4", scale="f8")
# One state of one component. `following` is the sojourn that most likely comes next.
STAGE = record(output="i8", sojourn=DRAW, following=DRAW, repair_costs_at="u4", observed_at="u4")
COMPONENT = record(
    name="u4", states="u4", initial_state="u4", first_stage="u4", replacement_cost="f8", replacement=DRAW, repair=DRAW
)
TYPE = record(first_component="u4", components="u4", price="f8")
SHOCK_SOURCE = record(every=DRAW, name="u4", states="u4", probability="f8")
SETTINGS = record(
    horizon="i8",
    hours_a_tick="f8",
    quantum="f8",
    types="u4",
    names="u4",
    shocks="u4",
    demand_kind="u4",
    demand_step="i8",
    demand_values="i8",
    demand_chances_at="u4",
    peak="i8",
    unserved_cost="f8",
    discount="f8",  # the continuous rate for a tick
    inspection_cost="f8",
    detection="f8",
    exact_inspection="?",
    arrival_inspects="?",
    dispatch_cost="f8",
    access_cost="f8",
    preparation=DRAW,
    travel=DRAW,
)


class Tables(NamedTuple):
    """A case, flattened."""

    settings: np.ndarray
    types: np.ndarray
    components: np.ndarray
    stages: np.ndarray
    shocks: np.ndarray
    numbers: np.ndarray  # quantiles, repair costs and cumulative chances
    loads: np.ndarray  # in quanta
    block_peaks: np.ndarray


# A plan is a strategy as one row of integers: counts, three thresholds for each name, the interval in ticks, teams.

# A replication's result is one row of these, followed by the failures of each component name.
MEASURES = (
    "availability",
    "cost",
    "maintenance_cost",
    "replacement_cost",
    "repair_cost",
    "dispatch_cost",
    "access_cost",
    "inspection_cost",
    "unserved_cost",
    "failures",
    "repairs",
    "dispatches",
    "outages",
    "unserved",
    "lost_load_hours",
    "team_utilisation",
)
(
    AVAILABILITY,
    COST,
    MAINTENANCE_COST,
    REPLACEMENT_COST,
    REPAIR_COST,
    DISPATCH_COST,
    ACCESS_COST,
    INSPECTION_COST,
    UNSERVED_COST,
    FAILURES,
    REPAIRS,
    DISPATCHES,
    OUTAGES,
    UNSERVED,
    LOST_LOAD_HOURS,
    TEAM_UTILISATION,
    FIRST_NAME,
) = range(len(MEASURES) + 1)

EVENTS = (
    "start",
    "wear",
    "failure",
    "shock",
    "inspection",
    "call",
    "dispatch",
    "arrival",
    "open",
    "repair",
    "replacement",
    "restart",
    "home",
)
(
    STARTED,
    WORE,
    FAILED,
    SHOCKED,
    INSPECTED,
    CALLED,
    DISPATCHED,
    ARRIVED,
    OPENED,
    REPAIRING,
    REPLACING,
    RESTARTED,
    WENT_HOME,
) = range(len(EVENTS))
EVENT = record(
    time="i8",
    event="i4",
    subsystem="i4",
    component="i4",
    state="i4",
    output="i8",
    cost="f8",
    open_calls="i4",
    teams_idle="i4",
    teams_travelling="i4",
)
