"""Finding the table among titles, blank rows, repeated headers and footers."""

import re
from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from string import ascii_lowercase
from typing import Any

import numpy as np

from ira import _checks
from ira._types import Array, Flags, Ints
from ira.errors import InputError
from ira.ratings import labels as words
from ira.ratings.columns import Column
from ira.ratings.detect import is_id_name, names_a_rater, names_the_items, sample_rows
from ira.ratings.files.sheet import Sheet
from ira.ratings.labels import counted, listing, quoted

_SEARCHED = 60  # rows at each end
_SUMMARY = (
    r"(grand |sub)?totals?|sums?|means?|averages?|medians?|sd|std|stdev|counts?|percent(age)?|kappa|agreement|summe|"
    r"gesamt"
)
_UNITS = re.compile(r"\(.+\)|\[.+\]|\w+( ?/ ?\w+)+|\w+ ?= ?\w.*|:?-{3,}:?|(decision|rating|score|code|label)s?")
_REMARK = re.compile(
    r"(source|notes?|legend|key|total)\s*:|(exported|generated|created|downloaded|end of)\b|n ?=|[#*%]"
)


def _blank(column: Column) -> Flags:
    filled = [label is not None and (type(label) is not str or label.strip() != "") for label in column.labels]
    return column.recode(filled) <= 0


