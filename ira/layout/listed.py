"""Tables in which a cell lists an item's ratings by several raters."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ira._checks import as_list
from ira._wording import listing, option, quoted, rivals_text
from ira.errors import InputError
from ira.io.column import Column
from ira.io.labels import Several
from ira.io.sheet import Sheet, columns_from_rows, members
from ira.layout.doubt import Guess, references, refusal
from ira.layout.layout import Layout
from ira.layout.names import is_id_name, names_a_rater, names_the_raters
from ira.layout.profile import profile_columns, within
from ira.layout.raters import candidates
from ira.layout.roles import find_all, lay_out, statement
from ira.options import Roles

_HINT = re.compile(r"(?i)annotat|label|rating|score|vote|judge?ment|response")
_SAMPLE = 500


def _lists(column: Column) -> list[tuple[Any, ...]]:
    """Some of a column's cells, if they are lists of labels, or text that is named as ratings and looks like lists."""
    cells = [x for x in column.values(slice(_SAMPLE)) if x]
    is_text = _HINT.search(column.name) and all(type(x) is str and "[" not in x[1:] and "{" not in x for x in cells)
    if not (is_text or any(isinstance(x, Several) for x in cells)):
        return []
    try:
        lists = [members(x) for x in cells]
    except InputError:
        return []
    if is_text and sum(len(x) > 2 for x in lists) <= len(lists) / 2:
        return []
    labels = {x for own in lists for x in own if type(x) is str}
    return lists if len(labels) <= 50 and any(len(x) > 1 for x in lists) else []


def list_columns(sheet: Sheet) -> list[Column]:
    """The columns whose cells may list ratings."""
    return [x for x in sheet.columns if not re.search(r"(?i)(tor|ter|der|ker)s\b|_ids$", x.name) and _lists(x)]


def guess_lists(sheet: Sheet) -> Guess | None:
    """A set holds no label twice, so lists that often do are several raters' ratings."""
    found = [x for x in list_columns(sheet) if 5 * sum(len({*y}) < len(y) for y in _lists(x)) > len(_lists(x))]
    plain = [x for x in sheet.columns if found and not _lists(x)]
    if not found or any(names_the_raters(x.name) and not re.search(r"s$", x.name) for x in plain):
        return None
    if sum(names_a_rater(x.name) and not re.search(r"s\b", x.name) for x in plain) > 1:
        return None
    if named := [x for x in found if _HINT.search(x.name) or names_a_rater(x.name)]:
        found = named
    elif len(wide := candidates(profile_columns(plain))) > 1 or within([wide]).z > 2:
        return None
    names = references(sheet, found)
    rivals = {"each is one rater's set of labels": {"raters": names}} if len(found) > 1 else {}
    if len(found) > 1 and all(names_a_rater(x.name) for x in found):
        cause = f"the lists in {listing(names)} of {sheet.source} repeat labels"
        raise refusal(cause, {"each lists an item's ratings by several raters": {"lists": names}} | rivals)
    return Guess("a list of ratings for each item", {"lists": names}, [rivals_text(rivals)] if rivals else [])


def _rater_names(sheet: Sheet, roles: Roles, rated: list[Column], sizes: list[int]) -> Column | None:
    """The column that lists the raters in the order of their ratings."""
    given = find_all(sheet, roles.rater_column, "rater_column")
    for column in given or [x for x in sheet.columns if names_the_raters(x.name) and x not in rated]:
        wrong = (row for row, x in enumerate(sheet.listed(column)) if len(x) != sizes[row] > 0)
        if (row := next(wrong, None)) is None:
            return column
        if given:
            raise InputError(
                f"{sheet.source}, {sheet.place(row)}: {quoted(column.name)} does not name a rater for each rating"
            )
    return None


def lay_out_lists(sheet: Sheet, roles: Roles, guess: Guess | None = None) -> Layout:
    """The layout of the same table with a row for each place in its lists."""
    rated = find_all(sheet, guess.options["lists"] if guess else roles.lists, "lists")
    if fault := next((x.fault for x in rated if x.fault), None):
        raise InputError(fault)
    for name in ("long", "pattern", "pairs", "form", "variables", "columns"):
        if getattr(roles, name):
            raise InputError(f"give only one of {option('lists')} and {option(name, roles.form or ...)}")
    lists = [sheet.listed(column) for column in rated]
    sizes = [max(map(len, row)) for row in zip(*lists, strict=True)]
    if max(sizes) < 2:
        raise InputError(f"no cell of {listing([x.name for x in rated])} in {sheet.source} lists two ratings")
    who, rows = _rater_names(sheet, roles, rated, sizes), np.repeat(np.arange(len(sheet)), sizes)

    def spread(name: str, cells: list[tuple[Any, ...]]) -> Column:
        padded = (x[j] if j < len(x) else None for x, size in zip(cells, sizes, strict=True) for j in range(size))
        return replace(columns_from_rows(zip(padded), sheet.source)[0][0], name=name)

    places = tuple(f"rating {j + 1}" for j in range(max(sizes)))
    rater = spread("rater", sheet.listed(who) if who else [places] * len(sheet))
    ids = (x for x in sheet.columns if is_id_name(x.name) and len(set(x.meanings()) - {None}) == len(sheet))
    key = next(ids, Column("row", np.arange(len(sheet), dtype=np.int32), range(1, len(sheet) + 1))).take(rows)
    ratings = {x: spread(x.name, cells) for x, cells in zip(rated, lists, strict=True)}
    long = replace(sheet.take(rows), columns=[ratings[x] if x in ratings else x.take(rows) for x in sheet.columns])
    if roles.raters:
        long = replace(long, columns=[*long.columns, rater, replace(key, name="_item")])
    own: dict[str, Any] = {
        "item": as_list(roles.item) or [key],
        "rater_column": rater,
        "variables": [*ratings.values()],
    }
    if roles.raters:  # the rows are chosen later, so the columns go by name
        own = {"item": roles.item or ["_item"], "rater_column": "rater", "variables": [x.name for x in rated]}
    layout = lay_out(long, replace(roles, lists=None, **own))
    note = (
        f"The raters are those that {quoted(who.name)} lists."
        if who
        else "The lists name no raters, so a rater is a position, which is arbitrary: Krippendorff's alpha and "
        "Fleiss's kappa do not depend on it, but Cohen's and Conger's kappa and the figures for each rater do."
    )
    left = [x for x in sheet.columns if x not in (*rated, who) and x.name != key.name]
    return replace(layout, notes=[*(statement(guess, left) if guess else []), note, *layout.notes])
