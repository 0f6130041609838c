"""Counts of two raters' pairs of raw labels. The labels are read only at the end, when all of them are known."""

import threading
from dataclasses import dataclass, field, replace
from typing import Any, Self, Unpack

import numpy as np

from ira._checks import shown
from ira._core.coding import distinct_patterns
from ira._types import Array
from ira.errors import InputError
from ira.ratings.coded import Ratings
from ira.ratings.columns import Column, as_column, check_aligned, check_lengths
from ira.ratings.entry import Result, finish, named_pair
from ira.ratings.forms import Dataset
from ira.ratings.labels import quoted, read_label
from ira.ratings.options import Options, split_options
from ira.ratings.scale import code_columns


def _plain(label: Any) -> Any:
    """None for NaN and its kin, which do not equal themselves and so would each take a new entry."""
    return label if isinstance(label, str | bytes) or read_label(label) is not None else None


@dataclass(frozen=True)
class _Rater:
    """A rater's raw labels in order, and what `Column` says about them."""

    name: str
    labels: tuple[Any, ...]
    declared: bool
    ordered: bool

    def joined(self, other: "_Rater") -> "_Rater":
        """Declared categories add up. An order holds only while every chunk has the same one."""
        ordered = self.ordered and other.ordered and self.labels == other.labels
        labels = tuple(dict.fromkeys(self.labels + other.labels))
        return _Rater(self.name, labels, self.declared or other.declared, ordered)

    def column(self, values: tuple[Any, ...]) -> Column:
        """Some of the labels as a column."""
        index = {label: code for code, label in enumerate(self.labels)} | {None: -1}
        codes = np.array([index[value] for value in values], dtype=np.int32)
        return Column(self.name, codes, self.labels, self.declared, self.ordered)


@dataclass
class _Counts:
    """`pairs` has the number of items with each pair of labels, and the position of the first one."""

    raters: tuple[_Rater, ...] = ()
    pairs: dict[tuple[Any, Any], tuple[int, int]] = field(default_factory=dict)
    items: int = 0

    def add(self, other: "_Counts") -> None:
        """Append the other's items."""
        names = [rater.name for rater in self.raters]
        if names and names[::-1] == [rater.name for rater in other.raters]:
            raise InputError(f"the raters are swapped: pass {quoted(names[0])} first and {quoted(names[1])} second")
        self.raters = tuple(map(_Rater.joined, self.raters, other.raters)) or self.raters or other.raters
        for pair, (count, first) in other.pairs.items():
            self.record(pair, count, self.items + first)
        self.items += other.items

    def record(self, pair: tuple[Any, Any], count: int, first: int) -> None:
        """Count a pair."""
        before, earliest = self.pairs.get(pair, (0, first))
        self.pairs[pair] = before + count, earliest


def _distinct(first: Column, second: Column) -> tuple[Array, Array]:
    """The first row and the count of each pair of codes, in order of appearance."""
    sizes = [len(first.labels), len(second.labels)]
    if (possible := (sizes[0] + 1) * (sizes[1] + 1)) <= min(16 * len(first), 2**24):
        return distinct_patterns([first.codes, second.codes], sizes, possible)[1:]
    cells = first.codes.astype(np.int64) * (sizes[1] + 1) + second.codes
    _, rows, counts = np.unique(cells, return_index=True, return_counts=True)
    return np.sort(rows), counts[np.argsort(rows)]


def _count(columns: list[Column]) -> _Counts:
    rows, counts = _distinct(*columns)
    first, second = ([_plain(label) for label in column.values(rows)] for column in columns)
    raters = []
    for column, used in zip(columns, (first, second), strict=True):
        labels = dict.fromkeys(map(_plain, column.labels) if column.declared else used)
        raters.append(_Rater(column.name, tuple(x for x in labels if x is not None), column.declared, column.ordered))
    found = _Counts(tuple(raters), items=len(columns[0]))
    for a, b, count, row in zip(first, second, counts.tolist(), rows.tolist(), strict=True):
        found.record((a, b), int(count), row)
    return found


class PairCounts:
    """The counting behind `ira.Accumulator`."""

    def __init__(self) -> None:
        self.__setstate__(_Counts())

    def __setstate__(self, counts: _Counts) -> None:
        self._counts, self._lock = counts, threading.Lock()

    def __getstate__(self) -> _Counts:
        with self._lock:
            return replace(self._counts, pairs=dict(self._counts.pairs))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.n_seen:,} items>"

    @property
    def n_seen(self) -> int:
        """The items so far, with those that lack a rating."""
        return self._counts.items

    def _add(self, counts: _Counts) -> Self:
        with self._lock:
            self._counts.add(counts)
        return self

    def update(self, first: Any, second: Any, /) -> Self:
        """Add a chunk: two vectors of labels, as `agreement` takes them. Returns this accumulator."""
        vectors = named_pair(first, second)
        check_aligned(vectors)
        columns = [as_column(name, vector) for name, vector in vectors.items()]
        check_lengths(columns)
        return self._add(_count(columns)) if len(columns[0]) else self

    def merge(self, other: "PairCounts") -> Self:
        """Add the items of another accumulator, which stays as it is. Returns this one."""
        if not isinstance(other, PairCounts):
            raise InputError(f"merge takes another Accumulator, not {shown(other)}; add ratings with update")
        return self._add(other.__getstate__())

    def result(self, **options: Unpack[Options]) -> Result:
        """What `agreement` finds on all the items so far."""
        cleaning, analysis = split_options(options)
        counts = self.__getstate__()
        if not counts.items:
            raise InputError("the accumulator is empty; add ratings with update")
        weights, rows = np.array(list(counts.pairs.values()), dtype=np.int64).T.copy()
        frequencies = weights.astype(np.float64)
        columns = list(map(_Rater.column, counts.raters, zip(*counts.pairs, strict=True)))
        codes, scale, notes = code_columns(
            columns, cleaning, lambda column, row: f"item {rows[row]}: rater {quoted(column.name)}", frequencies
        )
        ratings = Ratings.from_wide(codes, scale, [column.name for column in columns])
        return finish(Dataset(replace(ratings, rows=rows, frequencies=frequencies), notes, itemised=False), analysis)
