"""The default search on the wind farm at falling budgets: python -m experiments.search_quality [--budgets N ...]"""

import argparse
import time
from functools import cache
from statistics import mean, median

import kofn
from experiments.measuring import judge, markdown

BEST_KNOWN = 12_409_000
judged = cache(judge)


def row(case: kofn.Case, budget: int | None, seeds: range) -> tuple:
    started = time.process_time()
    runs = [kofn.optimize(case, seed=seed, search={"budget": budget}, executor="serial") for seed in seeds]
    seconds = (time.process_time() - started) / len(runs)
    costs, feasible = zip(*(judged(case, run.best) for run in runs), strict=True)
    gaps = [cost / BEST_KNOWN - 1 for cost in costs]
    return (
        f"{budget:,}" if budget else "default",
        f"{mean(run.summary['simulated'] for run in runs):,.0f}",
        f"{seconds:.1f}",
        *(sum(gap <= limit for gap in gaps) for limit in (0.005, 0.001)),
        sum(feasible),
        f"{median(gaps):.2%}",
        f"{max(gaps):.2%}",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--budgets", type=int, nargs="+", default=[0, 30_000, 10_000], help="0 is the default budget")
    parser.add_argument("--seeds", type=int, default=20)
    options, case = parser.parse_args(), kofn.load_case("wind_farm")
    rows = [row(case, budget or None, range(options.seeds)) for budget in options.budgets]
    header = ("budget", "spent", "seconds", "within 0.5%", "within 0.1%", "meet the target", "median gap", "worst")
    print(markdown(header, rows))


if __name__ == "__main__":
    main()
