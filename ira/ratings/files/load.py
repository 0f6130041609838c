"""From files to coded ratings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ira import _checks
from ira.errors import InputError
from ira.ratings import forms
from ira.ratings import labels as words
from ira.ratings.coded import Ratings
from ira.ratings.columns import Column
from ira.ratings.detect import detect_raters, is_id_name
from ira.ratings.files.read import Reading, read_sheet
from ira.ratings.files.sheet import Sheet
from ira.ratings.forms import Dataset
from ira.ratings.labels import quoted
from ira.ratings.matrices import labelled_counts
from ira.ratings.scale import Cleaning


@dataclass(frozen=True)
class Layout:
    """Which columns are what. `agreement_from_file` describes the fields."""

    raters: Sequence[Any] | None = None
    long: Sequence[Any] | None = None
    on: Any = None
    by: Any = None
    cluster: Any = None
    form: str | None = None


def _as_list(names: Any) -> list[Any]:
    return [] if names is None else [names] if isinstance(names, str | int) else list(names)


def _one_each(flag: str, names: list[Any], files: int) -> list[Any]:
    if len(names) not in (1, files):
        raise InputError(f"{flag} needs one column, or one for each of the {files} files, not {len(names)}")
    return names * (files // len(names))


def _joined(paths: Sequence[Any], layout: Layout, how: Reading, cleaning: Cleaning) -> Dataset:
    if layout.on is None or layout.long or layout.form:
        raise InputError("several files need --on, the column of ids that joins them, and one rater in each")
    ids = _one_each("--on", _as_list(layout.on), len(paths))
    names = _one_each("--raters", _as_list(layout.raters) or [None], len(paths))
    sheets = [read_sheet(path, how, [key, *_as_list(name)]) for path, key, name in zip(paths, ids, names, strict=True)]
    keys = [sheet.find(key, "--on") for sheet, key in zip(sheets, ids, strict=True)]
    extras = [(0, sheets[0].find(x, flag)) for x, flag in ((layout.by, "--by"), (layout.cluster, "--cluster")) if x]
    raters = []
    for index, (sheet, key, name) in enumerate(zip(sheets, keys, names, strict=True)):
        others = [x for x in sheet.columns if x is not key and all(x.name != extra.name for _, extra in extras)]
        column = (
            sheet.find(name, "--raters") if name is not None else detect_raters(others, sheet.source, True, 1)[0][0]
        )
        file = sheet.source if [x.source for x in sheets].count(sheet.source) == 1 else f"file {index + 1}"
        raters.append((index, replace(column, name=f"{column.name} ({file})")))
    sheet = forms.join(sheets, keys, raters + extras)
    rest = iter(sheet.columns[1 + len(raters) :])
    by, cluster = (next(rest) if x else None for x in (layout.by, layout.cluster))
    return forms.from_wide(sheet, sheet.columns[1 : 1 + len(raters)], cleaning, by, cluster)


def _is_cross_table(sheet: Sheet, columns: Sequence[Column]) -> bool:
    """Whether the first column repeats the header, as the labels of a square table do."""
    if not 2 <= len(sheet) <= len(columns) <= 100:
        return False
    top, side = [words.key_of(x.values()[0]) for x in columns[1:]], list(map(words.key_of, columns[0].values()[1:]))
    if top == side and len(set(top)) == len(top) > 1 and all(isinstance(key, str) for key in top):
        return True  # the labels recur, so the header was taken for ratings
    names = {words.key_of(column.name) for column in columns[1:]}
    numeric = all(words.is_number(words.key_of(value)) for column in columns[1:] for value in column.values())
    return numeric and {words.key_of(value) for value in columns[0].values()} <= names


def _counted(sheet: Sheet, form: str, cleaning: Cleaning) -> Dataset:
    columns = [x for x in sheet.columns if any(words.key_of(value) is not None for value in x.values())]
    first, square = columns[0], form == "square"
    labelled = len(columns) > len(sheet) if square else is_id_name(first.name)
    labelled = labelled or not all(words.is_number(words.key_of(value) or 0) for value in first.values())
    columns = columns[labelled:]
    if not columns:
        raise InputError(f"{sheet.source} has no columns of counts")
    counts = np.empty((len(sheet), len(columns)), dtype=np.int64)
    for j, column in enumerate(columns):
        for row, value in enumerate(column.values()):
            count: Any = label.key if (label := cleaning.read(value)) else 0
            if not isinstance(count, int) or not 0 <= count <= 10**15:
                raise InputError(f"{sheet.place(row)}: {quoted(column.name)} has {quoted(value)}, which is not a count")
            counts[row, j] = count
    names = [column.name for column in columns]
    if len(names) > 2 and not square and (2 * counts[:, -1] == counts.sum(axis=1)).all() and not cleaning.categories:
        raise InputError(f"{quoted(names[-1])} is the total of the other columns; remove it, or pass --categories")
    sides = [first.values() if labelled else names, names] if square else [names]
    matrix, scale = labelled_counts(sheet.source, counts, sides, cleaning, square)
    if square:
        return Dataset(Ratings.from_table(matrix, scale), sheet.notes, itemised=False)
    return Dataset(
        Ratings.from_counts(matrix, scale), sheet.notes, first if labelled else None, sheet.lines, sheet.unit
    )


def load_dataset(paths: Sequence[Any], layout: Layout, how: Reading, cleaning: Cleaning) -> Dataset:
    """The ratings in one file, or in one for each rater."""
    if not paths:
        raise InputError("name a file of ratings")
    if len(paths) > 1:
        return _joined(paths, layout, how, cleaning)
    if layout.on is not None:
        raise InputError("--on joins two or more files, and there is one")
    if sum(x is not None for x in (layout.raters, layout.long, layout.form)) > 1:
        raise InputError("give only one of --raters, --long, --square and --counts")
    if layout.form is not None:
        if layout.by or layout.cluster:
            raise InputError("--by and --cluster need ratings, not counts")
        sheet = read_sheet(paths[0], replace(how, header=True if how.header is None else how.header), [])
        return _counted(sheet, _checks.choice("form", layout.form, ("square", "counts")), cleaning)

    names = _as_list(layout.raters) + _as_list(layout.long)
    sheet = read_sheet(paths[0], how, names)
    by, cluster = (x and sheet.find(x, flag) for x, flag in ((layout.by, "--by"), (layout.cluster, "--cluster")))
    if layout.long is not None:
        if len(names) != 3:
            raise InputError(f"long needs three columns, the item, the rater and the rating, not {len(names)}")
        return forms.from_long(sheet, [sheet.find(name, "--long") for name in names], cleaning, by, cluster)
    if layout.raters is not None:
        return forms.from_wide(sheet, [sheet.find(name, "--raters") for name in names], cleaning, by, cluster)
    columns = [column for column in sheet.columns if column is not by and column is not cluster]
    if _is_cross_table(sheet, columns):
        raise InputError(
            f"{sheet.source} looks like a table of counts; pass --square, or name the raters with --raters"
        )
    raters, notes = detect_raters(columns, sheet.source, strict=True)
    return forms.from_wide(replace(sheet, notes=sheet.notes + notes), raters, cleaning, by, cluster)
