"""The figures of an agreement report."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ira._types import Floats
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


def heat_map(matrix: Floats, names: Sequence[str], statistic: str) -> Any:
    """Agreement between each two raters, on a colour scale that is even in lightness."""
    size = len(names)
    side = min(2 + 0.35 * size, 6.2)
    figure = new_figure(side, side + 1)
    axes = figure.subplots()
    lowest = float(np.fmin.reduce(matrix, axis=None, initial=0))
    image = axes.imshow(matrix, cmap="cividis", vmin=lowest, vmax=1)
    for (row, column), value in np.ndenumerate(matrix) if size <= 14 else ():
        colour = "black" if value > (1 + lowest) / 2 else "white"
        axes.text(column, row, number(value, 2, ""), ha="center", va="center", size=FONT_SIZE - 1, color=colour)
    ticks = range(0, size, math.ceil(size / 40))
    axes.set_xticks(ticks, [label(names[i], 24) for i in ticks], rotation=45, ha="right", rotation_mode="anchor")
    axes.set_yticks(ticks, [label(names[i], 24) for i in ticks])
    tidy(axes)
    axes.spines[:].set_visible(False)
    bar = figure.colorbar(image, shrink=0.8)
    bar.set_label(statistic, size=FONT_SIZE)
    bar.ax.tick_params(labelsize=FONT_SIZE - 1)
    return figure
