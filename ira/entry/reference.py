"""The layout of ratings that have a reference, and which of its raters make that reference."""

import contextlib
import os
from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np

from ira._checks import as_list
from ira._keywords import pick
from ira._wording import listing, option, quoted
from ira.entry.beside import fitting_columns, rater_part, with_files, with_judges
from ira.entry.inputs import any_layout
from ira.entry.reports import check_different
from ira.errors import InputError
from ira.io.column import Column
from ira.io.files import read_file
from ira.io.frames import as_frame, frame_vectors, matrix_vectors, rater_vectors, read_vectors
from ira.io.sheet import Sheet
from ira.io.vectors import is_frame
from ira.layout.files import lay_out_files
from ira.layout.layout import Layout, Source
from ira.layout.listed import guess_lists
from ira.layout.names import DERIVED, excluded_by_name, names_the_raters, only, tokens
from ira.layout.profile import profile_columns
from ira.layout.roles import free_columns, left_out
from ira.layout.table import find_table
from ira.options import Reading, Roles

_SHAPES = "pattern", "variables", "pairs", "rater_column", "long", "lists", "columns", "transpose", "rater_sheets"


def _is(name: str, other: Any) -> bool:
    return name.casefold() == str(other).casefold()


def _is_file(name: str, source: str) -> bool:
    return any(_is(name, x) for x in (source, PurePath(source).name, PurePath(source).stem))


def panel_of(names: Sequence[str], raters: Sequence[str]) -> list[int]:
    """The raters that some names mean. "h1 (humans.csv)" answers to its column, and to its file."""
    split = [(x.rpartition(" (")[0], x.rpartition(" (")[2][:-1]) if x.endswith(")") else (x, x) for x in raters]
    found: list[int] = []
    for name in names:
        own = [j for j, x in enumerate(raters) if x == name] or [j for j, x in enumerate(raters) if _is(name, x)]
        own = own or [j for j, (column, _) in enumerate(split) if _is(name, column)]
        if len(own) > 1:
            raise InputError(f"{quoted(name)} could be any of {listing([raters[j] for j in own])}; name one in full")
        if not (own := own or [j for j, (_, file) in enumerate(split) if _is_file(name, file)]):
            raise InputError(f"{option('reference')} names {quoted(name)}, and the raters are {listing(raters, 20)}")
        found += own
    return sorted(set(found))


def _vectors(data: Any, name: str, of_sets: bool = False) -> dict[str, Any]:
    """Those of a table, or one vector. With `of_sets`, lists are sets of labels and not rows."""
    if isinstance(data, Mapping) and all(x is None or np.isscalar(x) or isinstance(x, Set) for x in data.values()):
        return {name: data}
    if is_frame(data := as_frame(data)):
        return frame_vectors(data)
    if np.isscalar(data) or not hasattr(data, "__len__"):
        raise InputError(f"the {name} must be a vector or a table, not {type(data).__name__}")
    are_rows = isinstance(data, list | tuple) and len(data) > 0 and isinstance(data[0], list | tuple | np.ndarray)
    if are_rows and name == "rater" and len({len(x) for x in data if hasattr(x, "__len__")}) > 1:
        raise InputError(
            "lists are read as rows of raters here, and these differ in length; give sets of labels as sets"
        )
    if (are_rows and not of_sets) or getattr(data, "ndim", 1) == 2:
        columns = (replace(x, name=f"{name} {j}") for j, x in enumerate(matrix_vectors(data).values(), 1))
        return {x.name: x for x in columns}
    return {own if isinstance(own := getattr(data, "name", None), str) and own else name: data}


def _are_names(reference: Any, vectors: Mapping[str, Any], options: Mapping[str, Any]) -> bool:
    if not isinstance(reference, list | tuple):
        return bool(np.isscalar(reference))
    if not all(map(np.isscalar, reference)):
        return False
    is_long = any(options.get(x) for x in _SHAPES) or (len(vectors) > 2 and any(map(names_the_raters, vectors)))
    return is_long or any(str(x) in vectors for x in reference) or not reference


def _with_values(vectors: dict[str, Any], reference: Any, options: Mapping[str, Any]) -> tuple[Layout, list[str]]:
    """The layout where the reference is given beside the ratings."""
    of_sets = any(isinstance(x, Set) for own in vectors.values() if isinstance(own, list | tuple) for x in own[:100])
    own = {f"{x} (reference)" if x in vectors else x: y for x, y in _vectors(reference, "reference", of_sets).items()}
    plain = [x for x in vectors if not excluded_by_name(x)] or list(vectors)
    by = options.get("by")
    raters = as_list(options.get("raters")) or [x for x in plain if not (isinstance(by, str) and x == by)]
    return any_layout([vectors | own], {**options, "raters": [*raters, *own]}), list(own)


