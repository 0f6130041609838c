"""The rows that count: those that the user asks for, and no subtotals."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ira._checks import as_list, shown
from ira._types import Flags
from ira._wording import counted, listing, option, quoted
from ira.errors import InputError
from ira.io.column import Column
from ira.io.labels import is_number, key_of, read_label
from ira.io.sheet import Sheet
from ira.layout.footer import SUMMARY

_MOST_SUBTOTALS = 2000


def _conditions(sheet: Sheet, where: Any) -> dict[tuple[Column, bool], list[Any]]:
    """The values that each column must have, or must not."""
    if isinstance(where, Mapping):
        return {(sheet.find(name, "where"), True): as_list(values) or [None] for name, values in where.items()}
    conditions: dict[tuple[Column, bool], list[Any]] = {}
    for text in as_list(where):
        if not (found := re.fullmatch(r"(.+?)(!?)==?(.*)", str(text), re.DOTALL)):
            raise InputError(f"{option('where')} takes COL=VALUE or COL!=VALUE, not {shown(text)}")
        conditions.setdefault((sheet.find(found[1], "where"), not found[2]), []).append(found[3])
    return conditions


def _meaning(raw: Any) -> Any:
    return label.key if (label := read_label(raw)) else None


def rows_where(sheet: Sheet, where: Any) -> Sheet:
    """The rows that meet all conditions. Several values for one column mean any of them."""
    kept = np.ones(len(sheet), dtype=bool)
    for (column, wanted), values in _conditions(sheet, where).items():
        meanings, hits = [*map(_meaning, column.labels), None], np.zeros(len(sheet), dtype=bool)
        for value in values:
            found = np.array([x == _meaning(value) for x in meanings])[column.codes]
            if wanted and not found.any():
                present = listing([x for x in dict.fromkeys(column.values()) if x is not None])
                raise InputError(
                    f"no row of {sheet.source} has {quoted(value)} in {quoted(column.name)}, only {present}"
                )
            hits |= found
        kept &= hits == wanted
    if not kept.any():
        raise InputError(f"no row of {sheet.source} meets all of {option('where', where)}")
    note = f"Kept {kept.sum():,} of the {counted(len(sheet), 'row')} of {sheet.source}, by {option('where', where)}."
    return replace(sheet.take(np.flatnonzero(kept)), notes=[*sheet.notes, note])


def _unnamed(column: Column) -> Flags:
    """The rows whose first cell is blank, or a word such as Subtotal."""
    if len(column.labels) > 20_000:
        return column.blank()
    summary = [type(x) is str and re.match(rf"({SUMMARY})\b", x.strip().casefold()) is not None for x in column.labels]
    return column.blank() | (column.recode(summary) > 0)


def without_subtotals(sheet: Sheet) -> Sheet:
    """Without rows that have no name and hold the sum or the mean of the rows since the last such row."""
    rows = np.flatnonzero(_unnamed(sheet.columns[0]))
    if not 0 < len(rows) <= min(_MOST_SUBTOTALS, len(sheet) / 3):
        return sheet
    adds_up, is_foreign = np.zeros(len(rows), dtype=bool), False
    wrong = adds_up.copy()
    for column in (x for x in sheet.columns[1:] if len(x.labels) <= 20_000):
        keys = *map(key_of, column.labels), None
        values = np.array([x if is_number(x) else np.nan for x in keys], dtype=np.float64)[column.codes]
        for index, (start, row) in enumerate(zip([0, *(rows + 1)], rows.tolist(), strict=False)):
            block = values[start:row][~np.isnan(values[start:row])]
            if column.cell(row) not in (None, ""):
                fits = len(block) > 1 and np.isclose(values[row], [block.sum(), block.mean()], atol=0.006).any()
                adds_up[index] |= fits
                wrong[index] |= not fits and not np.isnan(values[row])
        is_foreign |= not np.isin(values[rows][~np.isnan(values[rows])], np.delete(values, rows)).all()
    if not (is_foreign and len(rows := rows[adds_up & ~wrong])):
        return sheet
    note = f"Skipped {counted(len(rows), 'subtotal')} in {sheet.source}, first on {sheet.place(rows[0])}."
    return replace(sheet.take(np.delete(np.arange(len(sheet)), rows)), notes=[*sheet.notes, note])
