"""`ira agree`."""

import argparse
import warnings
from typing import Any

from ira.cli import knowledge, output, reading
from ira.errors import InputError
from ira.ratings.bands import SCALES
from ira.ratings.options import INTERVAL_CHOICES, UNPAIRED
from ira.report.agreement import GroupedAgreement, agreement_from_file, agreement_from_table
from ira.report.extended import Disagreements, Extended
from ira.report.presented import Presented

_ANALYSIS = (
    "positive statistics interval confidence unpaired small_sample population yule_correction bands benchmark "
    "resamples threads"
)
_VIEWS = "pairwise", "by_category", "leave_one_out"
_LAYOUT = "raters", "long", "on", "by", "cluster", "form"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="*",
        metavar="FILE",
        help="CSV, TSV, Excel, ODS, Parquet, JSON Lines, SPSS, Stata, or - for stdin",
    )
    add(
        "--table", nargs="+", metavar="N", help="counts instead of a file: N11 N10 N01 N00, or any square table by rows"
    )
    add = parser.add_argument_group("columns").add_argument
    add("--raters", nargs="+", metavar="COL", help="the raters' columns, by name or number (default: detected)")
    add("--long", nargs=3, metavar=("ITEM", "RATER", "RATING"), help="the file has one row a rating")
    add("--on", action="append", metavar="ID_COL", help="join one file for each rater on this column")
    add("--square", dest="form", action="store_const", const="square", help="the file is a square table of counts")
    add(
        "--counts",
        dest="form",
        action="store_const",
        const="counts",
        help="the file counts each item's ratings by category",
    )
    add("--by", metavar="COL", help="one result for each group")
    add("--cluster", metavar="COL", help="bootstrap these clusters of items")
    reading.configure(parser)
    add = parser.add_argument_group("statistics").add_argument
    add("--statistics", nargs="+", metavar="KEY", help="such as cohen_kappa gwet_ac1 (default: all)")
    add("--positive", metavar="C", help="the positive category (default: inferred)")
    add("--unpaired", choices=UNPAIRED, default="drop", help="items with one rating (default: drop)")
    add("--interval", choices=INTERVAL_CHOICES, default="auto", help="default: score on a 2x2 table, else asymptotic")
    add("--confidence", type=float, default=0.95, metavar="LEVEL", help="default: 0.95")
    add("--small-sample", action="store_true", help="divide variances by n - 1 and use Student's t")
    add("--population", type=int, metavar="N", help="the number of items that were sampled from")
    add("--yule-correction", type=float, default=0.0, metavar="C", help="added to each cell for Y (default: 0)")
    add("--resamples", type=int, metavar="B", help="the size of the bootstrap")
    add("--seed", type=int, default=0, metavar="S", help="the seed of the bootstrap (default: 0)")
    add("--threads", type=int, metavar="T")
    add = parser.add_argument_group("further parts").add_argument
    add("--bands", choices=SCALES, help="add a word for each value")
    add("--benchmark", action="store_true", help="add the band that each value reaches with confidence")
    add("--disagreements", action="store_true", help="list the items on which the raters differ")
    add("--pairwise", action="store_true", help="kappa, or the first of --statistics, for each pair of raters")
    add("--by-category", action="store_true", help="the same for each category against the rest")
    add("--leave-one-out", action="store_true", help="the same without each rater in turn")
    add("--heatmap", metavar="FILE", help="draw the pairwise view in a .png, .pdf or .svg file")
    add("--estimate-k", action="store_true", help="estimate the paper's true agreement K, for a 2x2 table")
    knowledge.configure(parser, "the prior of --estimate-k")
    output.configure(parser, "the intervals")


def _measure(arguments: argparse.Namespace) -> Any:
    options = {name: getattr(arguments, name) for name in _ANALYSIS.split()} | reading.label_options(arguments)
    options["rng"], layout = arguments.seed, {name: getattr(arguments, name) for name in _LAYOUT}
    if bool(arguments.files) == bool(arguments.table):
        raise InputError("give a file of ratings, or --table N11 N10 N01 N00, but not both")
    if arguments.files:
        return agreement_from_file(*arguments.files, **layout, **reading.file_options(arguments), **options)
    if any(layout.values()):
        raise InputError("--table has no columns, so the flags that name columns do not apply")
    return agreement_from_table(reading.square("--table", arguments.table), **options)


def _estimate_k(report: Any, arguments: argparse.Namespace) -> Presented:
    from ira.planning.posterior import PriorMisfitWarning
    from ira.report.planning import estimate_k

    with warnings.catch_warnings(action="ignore", category=PriorMisfitWarning):  # it is among the notes
        return estimate_k(report, **knowledge.options(arguments), confidence=arguments.confidence)


def run(arguments: argparse.Namespace) -> None:
    report = _measure(arguments)
    whole = report.overall if isinstance(report, GroupedAgreement) else report
    parts: dict[str, Presented] = {}
    if arguments.disagreements:
        parts["disagreements"] = Disagreements(whole)
    parts |= {view: getattr(whole, view)() for view in _VIEWS if getattr(arguments, view)}
    if arguments.estimate_k:
        parts["k"] = _estimate_k(whole, arguments)
    elif known := knowledge.options(arguments):
        raise InputError(f"--{next(iter(known))} narrows the prior of --estimate-k, which was not given")
    if arguments.heatmap:
        (parts.get("pairwise") or whole.pairwise()).plot(arguments.heatmap)
    if arguments.plot:
        report.plot(arguments.plot)
    output.emit(Extended(report, parts) if parts else report, arguments, arguments.files)
