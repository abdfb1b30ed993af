"""The default search on the wind farm, seeds 0 to 19, at falling budgets: python -m experiments.search_quality"""

from concurrent.futures import ProcessPoolExecutor
from statistics import median

import kofn
from experiments.measuring import judge, markdown

BEST_KNOWN = 12_409_000
BUDGETS = {"default": None, "60,000": 60_000, "30,000": 30_000, "10,000": 10_000}


def one_run(seed: int, budget: int | None) -> tuple[float, bool, int]:
    case = kofn.load_case("wind_farm")
    run = kofn.optimize(case, seed=seed, search={"budget": budget}, executor="serial")
    cost, feasible = judge(case, run.best)
    return 100 * (cost / BEST_KNOWN - 1), feasible, run.summary["simulated"]


def main() -> None:
    rows = []
    with ProcessPoolExecutor() as pool:
        for label, budget in BUDGETS.items():
            gaps, feasible, spent = zip(*pool.map(one_run, range(20), [budget] * 20), strict=True)
            within = [sum(gap <= limit for gap in gaps) for limit in (0.5, 0.1)]
            rows.append((label, f"{max(spent):,}", *within, sum(feasible), f"{median(gaps):.2f}%", f"{max(gaps):.2f}%"))
    print(
        markdown(("budget", "most spent", "within 0.5%", "within 0.1%", "meet the target", "median gap", "worst"), rows)
    )


if __name__ == "__main__":
    main()
