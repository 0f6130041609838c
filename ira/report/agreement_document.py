"""The content of an agreement report."""

import math
from collections.abc import Sequence
from typing import Any

from ira.ratings.bands import SCALE_NAMES
from ira.ratings.labels import counted, listing, quoted
from ira.ratings.result import AgreementResult
from ira.report.document import Bullets, Document, Heading, Paragraph, Table, number, percent
from ira.tables.statistics import Estimate

METHODS = {
    "score": "score",
    "asymptotic": "asymptotic (Wald)",
    "percentile": "percentile bootstrap",
    "bca": "BCa bootstrap",
}
_COMPANIONS = {"phi": "φ"}
_LARGEST_SHOWN = 12


def span(result: Any) -> str:
    """An interval for a table."""
    return "–" if math.isnan(result.low) else f"{number(result.low)} to {number(result.high)}"


def cells(result: Estimate) -> list[str]:
    """Estimate, standard error and interval."""
    return [number(result.estimate, absent="undefined"), number(result.se), span(result)]


def p_text(p: float) -> str:
    """A p-value as a paper gives it."""
    return "p < 0.0001" if p < 1e-4 else f"p = {p:.4f}"


def _design(result: AgreementResult) -> Bullets:
    raters = listing(result.raters) if result.raters else f"not named; up to {result.n_raters} for an item"
    positive = "" if result.positive is None else f"; {quoted(result.positive)} is taken as positive"
    lines = [
        f"Items: {result.n_items:,} used, {result.n_dropped:,} dropped",
        f"Raters: {raters}",
        f"Categories: {listing(result.categories, _LARGEST_SHOWN)}{positive}",
    ]
    if result.weights:
        names = {"ordinal": "Gwet's ordinal", "krippendorff_ordinal": "Krippendorff's ordinal metric"}
        lines.append(f"Weights: {names.get(result.weights, result.weights)}")
    return Bullets(lines)


def _cross_table(result: AgreementResult) -> Document:
    if result.table is None or len(result.table) > _LARGEST_SHOWN:
        return []
    labels, table = [*map(str, result.categories), "Total"], result.table.tolist()
    table.append([sum(column) for column in zip(*table, strict=True)])
    rows = [[name, *(f"{count:,}" for count in (*row, sum(row)))] for name, row in zip(labels, table, strict=True)]
    return [Heading(f"{result.raters[0]} in rows, {result.raters[1]} in columns"), Table(["", *labels], rows)]


def method_text(result: AgreementResult) -> str:
    """How the intervals were made."""
    options, text = result.options, f"Intervals: {percent(result.confidence)} {METHODS[result.interval]}"
    if result.interval == "asymptotic" and "yule_y" in result:
        text += "; Bonett and Price's for Y"
    if result.resamples:
        text += f", {result.resamples:,} resamples of {'items' if result.data.clusters is None else 'clusters'}"
        text += f", seed {options.rng}" * isinstance(options.rng, int)
    elif options.small_sample:
        text += "; variances divide by n − 1" + ", with Student's t" * (result.interval == "asymptotic")
    return text + (f"; corrected for a population of {options.population:,}." if options.population else ".")


def _statistics(result: AgreementResult) -> Table:
    header = ["Statistic", "Estimate", "SE", f"{percent(result.confidence)} interval"]
    rows = {key: [result.names[key], *cells(value)] for key, value in result.items()}
    if result.bands:
        header.append(SCALE_NAMES[result.options.bands or ""])
        for key, row in rows.items():
            row.append(result.bands.get(key) or "")
    if result.benchmarks:
        header.append(f"At least ({percent(result.confidence)})")
        for key, row in rows.items():
            row.append(found.band if (found := result.benchmarks.get(key)) else "")
    return Table(header, list(rows.values()))


def _beside(result: AgreementResult) -> Document:
    named = {_COMPANIONS.get(key, key.replace("_", " ")): value for key, value in result.companions.items()}
    lines = [", ".join(f"{name} {number(x, absent='undefined')}" for name, x in named.items()) + "."] if named else []
    if (test := result.kappa_test) and not math.isnan(test.z):
        kappa = f"κ = {number(result['cohen_kappa'].estimate, 6)}" if "cohen_kappa" in result else "κ"
        lines.append(f"test of no agreement: {kappa} against 0, z = {number(test.z, 2)}, {p_text(test.p_value)}.")
    return [Paragraph(line[0].upper() + line[1:]) for line in lines]


def notes_section(notes: Sequence[str]) -> Document:
    """The notes, if there are any."""
    return [Heading("Notes"), Bullets(notes)] if notes else []


def agreement_document(result: AgreementResult, title: str = "Interrater agreement") -> Document:
    """The whole report of one result."""
    return [
        Heading(title),
        _design(result),
        *_cross_table(result),
        _statistics(result),
        Paragraph(method_text(result)),
        *_beside(result),
        *notes_section(result.notes),
    ]


def disagreements_section(result: AgreementResult) -> Document:
    """The items on which the raters differ."""
    found, unit = result.disagreements(), result.data.unit
    heading = Heading(f"The raters differ on {counted(len(found), 'item')}")
    named = result.data.ids is not None and unit not in ("id", "item")
    starts = [
        [f"{x.item:.15g}" if isinstance(x.item, float) else str(x.item), *[str(x.position)] * named] for x in found
    ]
    header = ["Item", unit.capitalize()] if named else [unit.capitalize()]
    if 0 < len(result.raters) <= 8:
        header, rows = header + result.raters, [[str(x.ratings.get(name, "")) for name in result.raters] for x in found]
    else:
        header, rows = [*header, "Ratings"], [["; ".join(f"{k}: {v}" for k, v in x.ratings.items())] for x in found]
    return [heading, *[Table(header, [a + b for a, b in zip(starts, rows, strict=True)], len(header))] * bool(found)]
