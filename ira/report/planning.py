"""The planning results, able to print and export themselves, and the functions that return them."""

from typing import Any

from ira.planning import compare as comparing
from ira.planning import posterior
from ira.planning import recommend as recommending
from ira.planning import sample_size as sizing
from ira.report.agreement_document import cells, notes_section, p_text, span
from ira.report.agreement_figures import interval_plot
from ira.report.canvas import BLUE, FONT_SIZE, VERMILION, new_figure, tidy
from ira.report.document import Document, Heading, Paragraph, Table, number, percent
from ira.report.presented import Presented, presenting
from ira.tables.registry import REGISTRY
from ira.tables.statistics import Estimate


class _Flat(Presented):
    """A result whose fields are its exports."""

    def _fields(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "sampling"}

    def _rows(self) -> list[dict[str, Any]]:
        return [{name: value for name, value in self.to_dict().items() if not isinstance(value, list | dict)}]


class Recommendation(_Flat, recommending.RecommendationResult):
    """The answer of `recommend`."""

    def _rows(self) -> list[dict[str, Any]]:
        orders = {"bias": self.by_bias, "rmse": self.by_rmse, "coverage": self.by_coverage}
        return [
            {"statistic": key, **self.performance[key]._asdict()}
            | {f"{name}_rank": order.index(key) + 1 for name, order in orders.items()}
            for key in self.by_bias
        ]

    def _document(self) -> Document:
        measures = recommending.Performance._fields
        rows = [
            [REGISTRY[row["statistic"]].name, *(f"{number(row[x], 4)} ({row[f'{x}_rank']:2})" for x in measures)]
            for row in self._rows()
        ]
        return [
            Heading("Which statistic to report"),
            Paragraph(f"Given: {self.situation}."),
            Paragraph(self.sentence),
            Table(["Statistic", "Bias (rank)", "RMSE (rank)", "Coverage (rank)"], rows),
            Paragraph(self.method),
            *notes_section(self.notes),
        ]


class Plan(_Flat, sizing.PlanResult):
    """The answer of `sample_size`. Its `plot` draws the curve."""

    def _document(self) -> Document:
        name, rates = REGISTRY[self.statistic].name, (self.cells[0].sum(), self.cells[:, 0].sum())
        answer = (
            f"With {self.n:,} subjects, the {percent(self.confidence)} score interval "
            f"has an expected width of {self.width:.4g}"
        )
        if self.power is not None:
            answer += f", and lies above {self.threshold:g} with probability {self.power:.3f}"
        return [
            Heading(f"{self.n:,} subjects"),
            Paragraph(
                f"Given: {name} is {self.expected:.4g}, and the raters "
                f"rate {rates[0]:.3g} and {rates[1]:.3g} of subjects positive."
            ),
            Paragraph(f"{answer}."),
            Paragraph(f"Method: {self.method}."),
            *notes_section(self.notes),
        ]

    def _figure(self) -> tuple[Any, str]:
        by_width = self.threshold is None or self.goal == "width"
        what = "Expected width of the interval" if by_width else f"Power to exceed {self.threshold:g}"
        value = self.width if by_width else self.power
        sizes, values = self.curve()
        figure = new_figure(3, 4.6)
        axes = figure.subplots()
        axes.plot(*zip(*sorted([*zip(sizes, values, strict=True), (self.n, value)]), strict=True), color=BLUE)
        if self.goal != "n":
            axes.axhline(self.goal_value, color="black", linewidth=0.6, linestyle="--")
        axes.plot(self.n, value, "o", color=VERMILION)
        offset = (6, 6) if by_width else (6, -12)
        axes.annotate(f"N = {self.n:,}", (self.n, value), offset, textcoords="offset points", size=FONT_SIZE)
        axes.set(xlim=(0, None), ylim=(0, None if by_width else 1.02))
        tidy(axes, f"{REGISTRY[self.statistic].name} = {self.expected:.3g}", "Subjects", what)
        return figure, f"{what}, by the number of subjects."


class Comparison(_Flat, comparing.ComparisonResult):
    """The answer of `compare`."""

    def _estimates(self) -> list[tuple[str, Estimate]]:
        return [
            ("First", self.first),
            ("Second", self.second),
            ("Difference", Estimate(self.estimate, self.se, self.low, self.high)),
        ]

    def _document(self) -> Document:
        sets = [
            [", ".join(names[:4]) + ", ..." * (len(names) > 4), f"{n:,}"]
            for names, n in zip(self.raters, self.n_items, strict=True)
        ]
        rows = [
            [name, *about, *cells(x)] for (name, x), about in zip(self._estimates(), [*sets, ["", ""]], strict=True)
        ]
        design = "Paired on the same items" if self.paired else "The two samples are taken as independent"
        design += f"; the estimates correlate at {number(self.correlation, 2)}" * self.paired
        return [
            Heading(f"The difference in {self.name}"),
            Table(["", "Raters", "Items", "Estimate", "SE", f"{percent(self.confidence)} interval"], rows, 2),
            Paragraph(f"Test of no difference: {p_text(self.p_value)}, two-sided. {design}."),
            Paragraph("Method: variances recovered from each coefficient's own interval (MOVER)."),
            *notes_section(self.notes),
        ]

    def _figure(self) -> tuple[Any, str]:
        caption = f"{self.name}, with {percent(self.confidence)} interval"
        return interval_plot(self._estimates(), caption), f"{caption}."


class KEstimate(_Flat, posterior.KEstimateResult):
    """The answer of `estimate_k`."""

    def _document(self) -> Document:
        return [
            Heading("True agreement K (an extension of the paper)"),
            Paragraph(
                f"Posterior mean {number(self.estimate)}, {percent(self.confidence)} credible interval {span(self)}."
            ),
            Paragraph(f"Prior: {self.prior} ({self.models:,})."),
            *notes_section(self.notes),
        ]


recommend = presenting(recommending.recommend, lambda result: Recommendation(**vars(result)), __name__)
sample_size = presenting(sizing.sample_size, lambda result: Plan(**vars(result)), __name__)
compare = presenting(comparing.compare, lambda result: Comparison(**vars(result)), __name__)
estimate_k = presenting(posterior.estimate_k, lambda result: KEstimate(**vars(result)), __name__)
