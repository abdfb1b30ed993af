"""Writes docs/validation.md: python -m experiments.validation"""

from collections.abc import Callable, Iterable
from pathlib import Path

from experiments.known_answers import SOURCES
from experiments.known_answers.check import Check
from experiments.measuring import markdown
from kofn.report.numbers import rounded, with_error

HERE = Path(__file__).parent


def _table(sources: Iterable[Callable[[], Iterable[Check]]]) -> str:
    rows = [
        (c.what, rounded(c.expected, c.expected_se), with_error(c.value, c.se), f"{c.errors_apart:.1f}", source.__doc__)
        for source in sources
        for c in source()
    ]
    return markdown(("measure", "expected", "kofn", "errors apart", "source"), rows)


def main() -> None:
    tables = {name: _table(sources) for name, sources in SOURCES.items()}
    page = (HERE / "known_answers/page.md").read_text(encoding="utf-8")
    text = page.format(**{name: table.rstrip() for name, table in tables.items()})
    (HERE.parent / "docs/validation.md").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