def _like_reference(sheets: Sequence[Sheet], named: Sequence[Column], options: Mapping[str, Any]) -> list[Column]:
    """The columns that have the reference's labels, however little they agree with it."""
    taken = [x for role in ("by", "item", "on") for x in as_list(options.get(role)) if isinstance(x, str)]
    profiles = [x for sheet in sheets for x in profile_columns(sheet.columns)]
    gold = [x for x in profiles if x.column in named]
    free = [x for x in profiles if x.may_be_ratings and not any(_is(x.name, name) for name in taken)]
    return [x.column for x in free if not excluded_by_name(x.name) and any(map(x.shares_labels, gold))]


def _with_gold_rater(
    lay: Callable[..., Layout], sheet: Sheet, names: Sequence[str], options: Mapping[str, Any]
) -> Layout:
    """The guess doubts a rater in long form who is named like a consensus, so it is made without that rater's rows."""
    gold = [name for name in names if only(name, DERIVED)]
    who = [x for x in sheet.columns if names_the_raters(x.name)]
    without = [f"{x.name}!={name}" for x in who for name in gold if any(_is(name, label) for label in x.labels)]
    if not without or options.get("long") or (options.get("item") and options.get("rater_column")):
        return lay()
    part = lay(where=without).parts[0]
    if part.rater is None:
        return lay()
    variables = [x.column.name for x in part.sources]
    return lay(item=[x.name for x in part.item], rater_column=part.rater.name, variables=variables, columns=None)


def _lay_out(
    lay: Callable[..., Layout], sheets: Sequence[Sheet], names: Sequence[str], options: Mapping[str, Any]
) -> Layout:
    """Where the reference names columns, the other raters are known by their labels, and the guess has no say."""
    columns = [x for sheet in sheets for x in sheet.columns]
    named = [x for x in columns if any(_is(name, x.name) for name in names)]
    if len(sheets) == 1 and not any(options.get(x) for x in (*_SHAPES, "raters")) and (lists := guess_lists(sheets[0])):
        return lay(lists=[x.name for x in named if x.name in lists.options["lists"]] or lists.options["lists"])
    if not named and len(sheets) == 1:
        return _with_gold_rater(lay, sheets[0], names, options)
    if not named or any(options.get(x) for x in _SHAPES) or len({x.name for x in named}) < len(named):
        return lay()
    if options.get("raters") is not None:
        given = as_list(options["raters"])
        return lay(raters=given + [x.name for x in named if not any(_is(x.name, name) for name in given)])
    if len(sheets) == 1 and any(names_the_raters(x.name) for x in columns if x not in named):
        layout = lay(columns=[x.name for x in columns if x not in named])
        if layout.parts[0].rater is not None:
            return layout
    alike = _like_reference(sheets, named, options)
    raters = [x.name for x in columns if x in named or x in alike]
    if len(raters) == len(named) or sum(x.name in raters for x in columns) > len(set(raters)):
        return lay()
    layout = lay(raters=raters)
    left = left_out([x for part in layout.parts for x in free_columns(part)])
    return replace(layout, notes=layout.notes + left)


def _with_columns(layout: Layout, names: Sequence[str]) -> Layout:
    """With the unused columns that the names mean: "gold" itself, or for the variable "tone" one like "tone_gold"."""
    parts, more, added = [], [], []
    for part in layout.parts:
        sources = [x for x in part.sources if not (part.rater and any(_is(name, x.variable) for name in names))]
        free = free_columns(replace(part, sources=sources))
        variables = list(dict.fromkeys(x.variable for x in sources))
        for variable in variables:
            for name in names:
                fitting = fitting_columns(sources, [x for x in free if _is(name, x.name)]) if part.rater else []
                is_own = len(layout.variables) == 1 or any(x.variable == variable for x in fitting)
                wanted = [sorted(tokens(x)) for x in (f"{variable} {name}", name) if is_own or x != name]
                for column in [x for x in free if x.name and sorted(tokens(x.name)) in wanted][:1]:
                    added.append(column.name)
                    if part.rater is None:
                        sources.append(Source(variable, name, column))
                    else:
                        more.append(rater_part(part, Source(variable, name, column)))
        parts.append(replace(part, sources=sources))
    notes = layout.notes
    if added:
        notes = [x for x in notes if not (x.startswith("Not taken") and any(quoted(name) in x for name in added))]
        rest = [x for part in parts for x in free_columns(part) if x.name not in added]
        notes += left_out(rest) if len(notes) < len(layout.notes) else []
    return replace(layout, parts=parts + more, notes=notes)