class _Rows:
    """The non-blank rows of a sheet, and which values recur among them."""

    def __init__(self, sheet: Sheet, filled: Array) -> None:
        self.sheet, self.filled, self.index = sheet, filled, np.flatnonzero(filled)
        self.width = int(np.median(filled[self.index]))
        rows = self.index[sample_rows(len(self.index), min(4000, 400_000 // len(sheet.columns)), _SEARCHED)]
        self.by_column = [Counter(map(words.key_of, column.values(rows))) for column in sheet.columns]
        self.seen: Counter[Hashable] = Counter()
        for found in self.by_column:
            del found[None]
            self.seen.update(found)

    def cells(self, row: int) -> list[Any]:
        return [column.values(slice(row, row + 1))[0] for column in self.sheet.columns]

    def keys(self, row: int) -> list[Hashable]:
        return [key for key in map(words.key_of, self.cells(row)) if key is not None]

    def recurring(self, row: int) -> list[Hashable]:
        """The values of a row that also stand in other rows."""
        keys = self.keys(row)
        own = Counter(keys)
        return [key for key in keys if self.seen[key] > own[key]]

    def text(self, row: int) -> str:
        return quoted(" ".join(str(cell).strip() for cell in self.cells(row) if cell not in (None, "")))

    def follows_gap(self, row: int) -> bool:
        return bool(row > 0 and self.filled[row - 1] == 0)


def _name(cell: Any) -> str:
    return "" if cell is None else words.tidy(f"{cell:.15g}" if isinstance(cell, float) else str(cell))


def _is_repeated_header(rows: _Rows, row: int) -> bool:
    """Whether a row's words are rare, and recur only in copies of the row."""
    keys = rows.keys(row)
    if len(set(keys)) < len(keys) or not all(isinstance(key, str) and not words.polarity(key) for key in keys):
        return False
    own = [(key, found) for key, found in zip(map(words.key_of, rows.cells(row)), rows.by_column, strict=True) if key]
    rare = all(rows.seen[key] == found[key] <= found.total() / 5 for key, found in own)
    return rare and bool(_repeats_of(rows.sheet, row, rows.index).any())


def _is_data(rows: _Rows, row: int) -> bool:
    """Whether the first full row holds ratings and not names."""
    keys, recurring = rows.keys(row), set(rows.recurring(row))
    for cell, found in zip(map(words.key_of, rows.cells(row)), rows.by_column, strict=True):
        plain = len(found) <= found.total() / 2 + 1 or sum(map(words.is_number, found)) == len(found) - 1
        if isinstance(cell, str) and cell not in recurring and plain and not words.polarity(cell):
            return False
    ratings = [key for key in keys if key in recurring or words.is_number(key)]
    if (sum(key in recurring for key in keys) < 2 and ratings != keys) or _is_repeated_header(rows, row):
        return False
    if any(
        ratings == list(run)[: len(ratings)] for run in (range(len(keys)), range(1, len(keys) + 1), ascii_lowercase)
    ):
        raise InputError(
            f"{rows.sheet.source}, {rows.sheet.place(row)}: {rows.text(row)} may be column names or ratings; "
            f"pass --header {rows.sheet.lines[row]} or --no-header"
        )
    return True


def _is_units(rows: _Rows, row: int) -> bool:
    """Whether a row explains its columns, as "(yes/no)" does, or rules them off."""
    keys = rows.keys(row)
    units = sum(isinstance(key, str) and _UNITS.fullmatch(key) is not None for key in keys)
    return units >= max(2, len(keys) - 1) and not rows.recurring(row)


def _subheadings(rows: _Rows, body: Ints) -> int:
    """The number of rows between the header and the data."""
    for count, row in enumerate(body[:2], 1):
        if all(str(key).startswith('{"importid"') for key in rows.keys(row) or [""]):  # Qualtrics
            return count
    return int(len(body) > 4 and _is_units(rows, body[0]))


def _find_header(rows: _Rows, names: list[Any]) -> tuple[int | None, int]:
    """The header's row, if there is one, and the first row of data."""
    head = rows.index[:_SEARCHED].tolist()
    wanted = {_name(name).casefold() for name in names}
    for row in head if not all(name.isdecimal() for name in wanted) else ():
        if wanted <= {_name(cell).casefold() for cell in rows.cells(row)} and rows.filled[row] >= min(2, rows.width):
            return row, row + 1
    full = [row for row in head if rows.filled[row] >= min(rows.width, max(2, rows.width // 2))] or head

    def raters(row: int) -> int:
        return sum(names_a_rater(_name(cell)) for cell in rows.cells(row))

    row = full[0]
    for place, later in enumerate(full[1:-1], 1):  # a title may have several cells, and so may the lines under it
        keys = rows.keys(later)
        is_names = not rows.recurring(later) and all(isinstance(key, str) and not words.polarity(key) for key in keys)
        is_remark = any(isinstance(key, str) and key.startswith("#") and len(key) > 1 for key in rows.keys(row)[:1])
        above, here = ([_name(cell) for cell in rows.cells(x)] for x in (row, later))
        is_wider = rows.filled[later] > rows.filled[row] + (not above[0])
        is_split = not here[0] and not above[-1] and bool(here[-1])  # under a merged cell
        stands_out = is_wider or is_remark or rows.follows_gap(later) or raters(later) > raters(row)
        is_sure = is_split or names_the_items(here[0])
        if is_names and not _is_units(rows, later) and (is_sure or (stands_out and raters(later) >= raters(row))):
            row = later
        elif len(rows.recurring(later)) >= 2 or place > 12:
            break
    return (None, row) if len(rows.index) > 1 and _is_data(rows, row) else (row, row + 1)


def _is_total(rows: _Rows, row: int, body: Ints) -> bool:
    """Whether a row's numbers are the sums of the columns above."""
    matches = 0
    for column, key in zip(rows.sheet.columns, map(words.key_of, rows.cells(row)), strict=True):
        if words.is_number(key) and len(column.labels) < 1000:
            above = column.take(body)
            values = np.array([x if words.is_number(x) else 0 for x in map(words.key_of, column.labels)], dtype=float)
            counts = above.counts()
            if key != values @ counts:
                return False
            matches += bool(key > values[counts > 0].max(initial=0) + 1)
    return matches >= 2


def _is_tally(rows: _Rows, row: int, body: Ints) -> bool:
    """Whether a row names a category and then counts it in each column above."""
    keys = list(map(words.key_of, rows.cells(row)))
    label = next((key for key in keys if key is not None), None)
    counts = [(x, key) for x, key in zip(rows.sheet.columns, keys, strict=True) if words.is_number(key)]
    if not isinstance(label, str) or len(counts) < 2 or any(len(x.labels) >= 1000 for x, _ in counts):
        return False
    found = [int((x.recode([words.key_of(raw) == label for raw in x.labels])[body] > 0).sum()) for x, _ in counts]
    return any(found) and found == [key for _, key in counts]


def _is_legend(rows: _Rows, row: int, body: Ints) -> bool:
    """Whether a row is in a short block, set off by a blank row, that opens with a word like "Coding:"."""
    start = next((x for x in [row, *body[:-6:-1]] if rows.follows_gap(x)), None)
    opening = _name(rows.cells(start)[0]).casefold() if start is not None and start > body[0] else ""
    return re.fullmatch(r"(coding|codes?|legend|key):?", opening) is not None


def _is_footer(rows: _Rows, row: int, body: Ints) -> bool:
    if len(body) >= 4 and (_is_tally(rows, row, body) or _is_legend(rows, row, body)):
        return True
    keys, recurring = rows.keys(row), rows.recurring(row)
    first = keys[0] if keys and isinstance(keys[0], str) and keys[0] not in recurring else None
    if first is None:
        return len(body) >= 4 and _is_total(rows, row, body)
    if re.fullmatch(rf"({_SUMMARY}):?", first):
        return True
    if len(keys) == 1 < rows.width and (" " in first or rows.follows_gap(row)):
        return True
    marked = _REMARK.match(first) or re.search(rf"\b({_SUMMARY})\b", first)
    return (bool(marked) and not recurring) or (len(body) >= 4 and _is_total(rows, row, body))


def _repeats_of(sheet: Sheet, header: int, body: Ints) -> Flags:
    """The rows that repeat the header, as in files that were joined end to end."""
    matches = []
    for column in sheet.columns:
        if len(column.labels) < 65536 and _name(name := column.values(slice(header, header + 1))[0]):
            matches.append(column.recode([label == name for label in column.labels])[body] > 0)
    if len(matches) < 2 or not np.array_equal(np.any(matches, axis=0), np.all(matches, axis=0)):
        return np.zeros(len(body), dtype=bool)
    return matches[0]


def _check_lengths(sheet: Sheet, header: int | None, body: Ints, blanks: list[Flags]) -> list[str]:
    """A line with more fields than the header has shifted its ratings; one with fewer may have."""
    if sheet.lengths is None:
        return []
    lengths = sheet.lengths[body]
    width = int(sheet.lengths[header] if header is not None else np.bincount(lengths).argmax())
    for blank in blanks[width:]:
        for row in body[~blank[body]][:1]:
            raise InputError(
                f"{sheet.source}, {sheet.place(row)} has {sheet.lengths[row]} fields and "
                f"{'the header has' if header is not None else 'most lines have'} {width}; put text that holds the "
                "separator in quotation marks, or pass --separator or --header"
            )
    short = body[lengths < max(j + 1 for j, blank in enumerate(blanks) if not blank[body].all())]
    first = f"{counted(len(short), 'line')} ended early, first {sheet.place(short[0])}" if len(short) else ""
    return [f"{first}; the absent fields were read as missing."] if first else []


def _has_row_names(sheet: Sheet, header: int, body: Ints, blanks: list[Flags]) -> bool:
    """Whether each line starts with its number, for which the header has no field, as R's write.table has it."""
    if sheet.lengths is None or len(body) < 4 or sheet.lengths[header] != len(blanks) - 1 or blanks[-1][body].all():
        return False
    first = sheet.columns[0]
    if (sheet.lengths[body] != len(blanks)).any() or is_id_name(_name(first.values(slice(header, header + 1))[0])):
        return False
    return all(value == str(number) for number, value in enumerate(first.values(body[:_SEARCHED]), 1))


def _given_header(sheet: Sheet, rows: _Rows, header: int | bool) -> tuple[int | None, int]:
    if header is False:
        return None, 0
    if header is True:
        row = int(rows.index[np.argmax(rows.filled[rows.index] >= min(2, rows.width))])
    else:
        row = int(np.searchsorted(sheet.lines, _checks.whole("header", header, 1, int(sheet.lines[-1]))))
    return row, row + 1


def arrange(sheet: Sheet, header: int | bool | None, skip_footer: int | None, names: list[Any]) -> Sheet:
    """The rows of data under their column names, with a note for each thing that was left out."""
    blanks = [_blank(column) for column in sheet.columns]
    filled = len(blanks) - sum(blanks, np.zeros(len(sheet), dtype=np.int32))
    if not filled.any():
        raise InputError(f"{sheet.source} is empty")
    if sheet.named:
        if header is not None:
            raise InputError(f"{sheet.source} names its own columns, so --header and --no-header do not apply")
        return sheet.take(np.arange(len(sheet) - _checks.whole("skip_footer", skip_footer or 0, 0, len(sheet) - 1)))

    rows, notes = _Rows(sheet, filled), list(sheet.notes)
    top, first = _find_header(rows, names) if header is None else _given_header(sheet, rows, header)
    if titles := [rows.text(row) for row in rows.index[rows.index < (first if top is None else top)][:_SEARCHED]]:
        notes.append(f"Skipped {counted(len(titles), sheet.unit)} above the table, starting with {titles[0]}.")
    if top is None and header is None:
        notes.append(f"{sheet.source} has no header, so its columns are numbered; if it has one, pass --header.")

    body = rows.index[rows.index >= first]
    if top is not None and (count := _subheadings(rows, body)):
        notes.append(f"Skipped {counted(count, sheet.unit)} under the header, starting with {rows.text(body[0])}.")
        body = body[count:]
    end = len(body) - _checks.whole("skip_footer", skip_footer or 0, 0, len(body))
    while (
        skip_footer is None and end > max(1, len(body) - _SEARCHED) and _is_footer(rows, body[end - 1], body[: end - 1])
    ):
        end -= 1
    if end < len(body):
        notes.append(f"Skipped {counted(len(body) - end, sheet.unit)} under the table, from {rows.text(body[end])}.")
    if not (body := body[:end]).size:
        raise InputError(f"{sheet.source} has no rows under {listing([_name(x) for x in rows.cells(top or 0)])}")
    if blank_rows := int((filled[first:] == 0).sum()):
        notes.append(f"Skipped {counted(blank_rows, 'blank ' + sheet.unit)}.")
    if top is not None and (repeats := _repeats_of(sheet, top, body)).any() and not repeats.all():
        notes.append(
            f"Skipped {counted(int(repeats.sum()), 'repeat')} of the header, first on {sheet.place(body[repeats][0])}."
        )
        body = body[~repeats]

    titles = [f"column {j + 1}" for j in range(len(blanks))] if top is None else [_name(x) for x in rows.cells(top)]
    if top is not None and _has_row_names(sheet, top, body, blanks):
        notes.append("The header is one field short, so the first field of each line was read as its row number.")
        titles = ["", *titles[:-1]]
    else:
        notes += _check_lengths(sheet, top, body, blanks)
    columns = [replace(column, name=title) for column, title in zip(sheet.columns, titles, strict=True)]
    return replace(sheet, columns=columns, named=True, lengths=None, notes=notes).take(body)
