"""The offshore farm beside WOMBAT, and at ten times its size: python -m experiments.offshore_speed"""

import shutil
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from wombat import Simulation
from wombat.core.library import DINWOODIE, load_yaml

import kofn
from experiments.measuring import markdown
from kofn.report.numbers import with_error

CONFIGURATION = "base_100pct_reduction.yaml"  # the one in which a failure stops a turbine
TURBINE_HOURS = 80 * 10 * 8760
REPLICATIONS = 1000


class Outcome(NamedTuple):
    seconds: float  # of processor time, for one replication
    cells: list[str]


def wombat(*, keeps_failing: bool) -> Outcome:
    """Only the simulation is timed, not its set-up or its metrics."""
    with tempfile.TemporaryDirectory() as folder:
        library = shutil.copytree(DINWOODIE, Path(folder, "library"))  # WOMBAT writes its logs there
        if keeps_failing:
            # With this flag a turbine never fails again once it has had a major replacement.
            turbine = library / "turbines/vestas_v90_100pct_reduction.yaml"
            turbine.write_text(turbine.read_text().replace("replacement: true", "replacement: false"))
        configuration = load_yaml(library / "project/config", CONFIGURATION)
        del configuration["library"]
        simulation = Simulation(library, configuration, random_seed=0)
        started = time.process_time()
        simulation.env.run()
        seconds = time.process_time() - started
        simulation.env.convert_logs_to_pqt()
        simulation.initialize_metrics()
    metrics, events = simulation.metrics, simulation.metrics.events
    available = metrics.time_based_availability("project", "windfarm").iloc[0, 0]
    energy = metrics.production_based_availability("project", "windfarm").iloc[0, 0]
    failed = events[events.action == "repair request"].set_index("request_id").env_time
    mended = events[events.action == "repair complete"].set_index("request_id").env_time
    down = (mended.reindex(failed.index, fill_value=simulation.env.now) - failed).sum() / TURBINE_HOURS
    shares = [f"{100 * share:.1f}" for share in (available, energy, down, 1 - available - down)]
    return Outcome(seconds, [*shares, f"{len(failed):,}"])


def like_wombat() -> tuple[kofn.Case, dict[str, Any]]:
    """The bundled farm has WOMBAT's turbines. This gives it WOMBAT's weather, shifts and charters as well."""
    hours = pd.read_parquet(DINWOODIE / "weather/alpha_ventus_weather_2002_2014.pqt")
    hours = hours[hours.datetime.dt.year.between(2003, 2012) & (hours.datetime.dt.strftime("%m-%d") != "02-29")]
    farm = kofn.load_case("offshore").to_dict()
    columns = {"wind_ms": hours.windspeed.tolist(), "wave_m": hours.waveheight.tolist()}
    farm["weather"] = {"step": "1 h", "columns": columns}
    # WOMBAT's shift is 7 to 19, with no travel. Putting a crew on and off takes 15 or 30 minutes each way.
    farm["dispatch"]["shift"] = [7.25, 18.75]
    farm["crews"]["field_support"]["shift"] = [7.5, 18.5]
    farm["crews"]["heavy_lift"]["stay"] = "30 d"
    charters = {name: {"wait_for": 3} for name in farm["crews"]}
    return kofn.load_case(farm), {"subsystems": {"v90": 80}, "teams": 3, "crews": charters}


def seconds_a_replication(*runs: Callable[[], kofn.Run]) -> list[float]:
    """The least processor time of each, over alternating rounds."""
    best = [float("inf")] * len(runs)
    for _ in range(3):
        for number, run in enumerate(runs):
            started = time.process_time()
            replications = run().summary["replications"]
            best[number] = min(best[number], (time.process_time() - started) / replications)
    return best


def ours() -> Outcome:
    case, plan = like_wombat()

    def run() -> kofn.Run:
        return kofn.evaluate(case, plan, REPLICATIONS, executor="serial")

    rows = run().replications
    serviced = rows.services * 60 / TURBINE_HOURS
    shares = (rows.unit_availability, rows.energy_availability, 1 - rows.unit_availability - serviced, serviced)
    cells = [with_error(column.mean(), column.sem()) for column in (*(100 * s for s in shares), rows.failures)]
    return Outcome(seconds_a_replication(run)[0], cells)


def beside_wombat() -> str:
    outcomes = {
        "kofn": ours(),
        "WOMBAT as shipped": wombat(keeps_failing=False),
        "WOMBAT, `replacement: false`": wombat(keeps_failing=True),
    }
    rows = [
        (name, f"{outcome.seconds:.3g}", f"{outcome.seconds / outcomes['kofn'].seconds:,.0f}", *outcome.cells)
        for name, outcome in outcomes.items()
    ]
    shares = ("time availability, %", "energy availability, %", "down for failures, %", "down for services, %")
    return markdown(("simulator", "seconds a replication", "ratio", *shares, "failures"), rows)


def with_services_held() -> str:
    """WOMBAT never puts a service down. In kofn a failure is such a job, so one stands in for the service here."""
    case, plan = like_wombat()
    held = case.to_dict() | {"weather": case.weather, "services": {}}
    held["types"]["v90"]["components"]["service"] = {"failures_per_year": 1, "replace": {"cost": 0, "duration": "60 h"}}
    rows = []
    for name, farm in [("put down between shifts", case), ("held to its end", held)]:
        percent = 100 * kofn.evaluate(farm, plan, REPLICATIONS, executor="serial").replications.unit_availability
        rows.append((name, with_error(percent.mean(), percent.sem()), f"{percent.std():.2f}"))
    return markdown(("kofn, with the service", "time availability, %", "standard deviation of one replication"), rows)


def _farm_times(factor: int) -> Callable[[], kofn.Run]:
    bundled = kofn.load_case("offshore")
    farm = bundled.to_dict() | {"weather": bundled.weather, "max_teams": 3 * factor}
    farm["types"]["v90"]["owned"] = 80 * factor
    for crew in farm["crews"].values():
        crew["max_teams"] = factor
    crews = {name: {"teams": factor} for name in farm["crews"]}
    case, plan = kofn.load_case(farm), {"subsystems": {"v90": 80 * factor}, "teams": 3 * factor, "crews": crews}
    return lambda: kofn.evaluate(case, plan, REPLICATIONS // factor, executor="serial")


def ten_times_the_farm() -> str:
    small, large = seconds_a_replication(_farm_times(1), _farm_times(10))
    rows = [
        ("80", "3, 1, 1", f"{1e3 * small:.2f}", 1),
        ("800", "30, 10, 10", f"{1e3 * large:.2f}", f"{large / small:.1f}"),
    ]
    return markdown(("turbines", "teams of each kind", "ms a replication", "ratio"), rows)


if __name__ == "__main__":
    print(beside_wombat(), with_services_held(), ten_times_the_farm(), sep="\n")
