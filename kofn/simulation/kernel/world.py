"""Everything that one replication reads and changes."""

from typing import NamedTuple

import numpy as np

from kofn.simulation.kernel.compiler import Record
from kofn.simulation.layout import record

RUNNING, DOWN, HELD = range(3)  # DOWN: failed and waiting for a team
WANTS_CALL, WANTS_WORK = 1, 2  # some component is above its preventive, or its opportunistic, threshold
NOBODY = -1

# A subsystem ages only while it runs, so its components fall due on its own clock: the time less `stopped_for`.
UNIT = record(
    status="u4",
    first_part="u4",
    end_part="u4",
    next_part="u4",  # the next to wear; while held, the next for the team to look at
    condition="u4",  # WANTS_* by the true states
    recorded="u4",  # WANTS_* by the recorded states
    before="u4",  # neighbours in a queue of calls
    after="u4",
    called_at="i8",  # NOBODY with no open call
    stopped_at="i8",
    stopped_for="i8",
    output="i8",
    stream="i8",
)
PART = record(
    component="u4",
    state="u4",
    recorded="u4",
    preventive="u4",
    opportunistic="u4",
    restore_to="u4",
    failed_state="u4",
    first_stage="u4",
    is_last="?",  # of its subsystem; a loop that ends on this is not vectorised, which would slow one so short
    due="i8",
    output="i8",
    stream="i8",
    drawn_from="u4",
    drawn="f8",  # the next sojourn, unscaled, if it comes from the table at `drawn_from`
    sojourns="u8",  # the random streams' positions
    replacements="u8",
    repairs="u8",
)
SHOCK_STATE = record(intervals="u8", count="i8")
STATE = record(
    now="i8",
    key="u8",  # of this replication's random streams
    units="u4",
    leaves="u4",  # of the calendar
    first_team_slot="u4",
    inspection_slot="u4",
    interval="i8",
    teams="i8",
    prices="f8",
    idle="i8",
    travelling="i8",
    arriving="i8",  # sent with no delay: due in this instant, without a place in the calendar
    on_site="i8",  # and free
    free_slots="u4",
    finished="u4",
    busy_ticks="i8",
    open_calls="i8",
    opportunities="i8",
    inspections="i8",
    preparations="u8",
    travels="u8",
    output="i8",
    supplied="i8",  # the output since `supplied_since`, capped at peak demand
    supplied_since="i8",
    in_outage="?",
    down_ticks="i8",
    tracing="?",
    logged="i8",
)


class World(NamedTuple):
    # The case
    case: Record
    types: np.ndarray
    components: np.ndarray
    stages: np.ndarray
    shocks: np.ndarray
    numbers: np.ndarray
    loads: np.ndarray
    block_peaks: np.ndarray
    # The replication
    state: Record
    units: np.ndarray  # followed by the heads of the two queues of calls
    parts: np.ndarray
    shock_states: np.ndarray
    calendar: np.ndarray
    free_slots: np.ndarray  # places in the calendar for travelling teams
    finished: np.ndarray  # subsystems whose action ended in this instant
    opportunities: np.ndarray  # a bit for each subsystem whose record wants work
    # Its results
    tally: np.ndarray
    log: np.ndarray
