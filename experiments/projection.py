"""Measures what tasks, actors and the driver cost, and projects speed-ups: python -m experiments.projection

The driver is one thread, so N cores take at least max(driver time, kernel time / N). A search must also wait out its
chain of rounds: each is a call to an actor and then a task.
This one benchmark looks inside kofn, because those costs cannot be told apart from outside.
"""

import asyncio
import tempfile
import time
from collections import Counter
from typing import Any, NamedTuple
from unittest.mock import patch

import kofn
from experiments.measuring import markdown
from kofn.model.job import ExecutorChoice
from kofn.runtime.paths import PathEngine
from kofn.runtime.ray_executor import task_seconds
from kofn.runtime.startup import open_executor
from kofn.search.path import PathActor
from kofn.search.regions import RegionTable
from kofn.simulation.batch import Batch
from kofn.simulation.simulator import Simulator

CORES = (2, 16, 128, 1024)
CALLS = 500


class Cost(NamedTuple):
    wait: float  # seconds from asking to the answer
    driver: float  # seconds of the driver's processor


async def _cost(call: Any) -> Cost:
    await call()
    waits, started = [], time.process_time()
    for _ in range(CALLS):
        asked = time.perf_counter()
        await call()
        waits.append(time.perf_counter() - asked)
    return Cost(sorted(waits)[CALLS // 2], (time.process_time() - started) / CALLS)


def ray_costs() -> tuple[Cost, Cost]:
    """Of a task with one replication, and of a call to an actor."""
    simulator = Simulator(kofn.load_case("wind_farm"))
    batch = Batch(simulator.plan(kofn.load_strategy("published")), 0, 0, 1, 2)

    async def measure(executor: Any) -> tuple[Cost, Cost]:
        with executor.actor(RegionTable) as table:
            return await _cost(lambda: executor.simulate(simulator, batch)), await _cost(lambda: table.call("clear"))

    with open_executor(ExecutorChoice(name="ray"), 0) as executor:
        return asyncio.run(measure(executor))


def search_speed_ups(search: dict[str, Any], task: Cost, actor: Cost) -> tuple[list[float], str]:
    """From a serial run, watched for the rounds of the longest path in each stage and the time inside paths."""
    rounds: Counter[PathActor] = Counter()
    totals: Counter[str] = Counter()
    advance, run_paths = PathActor.advance, PathEngine.run_paths

    def timed_advance(self: PathActor, answer: Any) -> Any:
        started, result = time.thread_time(), advance(self, answer)
        rounds[self] += 1
        totals["paths"] += time.thread_time() - started
        return result

    async def counted_stage(self: PathEngine, paths: list[Any]) -> None:
        await run_paths(self, paths)
        totals.update(chain=max(rounds.values()), rounds=rounds.total())
        rounds.clear()

    with patch.object(PathActor, "advance", timed_advance), patch.object(PathEngine, "run_paths", counted_stage):
        started, run = time.thread_time(), kofn.optimize("wind_farm", search=search, executor="serial")
    serial, kernel = time.thread_time() - started, run.info["executor"]["kernel_seconds"]
    own, a_round = serial - kernel - totals["paths"], kernel / totals["rounds"]
    speed_ups = []
    for cores in CORES:
        length = task_seconds(kernel / totals["chain"], cores, cores)
        driver = own + totals["rounds"] * actor.driver + kernel / length * task.driver
        chain = totals["chain"] * (actor.wait + task.wait + totals["paths"] / totals["rounds"] + min(length, a_round))
        bounds = {
            "cores": (kernel + totals["paths"] + driver) / cores,
            "the driver": driver,
            "the chain of rounds": chain,
        }
        speed_ups.append(serial / max(bounds.values()))
    return speed_ups, max(bounds, key=bounds.__getitem__)


def sweep_speed_ups(task: Cost) -> dict[str, list[float]]:
    with tempfile.TemporaryDirectory() as folder:
        sweep = [
            "experiments/paper/table_5.yaml",
            "replications=100",
            "seed=range(1000)",
            "executor=serial",
            "report=false",
        ]
        started, run = time.thread_time(), kofn.run_experiment(*sweep, f"out={folder}/run")
        serial, kernel = time.thread_time() - started, run.info["executor"]["kernel_seconds"]
    own, rows = (serial - kernel) / 1000, {}
    print(f"A sweep's job takes {1e3 * own:.1f} ms of the driver, and a replication {10 * kernel:.0f} µs.")
    for label, job in [("100 replications a job", kernel / 1000), ("10 s of kernel a job", 10.0)]:
        drivers = {cores: own + job / task_seconds(64 * job * cores, cores, cores) * task.driver for cores in CORES}
        rows[f"sweep, {label}"] = [(job + own) / max(driver, (job + driver) / n) for n, driver in drivers.items()]
    return rows


def main() -> None:
    task, actor = ray_costs()
    for name, cost in [("A task", task), ("A call to an actor", actor)]:
        print(f"{name} takes {1e3 * cost.wait:.1f} ms, and {1e3 * cost.driver:.1f} ms of the driver's processor.")
    rows = []
    for label, search in [("default search", {}), ("search, budget 1,500,000", {"budget": 1_500_000})]:
        speed_ups, limit = search_speed_ups(search, task, actor)
        rows.append((label, *(f"{x:.1f}" for x in speed_ups), limit))
    rows += [
        (label, *(f"{x:.1f}" for x in speed_ups), "the driver") for label, speed_ups in sweep_speed_ups(task).items()
    ]
    print(markdown(("job", *(f"{cores:,} cores" for cores in CORES), "the limit"), rows))


if __name__ == "__main__":
    main()
