"""Small cases for tests, as plain data."""

import os
import subprocess
import sys


def exponential(mean):
    return {"dist": "exponential", "mean": mean}


def component(sojourn=10, replace=2, efficiency=(1, 0), repair=1, **more):
    """Replacing costs 1,000. Repairing costs 100, and 10 for each state regained."""
    return {
        "efficiency": list(efficiency),
        "sojourn": sojourn,
        "replace": {"cost": 1000, "duration": replace},
        "repair": {"cost": {"fixed": 100, "per_state": 10}, "duration": repair},
        **more,
    }


def kind(capacity=1, price=5000, **components):
    return {"price": price, "capacity": capacity, "components": components or {"part": component()}}


def case(types=None, **keys):
    fixed = {"horizon": 100, "demand": 1, "availability_target": 0.9, "max_subsystems": 20, "max_teams": 20}
    return fixed | {"types": types or {"a": kind()}} | keys


def strategy(teams=1, inspect_every="never", thresholds=None, **subsystems):
    names = ("preventive", "opportunistic", "restore_to")
    levels = {name: dict(zip(names, values, strict=True)) for name, values in (thresholds or {}).items()}
    return {"subsystems": subsystems or {"a": 1}, "teams": teams, "inspect_every": inspect_every, "thresholds": levels}


def small_plant(**keys):
    """Few enough strategies to try them all."""

    def make(capacity, price, scale):
        wear = {"dist": "weibull", "scale": scale, "shape": 2}
        return kind(capacity, price, rotor=component(wear, exponential(8), (1, 0.9, 0.6, 0), exponential(2)))

    plant = {
        "horizon": 1000,
        "demand": 3,
        "availability_target": 0.93,
        "max_subsystems": 4,
        "max_teams": 2,
        "inspection": {"cost": 40, "step": 25, "max_steps": 3},
        "dispatch": {"cost": 200, "access_cost": 30, "travel": exponential(3)},
    }
    return case({"small": make(1, 2500, 90), "large": make(2, 5500, 70)}, **plant | keys)


KOFN = [sys.executable, "-m", "kofn"]


def kofn_command(*arguments, cwd, status=0, env=None):
    done = subprocess.run(
        [*KOFN, *map(str, arguments)],
        cwd=cwd,
        capture_output=True,
        text=True,
        env=os.environ | (env or {}),
        timeout=200,
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done
