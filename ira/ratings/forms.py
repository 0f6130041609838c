"""From each form of input (wide, long or joined) to coded ratings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ira._core.coding import distinct_patterns
from ira._types import Codes, Flags, Floats, Ints
from ira.errors import InputError
from ira.ratings import labels as words
from ira.ratings.coded import Ratings
from ira.ratings.columns import Column
from ira.ratings.detect import find_id
from ira.ratings.files.sheet import Sheet
from ira.ratings.identifiers import Identified, first_repeat, identify, merge_note
from ira.ratings.labels import counted, listing, quoted
from ira.ratings.scale import Cleaning, code_columns


@dataclass(frozen=True)
class Dataset:
    """Ratings with what is known about their items. The arrays follow `Ratings.rows`.

    Attributes:
        ids: The items' names.
        lines: Where each item is in the input, in `unit`s.
        groups, clusters: Each item's group and cluster.
        itemised: False for a table, whose items cannot be told apart.
        members: Where like items share a row of the ratings, the pattern of each item of the input.
    """

    ratings: Ratings
    notes: list[str] = field(default_factory=list)
    ids: Column | None = None
    lines: Ints | None = None
    unit: str = "item"
    groups: Identified | None = None
    clusters: Codes | None = None
    itemised: bool = True
    members: Codes | None = None

    @property
    def input_size(self) -> int:
        """The number of items in the input, dropped ones too, as far as that is known."""
        return int(self.ratings.rows.max()) + 1 if self.lines is None else len(self.lines)

    def each_item(self) -> Ratings:
        """The ratings with a row for every item."""
        if not self.itemised:
            raise InputError("a table of counts does not say which items its ratings belong to; give the ratings")
        if self.members is None:
            return self.ratings
        position = np.full(self.members.max() + 1, -1)
        position[self.members[self.ratings.rows]] = np.arange(len(self.ratings))
        rows = np.flatnonzero(position[self.members] >= 0)
        return replace(self.ratings.take_items(position[self.members[rows]]), rows=rows, frequencies=None)

    def place(self, row: int) -> str:
        """Where an item is, for a message."""
        return f"{self.unit} {row if self.lines is None else self.lines[row]}"


def _identify(sheet: Sheet, column: Column, loose: bool = True, needed: Flags | None = None) -> Identified:
    return identify([column], loose, lambda column, row: f"{sheet.place(row)}: {quoted(column.name)}", needed)


def _patterns(raters: Sequence[Column]) -> tuple[Codes, Ints, Floats] | None:
    """Many items show few patterns of ratings, and each pattern need be read only once."""
    sizes, items = [len(column.labels) for column in raters], len(raters[0])
    possible = math.prod(size + 1 for size in sizes[:32])
    if items < 2000 or len(sizes) > 32 or possible > min(16 * items, 2**24):
        return None
    return distinct_patterns([column.codes for column in raters], sizes, possible)


def _repeated_ids(sheet: Sheet, ids: Column) -> list[str]:
    if len(ids.labels) > 65536 or not words.tidy(ids.name).casefold().endswith(("id", "record", "item")):
        return []
    named = np.flatnonzero(ids.recode([words.key_of(label) is not None for label in ids.labels]) > 0)
    if (pair := first_repeat(ids.codes[named])) is None:
        return []
    first, second = named[list(pair)]
    value = quoted(ids.labels[ids.codes[first]])
    return [
        f"{quoted(ids.name)} has {value} on {sheet.place(first)} and {sheet.place(second)}; each row counts as an item."
    ]


def from_wide(
    sheet: Sheet, raters: Sequence[Column], cleaning: Cleaning, by: Column | None, cluster: Column | None
) -> Dataset:
    """One row an item and one column a rater."""
    if len(raters) < 2:
        raise InputError(f"agreement needs two or more raters, and {sheet.source} gives {len(raters)}")
    if len({id(column) for column in raters}) < len(raters):
        raise InputError(f"the same column is named twice among the raters {listing([x.name for x in raters])}")
    members, firsts, counts = (None if by or cluster else _patterns(raters)) or (None, None, None)

    def where(column: Column, row: int) -> str:
        return f"{sheet.place(row if firsts is None else firsts[row])}: rater {quoted(column.name)}"

    distinct = raters if firsts is None else [column.take(firsts) for column in raters]
    codes, scale, notes = code_columns(distinct, cleaning, where, counts)
    names = [column.name or f"rater {index + 1}" for index, column in enumerate(raters)]
    ids = find_id([x for x in sheet.columns if all(x is not used for used in (*raters, by, cluster))])
    ratings = Ratings.from_wide(codes, scale, names)
    groups, clusters = (None if x is None else _identify(sheet, x, needed=ratings.sizes > 0) for x in (by, cluster))
    notes += (_repeated_ids(sheet, ids) if ids and not by else []) + (merge_note(groups) if groups else [])
    if sheet.unit != "item" and len(scale) == 1 and all((x < 0).any() for x in codes):
        notes.append(f"Each cell is {quoted(scale.labels[0])} or blank; if a blank means no, pass --map =no.")
    if firsts is not None:
        ratings = replace(ratings, rows=firsts, frequencies=counts)
    clustered = clusters and clusters.codes[0]
    return Dataset(ratings, sheet.notes + notes, ids, sheet.lines, sheet.unit, groups, clustered, members=members)


def from_long(
    sheet: Sheet, columns: Sequence[Column], cleaning: Cleaning, by: Column | None, cluster: Column | None
) -> Dataset:
    """One row a rating, in the columns item, rater and rating. An item may recur in several groups."""
    item, rater, rating = columns
    if item is rater or rating is item or rating is rater:
        raise InputError("the item, the rater and the rating must be three different columns")
    (codes,), scale, notes = code_columns([rating], cleaning, lambda x, row: f"{sheet.place(row)}: {quoted(x.name)}")
    groups = None if by is None else _identify(sheet, by)
    for loose in (True, False):
        items, raters = _identify(sheet, item, loose), _identify(sheet, rater, loose)
        units = items.codes[0].astype(np.int64)
        if groups is not None:
            units = np.unique(units * len(groups.ids) + groups.codes[0], return_inverse=True)[1]
        pair = first_repeat(units * len(raters.ids) + raters.codes[0])
        if pair is None or not (items.merged or raters.merged):
            break
    if pair is not None:
        raise InputError(
            f"item {quoted(items.ids[items.codes[0][pair[0]]])} has two ratings by rater "
            f"{quoted(raters.ids[raters.codes[0][pair[0]]])}, on {sheet.place(pair[0])} and {sheet.place(pair[1])} of "
            f"{sheet.source}; remove the repeats or, if they rate different things, name that column with --by (by=)"
        )
    first = np.empty(int(units.max()) + 1, dtype=np.int64)
    first[units[::-1]] = np.arange(len(units))[::-1]
    clusters = None if cluster is None else _identify(sheet, cluster).codes[0]
    for row in () if clusters is None else np.flatnonzero(clusters != clusters[first][units])[:1]:
        raise InputError(f"{sheet.place(row)} puts item {quoted(items.ids[items.codes[0][row]])} in a second cluster")
    return Dataset(
        Ratings.from_long(units, raters.codes[0], codes, len(first), scale, [str(name) for name in raters.ids]),
        sheet.notes + notes + merge_note(items) + merge_note(raters),
        Column(item.name, items.codes[0][first], items.ids),
        sheet.lines[first],
        sheet.unit,
        groups and groups._replace(codes=[groups.codes[0][first]]),
        None if clusters is None else clusters[first],
    )


def join(sheets: Sequence[Sheet], keys: Sequence[Column], columns: Sequence[tuple[int, Column]]) -> Sheet:
    """Several files side by side, matched on their keys: the id, then each (file, column). Absent rows are missing."""
    homes = {id(key): sheet for key, sheet in zip(keys, sheets, strict=True)}
    for loose in (True, False):
        found = identify(
            keys, loose, lambda x, row: f"{homes[id(x)].source}, {homes[id(x)].place(row)}: {quoted(x.name)}"
        )
        if not any(repeats := [first_repeat(codes) for codes in found.codes]):
            break
    notes, positions = [note for sheet in sheets for note in sheet.notes] + merge_note(found), []
    for sheet, codes, pair in zip(sheets, found.codes, repeats, strict=True):
        if pair is not None:
            raise InputError(
                f"{sheet.source} has the id {quoted(found.ids[codes[pair[0]]])} on {sheet.place(pair[0])} and "
                f"{sheet.place(pair[1])}; --on needs a column that names each item once"
            )
        positions.append(np.full(len(found.ids), -1))
        positions[-1][codes] = np.arange(len(codes))
        if len(absent := np.flatnonzero(positions[-1] < 0)):
            examples = listing([found.ids[index] for index in absent[:3]])
            notes.append(f"{sheet.source} lacks {counted(len(absent), 'id')}: {examples}{' ...' * (len(absent) > 3)}")
    if not (np.sum([rows >= 0 for rows in positions], axis=0) > 1).any():
        raise InputError(f"the files share no id in {quoted(keys[0].name)}; check --on")
    ids = Column("id", np.arange(len(found.ids), dtype=np.int32), found.ids)
    aligned = [replace(x, codes=np.append(x.codes, np.int32(-1))[positions[home]]) for home, x in columns]
    return Sheet("the joined files", [ids, *aligned], np.array(found.ids, dtype=object), "id", notes=notes)
