"""`auto` against each executor, and the driver's share of a long search: python -m experiments.executors [BUDGET]"""

import statistics
import sys

from experiments.measuring import Command, markdown, timed, use_two_cores

EXECUTORS = ("auto", "serial", "threads", "ray")
LONG_BUDGET = "3000000"


def row(line: str, runs: dict[str, Command]) -> tuple[str, ...]:
    best = min(run.seconds for run in runs.values())
    seconds = (f"{runs[name].seconds:.2f}" if name in runs else "" for name in EXECUTORS)
    return f"`{line}`", *seconds, runs["auto"].run.info["executor"]["name"], f"**{runs['auto'].seconds / best:.2f}**"


def on_each(line: str, turns: int) -> dict[str, Command]:
    rounds = [{name: timed(f"{line} executor={name} report=false") for name in EXECUTORS} for _ in range(turns)]
    return {name: min((runs[name] for runs in rounds), key=lambda run: run.seconds) for name in EXECUTORS}


def long_search(line: str) -> dict[str, Command]:
    """To save minutes, it is run neither serially nor a second time on the executor that `auto` picks."""
    auto = timed(f"{line} report=false")
    runs = {"auto": auto, auto.run.info["executor"]["name"]: auto}
    return runs | {name: timed(f"{line} executor={name} report=false") for name in {"threads", "ray"} - runs.keys()}


def main(budget: str = LONG_BUDGET) -> None:
    use_two_cores()
    timed("evaluate report=false")  # compiles, if need be
    long_line = f"optimize search.budget={budget}"
    jobs = {"evaluate": on_each("evaluate", 3), "optimize": on_each("optimize", 2), long_line: long_search(long_line)}
    print(markdown(("job", *EXECUTORS, "auto picks", "auto / best"), [row(*job) for job in jobs.items()]))

    on_ray, tiny = jobs[long_line]["ray"], "optimize search.budget=1000 executor=ray report=false"
    start_up = statistics.median(timed(tiny).driver_seconds for _ in range(3))
    driver, kernel = on_ray.driver_seconds - start_up, on_ray.run.info["executor"]["kernel_seconds"]
    print(
        f"`{long_line}` on Ray: the driver took {driver:.2f} s of processor time beyond the {start_up:.2f} s of "
        f"a search of 1,000, and the kernel {kernel:.0f} s: **{driver / kernel:.2%}**."
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
