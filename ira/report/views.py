"""The views of an agreement report, shown."""

from typing import Any

from ira.ratings.views import View
from ira.report.agreement_document import cells
from ira.report.agreement_figures import heat_map, interval_plot
from ira.report.document import Document, Heading, Table, number, percent
from ira.report.presented import Presented
from ira.tables.registry import display_name
from ira.tables.statistics import Estimate

_TITLES = {
    "pairwise": "for each pair of raters",
    "by_category": "for each category against the rest",
    "leave_one_out": "without each rater",
}
_LABELS = {"rater": "Rater", "other": "and", "category": "Category", "without": "Without"}
_EXTRAS = {"change": "Change", "share": "Share", "specific_agreement": "Specific agreement"}


def _estimate(row: dict[str, Any]) -> Estimate:
    return Estimate(*(row[field] for field in Estimate._fields))


class AgreementView(Presented, View):
    """A `View` that prints, exports and plots. A pairwise view plots as a heat map."""

    @property
    def _name(self) -> str:
        raters = 2 if self.kind == "pairwise" else self.whole.n_raters - (self.kind == "leave_one_out")
        whole_scale = self.kind != "by_category"
        many, weighted = whole_scale and len(self.whole.categories) > 2, whole_scale and bool(self.whole.weights)
        return display_name(self.statistic, raters > 2, many, weighted)

    def _document(self) -> Document:
        labels, extras = ([field for field in names if field in self.rows[0]] for names in (_LABELS, _EXTRAS))
        header = [
            *map(_LABELS.__getitem__, labels),
            "Items",
            "Estimate",
            "SE",
            f"{percent(self.whole.confidence)} interval",
        ]
        rows = [
            [
                *(str(row[x]) for x in labels),
                f"{row['n_items']:,}",
                *cells(_estimate(row)),
                *(number(row[x]) for x in extras),
            ]
            for row in self.rows
        ]
        return [
            Heading(f"{self._name} {_TITLES[self.kind]}"),
            Table(header + [_EXTRAS[x] for x in extras], rows, len(labels)),
        ]

    def _rows(self) -> list[dict[str, Any]]:
        return [{"statistic": self.statistic, **row} for row in self.rows]

    def _fields(self) -> dict[str, Any]:
        return {"statistic": self.statistic, "rows": self.rows}

    def _figure(self) -> tuple[Any, str]:
        caption = f"{self._name} {_TITLES[self.kind]}"
        if self.kind == "pairwise":
            return heat_map(self.matrix, self.whole.raters, self._name), caption
        rows = [(str(next(iter(row.values()))), _estimate(row)) for row in self.rows[:60]]
        caption += f" (the first {len(rows)})" * (len(rows) < len(self.rows))
        return interval_plot(rows, caption), caption
