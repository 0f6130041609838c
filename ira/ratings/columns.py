"""Any vector or frame of labels, as integer codes."""

import operator
import sys
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ira._checks import shown
from ira._core.coding import factorise_bytes, factorise_objects
from ira._types import Array, Codes, Floats, Ints
from ira.errors import InputError

MAX_ROWS = 100_000_000
MAX_COLUMNS = 20_000


@dataclass(frozen=True)
class Column:
    """A vector as codes into a list of raw labels, which may repeat or go unused. The code -1 is missing.

    Attributes:
        declared: The labels are the categories of a categorical, so they count even if unused.
        ordered: The labels stand in their order.
        scores: The number behind each label, for SPSS and Stata value labels.
    """

    name: str
    codes: Codes
    labels: Sequence[Any]
    declared: bool = False
    ordered: bool = False
    scores: Sequence[float] | None = None

    def __len__(self) -> int:
        return len(self.codes)

    def take(self, rows: slice | Array) -> "Column":
        """Some of the rows."""
        return Column(self.name, self.codes[rows], self.labels, self.declared, self.ordered, self.scores)

    def values(self, rows: slice | Array = slice(None)) -> list[Any]:
        """The raw labels of some rows; None where missing."""
        return [self.labels[code] if code >= 0 else None for code in self.codes[rows].tolist()]

    def counts(self, weights: Floats | None = None) -> Ints:
        """How often each label occurs, with each row counted `weights` times."""
        return np.bincount(self.codes + 1, weights, len(self.labels) + 1)[1:].astype(np.int64, copy=False)

    def recode(self, lookup: Sequence[int] | Array) -> Codes:
        """The new code of each row, given that of each label."""
        return np.concatenate((lookup, (-1,)), dtype=np.int32, casting="unsafe").take(self.codes)


def check_size(rows: int, columns: int = 1) -> None:
    """Refuse data past the stated limits."""
    if rows > MAX_ROWS:
        raise InputError(f"the data has over {MAX_ROWS:,} rows, which is the limit; tabulate it, or use an Accumulator")
    if columns > MAX_COLUMNS:
        raise InputError(f"the data has {columns:,} columns, and the limit is {MAX_COLUMNS:,}; use the long form")


def from_objects(name: str, values: list[Any]) -> Column:
    """A column from a list of Python objects."""
    known: dict[Any, int] = {}
    codes = np.empty(len(values), dtype=np.int32)
    try:
        factorise_objects(values, known, codes)
    except TypeError:
        values = [None if value is np.ma.masked else value for value in values]
        for index, value in enumerate(values):
            try:
                hash(value)
            except TypeError:
                raise InputError(f"{name}[{index}] is {shown(value)}, which is not a single label") from None
        factorise_objects(values, known, codes)
    return Column(name, codes, list(known))


def _from_array(name: str, array: Array) -> Column:
    if array.ndim != 1:
        raise InputError(f"{name} must be a vector with one label an item, not an array of shape {array.shape}")
    if array.dtype.kind not in "biufSUMm" or not array.size or not array.itemsize:
        return from_objects(name, array.tolist())
    data = np.asarray(array)
    codes, firsts = factorise_bytes(data[:, None].view(np.uint8))
    if hasattr(array, "mask"):
        codes[np.ma.getmaskarray(array)] = -1
    labels = data[firsts]
    if labels.dtype.kind == "f" and labels.itemsize < 8:  # so that float32's 0.1 is 0.1
        labels = labels.astype(str).astype(np.float64)
    if labels.dtype.kind in "Mm":  # tolist gives dates, times or integers, depending on the unit
        coarse = labels.astype(f"{labels.dtype.kind}8[us]")
        labels = coarse if np.array_equal(coarse, labels, equal_nan=True) else labels
    return Column(name, codes, labels.tolist())


def _from_pandas(name: str, values: Any) -> Column:
    pandas = sys.modules["pandas"]
    if isinstance(values.dtype, pandas.CategoricalDtype):
        array = pandas.Categorical(values)
        return Column(
            name, array.codes.astype(np.int32), _labels(array.categories.to_numpy()), True, bool(array.ordered)
        )
    if isinstance(values.dtype, np.dtype):
        return _from_array(name, values.to_numpy())
    if isinstance(values.dtype, pandas.ArrowDtype):
        return _from_arrow(name, sys.modules["pyarrow"].array(values))
    codes, labels = values.factorize()
    return Column(name, codes.astype(np.int32), _labels(labels.to_numpy()))


def _labels(distinct: Array) -> list[Any]:
    return _from_array("", distinct).values() if distinct.dtype.kind in "fMm" else distinct.tolist()


def _from_arrow(name: str, values: Any) -> Column:
    arrow = sys.modules["pyarrow"]
    declared = arrow.types.is_dictionary(values.type)
    if isinstance(values, arrow.ChunkedArray):
        values = values.combine_chunks()
    if arrow.types.is_nested(values.type) or arrow.types.is_null(values.type):
        return from_objects(name, values.to_pylist())
    coded = values if declared else values.dictionary_encode()
    codes = coded.indices.cast(arrow.int32()).fill_null(-1).to_numpy()
    floating = arrow.types.is_floating(coded.dictionary.type)
    labels = _labels(coded.dictionary.to_numpy(zero_copy_only=False)) if floating else coded.dictionary.to_pylist()
    return Column(name, codes, labels, declared, declared and coded.type.ordered)


