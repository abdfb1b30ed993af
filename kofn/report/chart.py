"""One chart as inline SVG, with its legend as data for the page."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, MaxNLocator

# Okabe and Ito's colours, which stay distinct with colour blindness; the dashes help in print.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#777777")
_DASHES = ("solid", "dashed", "dotted", "dashdot")
_STYLE: Any = {
    "svg.fonttype": "none",  # users' names stay text
    "text.parse_math": False,
    "font.size": 10.5,
    "font.family": "sans-serif",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
}


class Key(NamedTuple):
    label: str
    colour: str
    symbol: str


@dataclass
class Chart:
    title: str
    caption: str
    legend: list[Key] = field(default_factory=list)
    svg: str = ""

    def series(self, label: str) -> dict[str, Any]:
        """The style of the next line, which goes into the legend."""
        number = len(self.legend)
        colour, dash = COLOURS[number % len(COLOURS)], number % len(_DASHES)
        self.legend.append(Key(label, colour, ("━━", "╍╍", "┅┅", "━╍")[dash]))
        return {"color": colour, "linestyle": _DASHES[dash]}


class Ticks(Formatter):
    """Short labels: 12.5M in place of 12500000, or 95% in place of 0.95."""

    def __init__(self, *, percent: bool = False) -> None:
        self._percent = percent

    def __call__(self, value: float, position: int | None = None) -> str:
        if self._percent:
            return f"{100 * value:.8g}%" if value < 1 + 1e-12 else ""
        for size, suffix in [(1e9, "G"), (1e6, "M"), (1e4, "k")]:
            if abs(value) >= size:
                return f"{value / (1e3 if suffix == 'k' else size):.8g}{suffix}"
        return f"{round(value, 12):,.8g}"


def shortened(name: object, width: int = 26) -> str:
    return text if len(text := str(name)) <= width else "…" + text[1 - width :]


@contextmanager
def drawing(chart: Chart, x: str, y: str, *, names: list[str] | None = None) -> Iterator[Any]:
    """Axes to draw on. A label that begins with "Availability" gets per cent; `names` label the rows of a bar chart."""
    with mpl.rc_context(mpl.rcParamsDefault), mpl.rc_context(_STYLE | {"svg.hashsalt": chart.title}):
        height = max(3.0, 0.7 + 0.24 * len(names or ()))
        figure = Figure(figsize=(4.8, height))
        # Fixed margins: matplotlib's automatic layout draws everything twice.
        left = 0.05 + 0.0175 * max(len(shortened(name)) for name in names) if names else 0.2
        axes = figure.add_axes((left, 0.52 / height, 0.95 - left, 1 - 0.62 / height))
        for axis, label in [(axes.xaxis, x), (axes.yaxis, y)]:
            axis.set_label_text(label)
            axis.set_major_locator(MaxNLocator(4 if axis is axes.xaxis else 5, steps=[1, 2, 2.5, 5, 10], min_n_ticks=3))
            axis.set_major_formatter(Ticks(percent=label.startswith("Availability")))
        if names:
            axes.set_yticks(range(len(names)), [shortened(name) for name in names])
            axes.set_ylim(len(names) - 0.4, -0.6)
            axes.yaxis.grid(visible=False)
        yield axes
        text = io.StringIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser's fonts draw the text
            FigureCanvasSVG(figure).print_svg(text, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = text.getvalue()
    chart.svg = re.sub(r' xmlns(:xlink)?="[^"]*"', "", svg[svg.index("<svg") :], count=2)
