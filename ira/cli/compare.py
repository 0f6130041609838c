"""`ira compare`."""

import argparse
from typing import Any

from ira.cli import output, reading
from ira.errors import InputError
from ira.ratings.options import UNPAIRED
from ira.report.agreement import agreement_from_file, agreement_from_table
from ira.report.planning import compare

_FORMS = "two files; one file with --first and --second; or --table twice"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help=_FORMS)
    add("--table", nargs="+", action="append", metavar="N", help="an independent sample: N11 N10 N01 N00")
    add("--first", nargs="+", metavar="COL", help="the raters of the first coefficient")
    add("--second", nargs="+", metavar="COL", help="the raters of the second; in one file, the two are paired")
    add("--long", nargs=3, metavar=("ITEM", "RATER", "RATING"), help="two files with one row a rating")
    add("--paired", action="store_true", help="the two files have the same items, matched by id or else by row")
    add("--statistic", default="cohen_kappa", metavar="KEY", help="default: cohen_kappa")
    add("--unpaired", choices=UNPAIRED, default="drop", help="items with one rating (default: drop)")
    add("--confidence", type=float, default=0.95, metavar="LEVEL", help="default: 0.95")
    reading.configure(parser)
    output.configure(parser, "the intervals")


def _reports(arguments: argparse.Namespace) -> list[Any]:
    files, raters = arguments.files, (arguments.first, arguments.second)
    options = reading.label_options(arguments) | {"unpaired": arguments.unpaired}
    if not files and len(arguments.table or ()) == 2 and not any(raters):
        return [agreement_from_table(reading.square("--table", table), **options) for table in arguments.table]
    if arguments.table or not (len(files) == 2 or (len(files) == 1 and all(raters))):
        raise InputError(f"give {_FORMS}")
    if files == ["-"]:
        raise InputError("standard input can be read only once; name a file")
    options |= reading.file_options(arguments) | {"long": arguments.long}
    return [
        agreement_from_file(path, raters=x, **options) for path, x in zip((files[0], files[-1]), raters, strict=True)
    ]


def run(arguments: argparse.Namespace) -> None:
    first, second = _reports(arguments)
    paired = arguments.paired or len(arguments.files) == 1
    result = compare(first, second, arguments.statistic, paired=paired, confidence=arguments.confidence)
    if arguments.plot:
        result.plot(arguments.plot)
    output.emit(result, arguments, arguments.files)