def _from_polars(name: str, values: Any) -> Column:
    polars = sys.modules["polars"]
    # Only an Enum declares its categories: a Categorical's are shared with other columns.
    declared = values.dtype == polars.Enum
    if values.dtype in (polars.String, polars.Categorical):
        values = values.cast(polars.String)
        values = values.cast(polars.Enum(values.drop_nulls().unique(maintain_order=True)))
    if values.dtype != polars.Enum:
        exact = values.dtype.is_float() or not (values.null_count() or str(values.dtype).endswith("Int128"))
        return _from_array(name, values.to_numpy()) if exact else from_objects(name, values.to_list())
    codes = values.to_physical().cast(polars.Int32).fill_null(-1).to_numpy()
    return Column(name, codes, values.dtype.categories.to_list(), declared, declared)


_LIBRARIES = {"pandas": _from_pandas, "pyarrow": _from_arrow, "polars": _from_polars}


def _library(values: Any) -> str:
    """The package that defines a value's class or one of its bases."""
    return next(
        (root for kind in type(values).__mro__ if (root := kind.__module__.partition(".")[0]) in _LIBRARIES), ""
    )


def is_frame(data: Any) -> bool:
    """Whether this is a table with named columns."""
    # The class comes first: a lazy frame works out its columns when asked, and warns.
    return isinstance(data, Mapping) or hasattr(type(data), "columns") or hasattr(data, "columns")


def as_column(name: str, values: Any) -> Column:
    """A column from a list, an array, or a pandas, Polars or Arrow vector."""
    if isinstance(values, Column):
        return values
    if isinstance(values, str | bytes | Set) or is_frame(values) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a vector with one label an item, not {shown(values)}")
    check_size(operator.length_hint(values))
    if library := _library(values):
        return _LIBRARIES[library](name, values)
    if hasattr(values, "__array__"):
        return _from_array(name, np.asanyarray(values))
    return from_objects(name, values if type(values) is list else list(values))


def check_aligned(vectors: Mapping[str, Any]) -> None:
    """Refuse pandas objects whose indexes differ: position and index would pair different items."""
    indexes = [(name, x.index) for name, x in vectors.items() if _library(x) == "pandas" and hasattr(x, "index")]
    for name, index in indexes[1:]:
        if not index.equals(indexes[0][1]):
            raise InputError(
                f"the index of {name} differs from that of {indexes[0][0]}; to pair items by index, join them with "
                "pandas.concat([...], axis=1), or to pair them by position, pass their .to_numpy()"
            )


def check_lengths(columns: Sequence[Column]) -> None:
    """Refuse columns of unequal length."""
    for column in columns[1:]:
        if len(column) != len(columns[0]):
            raise InputError(
                f"{columns[0].name} and {column.name} differ in length: {len(columns[0]):,} and {len(column):,} "
                "items; mark a missing rating with None"
            )


def frame_vectors(data: Any) -> dict[str, Any]:
    """The vectors of a mapping, or of any data frame that Narwhals knows, by name."""
    if isinstance(data, Mapping) or _library(data) == "pandas":  # pandas lets names repeat, and Narwhals does not
        pairs = list(data.items())
    else:
        import narwhals

        try:
            if _library(data) == "pyarrow" and not hasattr(data, "combine_chunks"):
                data = sys.modules["pyarrow"].table(data)
            frame: Any = narwhals.from_native(data)
        except TypeError:
            raise InputError(f"ratings of type {type(data).__name__} cannot be read as a data frame") from None
        frame = frame.collect() if isinstance(frame, narwhals.LazyFrame) else frame
        pairs = [(name, frame[name].to_native()) for name in frame.columns]
    vectors = {str(name): vector for name, vector in pairs}
    if len(vectors) < len(pairs):
        raise InputError(f"two columns have the same name: {shown([str(name) for name, _ in pairs])}")
    check_size(0, len(vectors))
    return vectors


def matrix_columns(data: Any) -> list[Column]:
    """The columns of an items-by-raters array, or of a list of rows."""
    if isinstance(data, np.ndarray) and data.dtype.names:
        return [as_column(name, data[name]) for name in data.dtype.names]
    if hasattr(data, "__array__"):
        matrix = np.asanyarray(data).view(np.ndarray) if isinstance(data, np.matrix) else np.asanyarray(data)
    elif isinstance(data, str | bytes) or not isinstance(data, Iterable):
        raise InputError(
            f"ratings must be a table of items by raters, not {shown(data)}; for a file use agreement_from_file"
        )
    else:
        rows = list(data)
        if any(isinstance(row, str | Mapping) or not hasattr(row, "__len__") for row in rows):
            raise InputError("ratings must have a row for each item and a column for each rater, or be two vectors")
        for index, row in enumerate(rows):
            if len(row) != len(rows[0]):
                raise InputError(
                    f"ratings[{index}] has length {len(row)} and ratings[0] has {len(rows[0])}; "
                    "mark a missing rating with None"
                )
        check_size(len(rows), len(rows[0]) if rows else 0)
        if rows and _library(rows[0]) == "pandas":
            check_aligned({f"ratings[{index}]": row for index, row in enumerate(rows)})
        return [from_objects(f"rater {j + 1}", list(values)) for j, values in enumerate(zip(*rows, strict=True))]
    if matrix.ndim != 2:
        raise InputError(f"ratings must have shape (items, raters), not {matrix.shape}, or be two vectors")
    check_size(*matrix.shape)
    if matrix.size > 10**4 and matrix.flags.c_contiguous and matrix.shape[1] <= 20:  # one pass, in the order of memory
        whole = _from_array("ratings", matrix.reshape(-1))
        width = matrix.shape[1]
        return [replace(whole, name=f"rater {j + 1}", codes=whole.codes[j::width]) for j in range(width)]
    return [_from_array(f"rater {j + 1}", matrix[:, j]) for j in range(matrix.shape[1])]