def _raters_in(layout: Layout, name: str) -> list[str]:
    """The raters that one of several files names for itself, if this is its name."""
    parts = [x for x in layout.parts if len(layout.parts) > 1 and _is_file(name, x.sheet.source)]
    named = [x.rater.values() if x.rater else [source.rater for source in x.sources] for x in parts]
    return [str(x) for own in named for x in dict.fromkeys(own) if x is not None]


def _table(cells: Sheet, how: Reading, names: Sequence[str]) -> Sheet:
    """The table whose header has the names, unless they stand in its column of raters."""
    with contextlib.suppress(InputError):
        sheet = find_table(cells, how, [])
        who = [x for x in sheet.columns if names_the_raters(x.name)]
        raters = {x.labels[code] for x in who for code in np.flatnonzero(x.counts() > 1).tolist()}
        if any(_is(name, rater) for name in names for rater in raters):
            return sheet
    return find_table(cells, how, [*names])


def _with_file(layout: Layout, sheet: Sheet, names: Sequence[str], options: Mapping[str, Any]) -> Layout:
    """With the raters of a table beside long form. A column named like a consensus is one, if it is the reference."""
    on, raters = as_list(options.get("on"))[-1:], options.get("raters")
    gold = [x for x in sheet.columns if excluded_by_name(x.name) and any(_is(name, x.name) for name in names)]
    if gold and not raters:
        keys = [sheet.find(x, "on") for x in on or [x.name for x in layout.parts[0].item]]
        raters = [x for x in sheet.columns if x in gold or not (x in keys or excluded_by_name(x.name))]
    return with_files(layout, [sheet], on, raters)


def reference_layout(data: Sequence[Any], reference: Any, options: Mapping[str, Any]) -> tuple[Layout, list[str]]:
    """The layout, with the reference among its raters, and the names of those that make the reference."""
    if all(isinstance(x, str | os.PathLike) for x in data):
        how, names = pick(Reading, options), [str(x) for x in as_list(reference)]
        books = [read_file(path, how) for path in data]
        sheets = [_table(book[0], how, names) for book in books if len(book) == 1 and not how.transpose]
        if len(sheets) == len(books) == 1 and not any(map(names_the_raters, (x.name for x in sheets[0].columns))):
            by_number = not (options.get("long") or options.get("rater_column") or options.get("pattern"))
            numbered = {str(j): x.name for j, x in enumerate(sheets[0].columns, 1) if by_number}
            names = [x if x in numbered.values() else numbered.get(x, x) for x in names]

        is_long = [x.schema is not None or any(names_the_raters(y.name) for y in x.columns) for x in sheets]
        if len(sheets) == len(books) and any(is_long) and not all(is_long):
            own = pick(Roles, {**options, "on": None, "raters": None})
            layout = lay_out_files([book for book, x in zip(books, is_long, strict=True) if x], own, how)
            if all(part.rater for part in layout.parts):
                for other in [sheet for sheet, x in zip(sheets, is_long, strict=True) if not x]:
                    layout = _with_file(layout, other, names, options)
                return layout, [rater for name in names for rater in _raters_in(layout, name) or [name]]

        def lay(**changes: Any) -> Layout:
            layout = lay_out_files(books, pick(Roles, {**options, **changes}), how)
            check_different(data, layout)
            return layout

    else:
        vectors = dict(rater_vectors(*data)) if len(data) > 1 else _vectors(data[0], "rater")
        if not _are_names(reference, vectors, options):
            return _with_values(vectors, reference, options)
        names = [str(x) for x in as_list(reference)]
        table = data[0] if len(data) == 1 and is_frame(data[0]) else None
        sheets = [] if table is None else [read_vectors(vectors, {}, "item")]

        def lay(**changes: Any) -> Layout:
            return any_layout(data, {**options, **changes})

    if not names:
        raise InputError(f"{option('reference')} needs a gold column, or the raters of a panel")
    layout = _lay_out(lay, sheets, names, options)
    if layout.form is not None:
        raise InputError(f"{option('reference')} needs each rater's ratings, not counts")
    if len(layout.parts) == 1 and (who := layout.parts[0].rater):
        raters = [str(x) for x in dict.fromkeys(who.values()) if x is not None]
        if any(_is(name, variable) for name in names for variable in layout.variables) and len(layout.variables) == 1:
            names = raters  # the column that lists the panel's ratings
        if {x.casefold() for x in raters} <= {x.casefold() for x in names}:
            return with_judges(layout), names
    return _with_columns(layout, names), [rater for name in names for rater in _raters_in(layout, name) or [name]]
