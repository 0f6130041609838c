"""The figures of an agreement report."""

import math
from collections.abc import Sequence
from typing import Any

from ira.report.canvas import BLUE, FONT_SIZE, label, new_figure, tidy
from ira.report.document import number
from ira.tables.statistics import Estimate


def interval_plot(rows: Sequence[tuple[str, Estimate]], axis: str) -> Any:
    """A point and a bar for each named estimate."""
    figure = new_figure(0.7 + 0.24 * len(rows), 6)
    axes = figure.subplots()
    for position, (_, result) in enumerate(rows):
        axes.plot([result.low, result.high], [position] * 2, color=BLUE, linewidth=1.6, solid_capstyle="butt")
        axes.plot(result.estimate, position, "o", color=BLUE, markersize=4.5, clip_on=False)
        text = f"{number(result.estimate, 2)} ({number(result.low, 2)} to {number(result.high, 2)})"
        text = "undefined" if math.isnan(result.estimate) else text
        axes.text(1.02, position, text, transform=axes.get_yaxis_transform(), va="center", size=FONT_SIZE - 1)
    lowest = min([0, *(x for _, result in rows for x in (result.low, result.estimate) if x == x)])
    axes.axvline(0, color="black", linewidth=0.6, linestyle="--")
    axes.set(xlim=(lowest - 0.04, 1.02), ylim=(len(rows) - 0.5, -0.5))
    axes.set_yticks(range(len(rows)), [label(name) for name, _ in rows])
    axes.grid(axis="x", linewidth=0.3, color="#dddddd")
    tidy(axes, x=axis)
    axes.tick_params(axis="y", length=0, labelsize=FONT_SIZE)
    return figure
