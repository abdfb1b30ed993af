"""Records of fleets whose wear is known, drawn without kofn."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import gamma

RECORDS = Path(__file__).with_name("records")
SCALES, SHAPE = np.array([500.0, 400.0, 300.0]), 2.5
MEANS = SCALES * gamma(1 + 1 / SHAPE)
FAILED = 4


def log(*rows):
    """Each row is unit, time, event, and perhaps a state, a cost and a duration."""
    names = ["unit", "time", "event", "state", "cost", "duration"]
    return pd.DataFrame([dict(zip(names, row, strict=False)) for row in rows])


def fleet(units, days, every, *, seed=0, repair_at=None, shapes=SHAPE):
    """A failure is replaced at once, and so is any unit that an inspection finds in state `repair_at` or worse."""
    generator, rows = np.random.default_rng(seed), []
    for unit in range(units):
        rows.append((unit, 0.0, "install", None))
        day, inspection = 0.0, every
        while day < days:
            exits = day + np.cumsum(SCALES * generator.weibull(shapes, 3))
            day, work = exits[-1], "replacement"
            while inspection < min(day, days):
                state = 1 + int((exits < inspection).sum())
                rows.append((unit, inspection, "inspection", state))
                if repair_at and state >= repair_at:
                    day, work = inspection, "repair"
                inspection += every
            if day < days:
                rows += [(unit, day, "failure", None)] if work == "replacement" else []
                rows.append((unit, day, work, 1))
        rows.append((unit, days, "end", None))
    return log(*rows)


def plant(**component):
    """A case of one type, whose one component has four states."""
    rotor = {
        "efficiency": [1, 0.9, 0.8, 0],
        "sojourn": {"dist": "exponential", "mean": "77 d"},
        "repair": {"cost": {"fixed": 100, "per_state": 50}, "duration": "1 d"},
        "replace": {"cost": 1000, "duration": "20 d"},
    }
    return {
        "horizon": "10 y",
        "demand": 1,
        "availability_target": 0.9,
        "max_subsystems": 3,
        "max_teams": 1,
        "types": {"pump": {"price": 5000, "capacity": 1, "components": {"rotor": rotor | component}}},
    }


def assert_recovers(fit, states=(1, 2, 3), errors=3):
    rows = fit.parameters.set_index("state").loc[list(states)]
    assert (abs(rows["scale"] - SCALES[rows.index - 1]) < errors * rows["scale_se"]).all(), rows
    assert (abs(rows["shape"] - SHAPE) < errors * rows["shape_se"]).all(), rows
    assert (rows["scale_se"] < 0.1 * rows["scale"]).all(), rows
