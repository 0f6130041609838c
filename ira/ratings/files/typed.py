"""Formats whose columns have names and types: Parquet, JSON Lines, SPSS and Stata."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ira._optional import require
from ira.errors import InputError
from ira.ratings.columns import Column, as_column, check_size
from ira.ratings.files.delimited import find_encoding, text_lines
from ira.ratings.files.readstat import read_apart
from ira.ratings.files.sheet import Sheet, columns_from_rows
from ira.ratings.labels import quoted


def _numbered(source: str, columns: list[Column], notes: list[str]) -> Sheet:
    return Sheet(source, columns, np.arange(1, len(columns[0]) + 1 if columns else 1), notes=notes)


def read_parquet(data: bytes, source: str) -> Sheet:
    """The columns of plain values. Dictionary encoding declares categories only where it is ordered."""
    arrow = require("pyarrow", "files")
    file = require("pyarrow.parquet", "files").ParquetFile(arrow.BufferReader(data))
    check_size(file.metadata.num_rows, file.metadata.num_columns)
    table = file.read()
    pairs = zip(table.column_names, table.columns, strict=True)
    columns = [as_column(name, values) for name, values in pairs if not arrow.types.is_nested(values.type)]
    return _numbered(source, [replace(column, declared=column.ordered) for column in columns], [])


def _flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield prefix + name, json.dumps(value) if isinstance(value, list) else value


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        names = [name for name, _ in pairs]
        raise ValueError(f"the key {quoted(max(names, key=names.count))} stands twice")
    return record


def read_json(data: bytes, source: str, encoding: str | None) -> Sheet:
    """One object a line, or one array of objects. Nested objects give names like `labels.alice`."""
    encoding, notes = find_encoding(data, encoding, source)
    is_array = next(filter(str.strip, text_lines(data, encoding)), "").lstrip().startswith("[")
    decode = json.JSONDecoder(object_pairs_hook=_without_repeats).decode
    names: dict[str, int] = {}
    lines: list[int] = []

    def rows() -> Iterator[list[Any]]:
        texts = ["".join(text_lines(data, encoding))] if is_array else text_lines(data, encoding)
        for number, text in enumerate(texts, 1):
            try:
                records = decode(text) if is_array else [decode(text)] if text.strip() else []
                if not all(isinstance(record, dict) for record in records):
                    raise ValueError("each record must be an object")
            except ValueError as error:
                line = getattr(error, "lineno", 1) if is_array else number
                raise InputError(f"{source}, line {line}: bad JSON ({getattr(error, 'msg', error)})") from None
            for record in records:
                placed = {names.setdefault(name, len(names)): value for name, value in _flattened(record)}
                lines.append(len(lines) + 1 if is_array else number)
                yield [placed.get(index) for index in range(len(names))]

    columns = [replace(x, name=name) for x, name in zip(columns_from_rows(rows(), source)[0], names, strict=True)]
    return Sheet(source, columns, np.array(lines, dtype=np.int64), "record" if is_array else "line", notes=notes)


def _with_value_labels(column: Column, names: dict[Any, str]) -> Column:
    """Use value labels where every value has its own; a scale labelled only at its ends keeps its numbers."""
    values = [value for value in column.labels if value == value]
    if not values or any(value not in names for value in values) or len({names[x] for x in values}) < len(values):
        return column
    numeric = all(isinstance(value, int | float) for value in column.labels)
    return replace(column, labels=[names.get(x) for x in column.labels], scores=column.labels if numeric else None)


def read_statistical(data: bytes, source: str, kind: str, encoding: str | None) -> Sheet:
    """An SPSS ("sav") or Stata ("dta") file. Values that it declares missing are missing."""
    values, labels = read_apart(data, kind, encoding)
    columns = [_with_value_labels(as_column(name, column), labels.get(name, {})) for name, column in values.items()]
    return _numbered(source, columns, [])
