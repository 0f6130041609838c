"""Agreement results that can print and export themselves, and the entry points that return them."""

from dataclasses import fields
from typing import Any, Unpack

from ira.ratings import accumulator, entry, views
from ira.ratings.options import Options
from ira.ratings.result import AgreementResult, GroupedResult
from ira.report.agreement_document import METHODS, agreement_document
from ira.report.agreement_figures import interval_plot
from ira.report.document import Document, percent
from ira.report.presented import Presented, presenting
from ira.report.views import AgreementView


def _axis(result: AgreementResult) -> str:
    return f"with {percent(result.confidence)} {METHODS[result.interval]} interval"


class Agreement(Presented, AgreementResult):
    """The report of `agreement`. `AgreementResult` lists its fields."""

    def _document(self) -> Document:
        return agreement_document(self)

    def _rows(self) -> list[dict[str, Any]]:
        shared = {"interval": self.interval, "confidence": self.confidence, "n_items": self.n_items}
        return [
            {"statistic": key, "name": self.names[key], **value._asdict(), **shared}
            | ({"band": self.bands.get(key)} if self.bands else {})
            | ({"benchmark": (x := self.benchmarks.get(key)) and x.band} if self.benchmarks else {})
            for key, value in self.items()
        ]

    def _fields(self) -> dict[str, Any]:
        names = (
            "n_dropped n_raters raters categories positive table interval confidence resamples weights unpaired "
            "names chance companions kappa_test bands benchmarks notes"
        )
        return {"n_items": self.n_items, "statistics": self.estimates} | {x: getattr(self, x) for x in names.split()}

    def _figure(self) -> tuple[Any, str]:
        figure = interval_plot([(self.names[key], value) for key, value in self.items()], f"Estimate, {_axis(self)}")
        return figure, f"Each statistic {_axis(self)}."

    def to_pandas(self) -> Any:
        """One row a statistic, indexed by its key."""
        return super().to_pandas().set_index("statistic")

    def pairwise(self, statistic: str | None = None) -> AgreementView:
        """One statistic, κ by default, for each pair of raters. The view's `plot` is a heat map."""
        return AgreementView(**vars(views.pairwise(self, statistic)))

    def by_category(self, statistic: str | None = None) -> AgreementView:
        """One statistic for each category against the rest, with the category's specific agreement."""
        return AgreementView(**vars(views.by_category(self, statistic)))

    def leave_one_out(self, statistic: str | None = None) -> AgreementView:
        """One statistic without each rater in turn."""
        return AgreementView(**vars(views.leave_one_out(self, statistic)))


class GroupedAgreement(Presented, GroupedResult):
    """An `Agreement` for each group, by its name; `overall` has all items."""

    def _document(self) -> Document:
        parts = [agreement_document(result, f"Group {name}") for name, result in self.items()]
        return [block for part in (agreement_document(self.overall, "All groups together"), *parts) for block in part]

    def _rows(self) -> list[dict[str, Any]]:
        return [{"group": name, **row} for name, result in self.items() for row in result._rows()]

    def _fields(self) -> dict[str, Any]:
        return self.overall._fields() | {"groups": {name: result._fields() for name, result in self.items()}}

    def _figure(self) -> tuple[Any, str]:
        key = views.main_statistic(self.overall)
        rows = [(str(name), result[key]) for name, result in self.items() if key in result][:60]
        text = f"{self.overall.names[key]}, {_axis(self.overall)}"
        return interval_plot(
            [*rows, ("All", self.overall[key])], text
        ), f"{text}, for {len(rows)} of {len(self)} groups."


def present(result: AgreementResult | GroupedResult) -> Any:
    """The same result, able to show itself."""
    if isinstance(result, GroupedResult):
        return GroupedAgreement({name: present(group) for name, group in result.items()}, present(result.overall))
    return Agreement(*(getattr(result, field.name) for field in fields(result)))


class Accumulator(accumulator.PairCounts):
    """Two raters' agreement on data that comes in chunks: `update` with each, `merge` others, then ask for `result`.

    It can be pickled and shared among threads. Its memory follows the distinct pairs of labels, not the items.
    """

    def result(self, **options: Unpack[Options]) -> Agreement:
        """The report of `agreement`, with its options, on all the items so far."""
        return present(super().result(**options))


agreement = presenting(entry.agreement, present, __name__)
agreement_from_long = presenting(entry.agreement_from_long, present, __name__)
agreement_from_table = presenting(entry.agreement_from_table, present, __name__)
agreement_from_counts = presenting(entry.agreement_from_counts, present, __name__)
agreement_from_file = presenting(entry.agreement_from_file, present, __name__)
