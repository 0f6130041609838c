"""The flags that say what is known about a rating task."""

import argparse
from typing import Any


def _number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def configure(parser: argparse.ArgumentParser, title: str) -> None:
    add = parser.add_argument_group(title).add_argument
    add("--prevalence", nargs="+", type=_number_or_word, metavar="P", help="a number, LOW HIGH, extreme or middle")
    add("--professionalism", nargs="+", metavar="WORD", help="high, low or unknown: one for both raters, or one each")
    add("--correlation", nargs="+", type=_number_or_word, metavar="R", help="a number, LOW HIGH, low, medium or high")


def options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `recommend` and `estimate_k` that were given."""
    given = {name: getattr(arguments, name) for name in ("prevalence", "professionalism", "correlation")}
    return {name: values[0] if len(values) == 1 else tuple(values) for name, values in given.items() if values}
