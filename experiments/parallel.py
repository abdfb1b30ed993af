"""A sweep's overhead, and a long stream: python -m experiments.parallel"""

import json
import tempfile
from pathlib import Path

import pyarrow.parquet as pq

from experiments.cases import k_out_of_n
from experiments.measuring import command, markdown, timed, use_two_cores

SWEEP = "evaluate -m replications=100 strategy.teams=1,2,3,4,5 strategy.inspect_every=range(30,330,30)"


def sweep(more: str, executor: str) -> tuple[str, str]:
    """Start-up is what a sweep of two jobs takes, which is enough to wake both workers."""
    lines = f"{SWEEP} {more}", "evaluate -m replications=1000 seed=0,1"
    long, short = (timed(f"{line} executor={executor} report=false") for line in lines)
    whole = long.seconds - short.seconds
    inside = (long.run.info["executor"]["kernel_seconds"] - short.run.info["executor"]["kernel_seconds"]) / 2
    what = f"1,000 evaluations of 100, `{more} executor={executor}`: {whole:.1f} s, {inside:.1f} s in the kernel"
    return what, f"{whole / inside:.2f} times its kernel time on each core"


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
    use_two_cores()
    rows = [sweep("seed=range(20)", "auto"), sweep("case.dispatch.cost=range(20)", "auto"), stream()]
    print(markdown(("job", "result"), rows))
