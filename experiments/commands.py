"""The everyday commands, timed whole: python -m experiments.commands"""

import os
import tempfile
from statistics import median

from experiments.measuring import command, markdown

EVALUATE = "evaluate strategy=opportunistic replications=1000"


def main() -> None:
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        with command(*EVALUATE.split(), environment=environment) as first:
            rows = [("the first command, which compiles", f"{first.seconds:.1f}", f"{first.all_bytes / 1e9:.2f}")]
        for line in (f"{EVALUATE} report=false", EVALUATE, "optimize", "optimize search=paper"):
            runs = []
            for _ in range(3):
                with command(*line.split(), environment=environment) as run:
                    runs.append(run)
            seconds, peak = median(run.seconds for run in runs), max(run.all_bytes for run in runs)
            rows.append((f"`kofn {line}`", f"{seconds:.1f}", f"{peak / 1e9:.2f}"))
    print(markdown(("command", "seconds (median of 3)", "GB, all processes"), rows))


if __name__ == "__main__":
    main()
