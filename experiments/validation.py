"""Writes docs/validation.md: python -m experiments.validation"""

from pathlib import Path

from experiments.measuring import markdown
from kofn.report.numbers import rounded, with_error
from tests.known_answers import SOURCES

INTRODUCTION = """\
# Validation

kofn beside figures that it had no hand in. `python -m experiments.validation` writes this page, and the tests require
every row to be within four standard errors. ± is one standard error; where the source has an error of its own, the
distance counts both.

"""
MORE = """
The test system runs for ten cycles of its load, so that the all-new start weighs little. The wind farm rows check the
reading of the [model](model.md), and are not the paper's figures.

## What else the tests show

| claim | how | in `tests/simulation/` |
| --- | --- | --- |
| The kernel follows the model. | On generated cases that use every feature, each replication equals that of a plain reference simulator fed the same random numbers. | `test_generated_cases.py` |
| Ties and edges are right. | Both follow timelines worked out step by step. | `test_timelines.py` |
| The draws have the stated distributions. | Four million draws of each family pass tests of fit, of the mean and of the tail out to 1 in 100,000. Streams are uncorrelated. | `test_draws.py` |
| Errors are honest. | Standard errors match the scatter between seeds, and 95% intervals cover an exact value about that often, for frequent and for rare outages. | `test_estimates.py` |
| An unused feature changes nothing. | Each gives identical bits at its neutral value. | `test_estimates.py` |
"""  # noqa: E501


def main() -> None:
    rows = [
        (c.what, rounded(c.expected), with_error(c.value, c.se), f"{c.errors_apart:.1f}", source.__doc__)
        for source in SOURCES
        for c in source()
    ]
    table = markdown(("measure", "expected", "kofn", "errors apart", "source"), rows)
    (Path(__file__).parents[1] / "docs/validation.md").write_text(INTRODUCTION + table + MORE, encoding="utf-8")


if __name__ == "__main__":
    main()
