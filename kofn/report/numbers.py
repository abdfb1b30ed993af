"""Figures rounded to their error."""

import math

from kofn.model.durations import DAYS_A_YEAR


def _decimals(value: float, error: float) -> int:
    """One digit of the error, or two if it starts with 1 or 2; or, where there is none, enough for six of the value."""
    if error > abs(value) * 1e-12:
        return -math.floor(math.log10(error / 3))
    if not math.isfinite(value) or float(value).is_integer():
        return 0
    exact = max(0, 5 - math.floor(math.log10(abs(value))))
    return len(f"{value:.{exact}f}".partition(".")[2].rstrip("0"))


def rounded(value: float, error: float = 0.0) -> str:
    if not math.isfinite(value):
        return "unknown"
    decimals = _decimals(value, error)
    return f"{round(value, decimals) + 0.0:,.{max(decimals, 0)}f}"


def with_error(value: float, error: float, unit: str = "") -> str:
    return f"{rounded(value, error)}{unit}" + (
        f" ± {rounded(error, error)}{unit}" if error > abs(value) * 1e-12 else ""
    )


def percent(share: float, error: float = 0.0) -> str:
    return f"{rounded(100 * share, 100 * error)}%"


def span(days: float) -> str:
    """A duration in the unit that suits it."""
    for unit, size, least in [("year", DAYS_A_YEAR, 2), ("day", 1, 1), ("hour", 1 / 24, 1), ("minute", 1 / 1440, 0)]:
        if days >= least * size:
            amount = float(f"{days / size:.3g}")
            return f"{rounded(amount)} {unit}{'s' * (amount != 1)}"
    return "unknown"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
