"""The table and the chart of docs/performance.md."""

import re
from collections.abc import Iterator, Mapping, Sequence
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


def _rows(table: str) -> Iterator[Row]:
    """The ratios of a table on the page."""
    for work, unit, _, baseline, _, ratio, aim in (line[2:-2].split(" | ") for line in table.splitlines()[2:]):
        numbers = [float(text.partition("×")[0].replace(",", "")) if text else None for text in (ratio, aim)]
        yield Row(work, unit, 1.0, baseline, numbers[0] or 0.0, numbers[1])


def write_page(machine: str, results: Mapping[str, Sequence[Row]]) -> None:
    """Replace the tables of the suites that were run, and draw the chart from all of them."""
    page = DOCS / "performance.md"
    before, old, after = re.split(r"<!-- (?:measured|end) -->\n", page.read_text(encoding="utf-8"))
    tables = dict(re.findall(r"### (.+)\n\n((?:\|.+\n)+)", old))
    tables |= {name.replace("_", " ").capitalize(): table_lines(rows) + "\n" for name, rows in results.items()}
    rows = [row for table in tables.values() for row in _rows(table) if row.ratio > 1.5]
    peers = [row for row in rows if not row.baseline.startswith(("ira", "the limit", "a tenth", "`import"))]
    (DOCS / "images" / "performance.png").write_bytes(_chart(peers))
    sections = "\n".join(f"### {name}\n\n{table}" for name, table in tables.items())
    measured = f"Hardware: {machine}.\n\n![Speed ratios](images/performance.png)\n\n{sections}"
    page.write_text(f"{before}<!-- measured -->\n{measured}<!-- end -->\n{after}", encoding="utf-8")
