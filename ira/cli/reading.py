"""The flags that say how a file of ratings is read."""

import argparse
import math
from typing import Any

from ira.errors import InputError
from ira.ratings.labels import parse_number
from ira.ratings.weights import LEVELS, WEIGHTS


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("labels").add_argument
    add("--categories", nargs="+", metavar="C", help="all categories, in order; unused ones count")
    add("--weights", nargs="+", metavar="W", help=f"{', '.join(WEIGHTS)}, or a matrix by rows")
    add("--level", choices=LEVELS, help="Krippendorff's level of measurement, in place of --weights")
    add("--map", action="extend", nargs="+", metavar="FROM=TO", help="recode a label; * in FROM is any text")
    add("--missing", action="extend", nargs="+", metavar="TOKEN", help="a further label that means no rating")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, where numbers are ambiguous")
    add("--exact-labels", action="store_true", help="do not fold case or spaces, or read numbers or NA tokens")
    add = parser.add_argument_group("file").add_argument
    add("--sheet", help="a spreadsheet's sheet, by name or number")
    add("--encoding", help="default: detected")
    add("--separator", metavar="CHAR", help="a character, tab or space (default: detected)")
    add("--no-quotes", dest="quotes", action="store_false", help="quotation marks are plain text")
    add("--header", type=int, metavar="LINE", help="the line with the column names (default: detected)")
    add("--no-header", dest="header", action="store_const", const=False, help="there are no column names")
    add("--skip-footer", type=int, metavar="N", help="leave out the last N non-blank rows (default: detected)")
    add("--transpose", action="store_true", help="the raters are in rows")


def label_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keywords that say how labels are read and weighted."""
    recode: dict[str, str] = {}
    for rule in arguments.map or ():
        old, sign, new = rule.rpartition("=")
        if not sign:
            raise InputError(f"--map takes FROM=TO, not {rule!r}")
        if recode.setdefault(old, new) != new:
            raise InputError(f"--map sends {old!r} to both {recode[old]!r} and {new!r}")
    options = {name: getattr(arguments, name) for name in ("categories", "decimal", "exact_labels", "level")}
    if weights := arguments.weights:
        options["weights"] = weights[0] if len(weights) == 1 else square("--weights", weights)
    return options | {"recode": recode, "missing": arguments.missing or ()}


def file_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keywords that say how a file is read."""
    names = "sheet", "encoding", "separator", "quotes", "header", "skip_footer", "transpose"
    return {name: getattr(arguments, name) for name in names}


def square(flag: str, texts: list[str]) -> list[list[float]]:
    """The numbers of a flag as the rows of a square matrix."""
    size, numbers = math.isqrt(len(texts)), []
    if size < 2 or size * size != len(texts):
        raise InputError(f"{flag} takes a square table row by row (4, 9, 16, ... numbers), not {len(texts)}")
    for text in texts:
        try:
            numbers.append(number if (number := parse_number(text, ".")) is not None else float(text))
        except ValueError:
            raise InputError(f"{flag} takes numbers, not {text!r}") from None
    return [numbers[start : start + size] for start in range(0, len(numbers), size)]
