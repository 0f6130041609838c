"""The table and the chart of docs/performance.md."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from bench.harness import Row, table_lines
from ira.report.canvas import BLUE, FONT_SIZE, VERMILION, new_figure, render, tidy

DOCS = Path(__file__).parents[1] / "docs"


def _chart(rows: Sequence[Row]) -> bytes:
    figure = new_figure(0.7 + 0.22 * len(rows))
    axes = figure.subplots()
    for position, row in enumerate(rows):
        axes.barh(position, row.ratio - 1, left=1, color=VERMILION if row.met is False else BLUE, height=0.65)
        if row.target:
            axes.plot(row.target, position, "|", color="black", markersize=11)
        text = f" {row.ratio:,.{1 if row.ratio < 100 else 0}f}×"
        axes.text(1.08 * max(row.ratio, row.target or 1), position, text, va="center", size=FONT_SIZE - 1)
    axes.set_yticks(range(len(rows)), [f"{row.work} — {row.baseline}" for row in rows])
    axes.set(xscale="log", xlim=(1, 8 * max(row.ratio for row in rows)), ylim=(len(rows) - 0.4, -0.6))
    tidy(axes, x="Times faster. A tick is the aim; red misses it.")
    return render(figure, dpi=130)


def write_page(machine: str, results: Mapping[str, Sequence[Row]]) -> None:
    """Replace the measured part of the page, and its chart."""
    rows = [row for suite in results.values() for row in suite]
    others = [row for row in rows if row.ratio > 1.5 and not row.baseline.startswith(("ira", "the limit"))]
    (DOCS / "images" / "performance.png").write_bytes(_chart(others))
    sections = [f"### {name.replace('_', ' ').capitalize()}\n\n{table_lines(suite)}" for name, suite in results.items()]
    measured = "\n\n".join([f"Hardware: {machine}.", "![Speed ratios](images/performance.png)", *sections])
    page = DOCS / "performance.md"
    marks = re.compile(r"(?<=<!-- measured -->\n).*(?=<!-- end -->)", re.DOTALL)
    page.write_text(marks.sub(lambda _: f"{measured}\n", page.read_text(encoding="utf-8")), encoding="utf-8")
