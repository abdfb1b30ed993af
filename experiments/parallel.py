"""Ray against serial, a sweep's overhead, and a long stream: python -m experiments.parallel"""

import json
import tempfile
from pathlib import Path

import pyarrow.parquet as pq

from experiments.cases import k_out_of_n
from experiments.measuring import command, markdown

SWEEP = "evaluate -m replications=100 strategy.teams=1,2,3,4,5 strategy.inspect_every=range(30,330,30)"


def speed_up(line: str, tiny: str) -> tuple[str, str]:
    """Start-up is what the `tiny` job takes on the same executor, which is enough to start every worker and actor."""

    def seconds(arguments: str, executor: str) -> float:
        with command(*arguments.split(), f"executor={executor}", "report=false") as done:
            return done.seconds

    turns = [[seconds(line, executor) - seconds(tiny, executor) for executor in ("serial", "ray")] for _ in range(2)]
    serial, ray = map(min, zip(*turns, strict=True))
    return f"`{line}`: serial {serial:.0f} s, Ray {ray:.0f} s", f"{serial / ray:.2f} times as fast"


def sweep(more: str) -> tuple[str, str]:
    """Start-up is what a sweep of a few jobs takes, which is enough to wake both workers."""
    seconds, kernel = [], []
    for line in [f"{SWEEP} {more}", "evaluate -m replications=500 seed=0,1"] * 3:
        with command(*line.split(), "executor=ray", "report=false") as done:
            executor = done.run.info["executor"]
        seconds.append(done.seconds)
        kernel.append(executor["kernel_seconds"] / executor["cores"])
    whole, inside = (min(times[::2]) - min(times[1::2]) for times in (seconds, kernel))
    what = f"1,000 evaluations of 100, `{more}`: {whole:.1f} s, of which {inside:.1f} s in the kernel on each core"
    return what, f"{whole / inside:.2f} times its kernel time"


def stream() -> tuple[str, str]:
    with tempfile.TemporaryDirectory() as folder:
        for name, document in zip(("case", "strategy"), k_out_of_n(2, 3, 1, years=2), strict=True):
            Path(folder, name).write_text(json.dumps(document))
        with command(
            "evaluate", f"case={folder}/case", f"strategy={folder}/strategy", "replications=1e7", "executor=ray"
        ) as done:
            rows = pq.read_metadata(f"{done.run.path}/replications.parquet").num_rows
    return (
        f"{rows:,} replications to Parquet, with the report: {done.seconds:.0f} s",
        f"driver {done.driver_bytes / 1e9:.2f} GB",
    )


if __name__ == "__main__":
    rows = [
        speed_up("optimize search.budget=1500000", "optimize search.budget=500"),
        speed_up("evaluate replications=1500000", "evaluate replications=1000"),
    ]
    rows += [sweep("seed=range(20)"), sweep("case.dispatch.cost=range(20)"), stream()]
    print(markdown(("job", "result"), rows))
