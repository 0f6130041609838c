"""Input that is already counted: a square table, or items by categories."""

from dataclasses import replace
from typing import Any

import numpy as np

from ira._types import Array
from ira.errors import InputError
from ira.ratings import labels as words
from ira.ratings.coded import Ratings
from ira.ratings.columns import from_objects
from ira.ratings.detect import names_the_items
from ira.ratings.forms import Dataset
from ira.ratings.labels import quoted
from ira.ratings.scale import Cleaning, Scale, code_columns
from ira.tables.counts import as_numbers, check_counts


def _counted_scale(name: str, data: Any, cleaning: Cleaning, square: bool) -> tuple[Array, Scale]:
    """A matrix of counts and its categories. A data frame's labels name them, and align a table's two sides."""
    counts = as_numbers(name, data)
    if counts.ndim != 2 or not counts.size:
        raise InputError(f"{name} must be a matrix of counts, not an array of shape {counts.shape}")
    check_counts(name, counts)
    sides = [list(data.columns)] if hasattr(data, "columns") else []
    if sides and cleaning.categories is None and names_the_items(first := str(sides[0][0])):
        raise InputError(f"{name} has a column {quoted(first)}; remove the items' ids, or list it in categories")
    if square and sides and hasattr(data, "index"):
        rows = list(data.index)  # row numbers beside named columns say nothing
        sides.insert(
            0, sides[0] if rows == list(range(len(sides[0]))) and type(data.index).__name__ == "RangeIndex" else rows
        )
    return labelled_counts(name, counts, sides * (2 if square and len(sides) == 1 else 1), cleaning, square)


def _alphabetical(labels: list[Any]) -> bool:
    """Cross-tabulating sorts text, so that such an order says nothing about the scale."""
    if len(labels) < 3 or not all(isinstance(label, str) for label in labels):
        return False
    return labels in (sorted(labels), sorted(labels, key=str.casefold))


def labelled_counts(
    name: str, counts: Array, sides: list[list[Any]], cleaning: Cleaning, square: bool
) -> tuple[Array, Scale]:
    """Counts rearranged to one scale, given the labels of the columns, and before them those of a table's rows."""
    if square and counts.shape[0] != counts.shape[1] and (not sides or sides[0] is sides[1]):
        raise InputError(
            f"{name} must be square, not of shape {counts.shape}; for items by categories use agreement_from_counts"
        )
    if not sides:
        binary = square and len(counts) == 2
        labels = list(["positive", "negative"] if binary else range(1, counts.shape[1] + 1))
        labels = labels if cleaning.categories is None else list(cleaning.categories)
        if len(labels) != counts.shape[1]:
            raise InputError(f"categories has {len(labels)} labels, and {name} has {counts.shape[1]} columns")
        sides = [labels] * (1 + square)
    for label in (label for side in sides for label in side if words.key_of(label) in ("all", "total", "sum")):
        if cleaning.categories is None:
            raise InputError(f"{name} has a row or column {quoted(label)}; remove the totals, or list it in categories")
    columns = [replace(from_objects(name, side), declared=True, ordered=not _alphabetical(side)) for side in sides]
    if cleaning.categories is None and all(set(side) <= set(sides[-1]) for side in sides):
        columns = [replace(column, ordered=column.ordered and column is columns[-1]) for column in columns]
    codes, scale, _ = code_columns(columns, cleaning, lambda column, row: name)
    for side, found in zip(sides, codes, strict=True):
        if found.min() < 0:
            raise InputError(
                f"{name} has counts under {quoted(side[found.argmin()])}, which means missing; "
                "remove them, or list it in categories"
            )
    result = np.zeros((len(scale) if square else len(counts), len(scale)), dtype=np.int64)
    np.add.at(result, np.ix_(codes[0] if square else np.arange(len(counts)), codes[-1]), counts.astype(np.int64))
    if not result.any():
        raise InputError(f"{name} is empty: every count is 0")
    return result, scale


def from_square(table: Any, cleaning: Cleaning) -> Dataset:
    """Two raters' table of counts, with rater 1 in the rows."""
    return Dataset(Ratings.from_table(*_counted_scale("table", table, cleaning, True)), itemised=False)


def from_counts(counts: Any, cleaning: Cleaning) -> Dataset:
    """One row an item, with the number of raters who chose each category."""
    return Dataset(Ratings.from_counts(*_counted_scale("counts", counts, cleaning, False)))
