"""Telling raters' columns from ids, totals and consensus columns. Where that is not safe, the user is asked."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ira._types import Ints
from ira.errors import InputError
from ira.ratings import labels as words
from ira.ratings.columns import Column
from ira.ratings.labels import listing, quoted


def _words(text: str) -> frozenset[str]:
    return frozenset(word + plural for word in text.split() for plural in ("", "s"))


_RATER = _words(
    "rater coder reviewer screener annotator judge observer reader grader assessor scorer marker examiner labeler "
    "labeller evaluator worker expert"
)
_ID = _words("id uid uuid index idx key pmid doi isbn url name unnamed #")
_ITEM = _words(
    "item record subject case study no nr num number row unit patient participant sample image file document"
)
_DETAIL = _words("title abstract text author year journal group site batch wave age sex gender")
_REMARK = _words("comment note remark reason rationale explanation confidence date timestamp duration")
_DERIVED = _words(
    "total sum mean avg average median count consensus final agree agreed agreement match matche diff difference "
    "disagree disagreement conflict adjudicated adjudication adjudicator resolved resolution reconciled majority gold "
    "truth tiebreak tiebreaker both combined overall"
)
_OUTCOME = _words("decision label rating score code category result outcome answer response include included status")
_FREQUENCY = _words("n count freq frequency weight total")
_LISTED = _ID | _ITEM | _DETAIL | _REMARK | _DERIVED


def _tokens(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+|#", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def names_a_rater(name: str) -> bool:
    """Whether a column's name says that it holds a rater's ratings."""
    tokens = _tokens(name)
    marked = bool(_RATER.intersection(tokens)) or re.fullmatch(r"r[ _]?\d+", name.casefold()) is not None
    return marked and len(tokens) <= 6 and not (_ID | _REMARK | _DERIVED).intersection(tokens)


def _only(name: str, vocabulary: frozenset[str]) -> bool:
    return bool(tokens := _tokens(name)) and vocabulary.issuperset(tokens)


def names_the_items(name: str) -> bool:
    """Whether a name is nothing but words for an id, as "Record ID" is and "Study 1" is not."""
    return _only(name, _ID | _ITEM) and name.casefold() not in ("no", "#")


def sample_rows(count: int, size: int = 4000, ends: int = 0) -> Ints:
    """Up to about `size` rows from all over a table, with `ends` from each end."""
    if count <= size + 2 * ends:
        return np.arange(count)
    spread = np.random.default_rng(0).integers(count, size=size)  # evenly spaced rows could beat with a pattern
    return np.unique(np.concatenate([np.arange(ends), spread, count - 1 - np.arange(ends)]))


class _Profile(NamedTuple):
    column: Column
    keys: list[Hashable]
    counts: Counter[Hashable]

    @property
    def name(self) -> str:
        return self.column.name

    @property
    def is_numeric(self) -> bool:
        return sum(count for key, count in self.counts.items() if words.is_number(key)) > 0.9 * self.counts.total()

    @property
    def is_serial(self) -> bool:
        """Whether it counts the rows."""
        return len(self.keys) >= 4 and any(self.keys == list(range(x, x + len(self.keys))) for x in (0, 1))

    @property
    def is_varied(self) -> bool:
        return self.is_serial or (self.counts.total() >= 8 and len(self.counts) > 0.8 * self.counts.total())

    def shares_labels(self, other: "_Profile") -> bool:
        if self.is_numeric and other.is_numeric and min(len(self.counts), len(other.counts)) > 12:
            return True  # measurements need not coincide
        inside = [sum(a.counts[key] for key in b.counts) / a.counts.total() for a, b in ((self, other), (other, self))]
        return max(inside) >= 0.5 and min(inside) >= 0.1


def _is_family(profiles: Sequence[_Profile]) -> bool:
    """Whether the names differ in one place only, as rater_1 and rater_2, or A and B."""
    names = [_tokens(profile.name) for profile in profiles]
    if len({len(name) for name in names}) > 1 or len(names) < 2:
        return False
    varying = [set(place) for place in zip(*names, strict=True) if len(set(place)) > 1]
    return len(varying) == 1 and (len(names[0]) > 1 or all(len(x) == 1 or x.isdecimal() for x in varying[0]))


def _excluded_by_name(name: str) -> bool:
    return not name.strip() or (not names_a_rater(name) and bool(_LISTED.intersection(_tokens(name))))


def _derivation(profile: _Profile, others: Sequence[_Profile]) -> str | None:
    """How a column follows from the others, if it does."""
    rows = [row for row in zip(profile.keys, *(other.keys for other in others), strict=True) if None not in row]
    split = sum(len(set(rest)) > 1 for _, *rest in rows)
    if len(rows) < 4 or not split:
        return None
    if all(map(words.is_number, (value for row in rows for value in row))):
        for kind, divisor in (("total", 1), ("mean", len(others))):
            if np.allclose([row[0] for row in rows], [sum(row[1:]) / divisor for row in rows], atol=0.006):
                return kind
    outcomes = {(own, len(set(rest)) == 1) for own, *rest in rows}
    if len(rows) >= 8 and len(outcomes) == len(dict(outcomes)) == len({same for _, same in outcomes}) == 2:
        return "agreement flag"
    return "consensus" if len(rows) >= 8 and all(own in rest for own, *rest in rows) else None


def _candidates(profiles: list[_Profile]) -> list[_Profile]:
    """The columns that may be raters, by their names and their values."""
    pool = [x for x in profiles if x.counts and not _excluded_by_name(x.name)]
    if pool and pool[0].is_varied and not names_a_rater(pool[0].name):  # an id may be named like the rest: V1, V2, V3
        rest = pool[1:]
        pool = rest if len(rest) >= 2 and all(2 * len(x.counts) <= len(pool[0].counts) for x in rest) else pool
    if _is_family(pool) and not any(x.is_varied and not x.is_numeric for x in pool):
        return pool
    plain = [x for x in pool if not x.is_varied or names_a_rater(x.name)]
    if not plain:
        return [x for x in pool if x.is_numeric and not x.is_serial]
    named = [x for x in plain if names_a_rater(x.name)]
    if len(named) >= 2:
        return [x for x in plain if names_a_rater(x.name) or any(map(x.shares_labels, named[:20]))]
    return plain if len(plain) <= 2 else [x for x in plain if any(x is not y and x.shares_labels(y) for y in plain)]


def _doubt(chosen: list[_Profile]) -> str | None:
    """Why these columns cannot safely be taken for the raters."""
    names, named = [x.name for x in chosen], [x for x in chosen if names_a_rater(x.name)]
    if len(set(names)) < len(names):
        return f"two columns are named {quoted(max(names, key=names.count))}"
    if len(chosen) == 2 or _is_family(chosen):
        return None
    if 2 <= len(named) < len(chosen):
        return f"{listing([x.name for x in chosen if x not in named])} may or may not be a rater"
    if named and len({len(_tokens(x.name)) for x in named}) == 1 and len(_tokens(named[0].name)) > 2:
        return f"{listing(names)} may hold ratings of different things"
    if not all(map(chosen[0].shares_labels, chosen[1:])):
        return f"{listing(names)} do not use the same labels"
    for profile in chosen[::-1] if len(chosen) <= 12 else ():
        if kind := _derivation(profile, [other for other in chosen if other is not profile]):
            return f"{quoted(profile.name)} looks like a {kind} of the others"
    return None


def _doubt_from_rest(chosen: list[_Profile], rest: list[_Profile]) -> str | None:
    """Why the columns that were left out speak against the choice."""
    named = all(names_a_rater(x.name) for x in chosen)
    for other in (x for x in rest if x.counts):
        alike = not other.is_varied and all(x.counts and other.shares_labels(x) for x in chosen)
        if alike and not named and other.name and not _only(other.name, _LISTED | _OUTCOME):
            return f"{quoted(other.name)} may or may not be a rater"
    plain = [x for x in rest if len(x.counts) > 1 and not x.is_varied and not _REMARK.intersection(_tokens(x.name))]
    for pair in () if named else pairwise(plain):
        if len(_tokens(pair[0].name)) > 1 and _is_family(pair) and pair[0].shares_labels(pair[1]):
            return f"{listing([x.name for x in pair])} may be the raters"
    if rest and all(len(x.counts) == 1 for x in chosen) and not any(map(chosen[0].shares_labels, chosen[1:])):
        return f"{listing([x.name for x in chosen])} may hold names and not ratings"
    outcomes = [x for x in chosen if _only(x.name, _OUTCOME)]
    if len(outcomes) == 1:
        return f"{quoted(outcomes[0].name)} may or may not be a rater (if each row is one rating, use the long form)"
    return None


def _refuse_other_forms(chosen: list[_Profile], rest: list[_Profile], source: str) -> None:
    """In a list of frequencies or in long form, a row is not an item."""
    patterns = list(zip(*(x.keys for x in chosen), strict=True))
    for other in rest:
        counts = _only(other.name, _FREQUENCY) and other.is_numeric and not other.is_serial
        if counts and len(set(patterns)) == len(patterns) and not _derivation(other, chosen):
            raise InputError(
                f"{source} seems to count each pair of ratings in {quoted(other.name)}; give the counts to --table, "
                "or name the raters with --raters if each row is one item"
            )
        if not names_the_items(other.name) or len(other.counts) < 4 or min(other.counts.values()) < 2:
            continue
        for column in chosen:
            if not column.is_varied and len(set(zip(other.keys, column.keys, strict=True))) == len(other.keys):
                raise InputError(
                    f"{source} seems to have one row a rating, with the rater in {quoted(column.name)}; "
                    "use --long ITEM RATER RATING, or name the raters' columns with --raters"
                )


def is_id_name(name: str) -> bool:
    """Whether a column's name says that it names the items."""
    return not name or bool((_ID | _ITEM).intersection(_tokens(name)))


def find_id(columns: Sequence[Column]) -> Column | None:
    """The column that names the items, if one does."""
    return next((x for x in columns if is_id_name(x.name) and (x.name or x is columns[0])), None)


def detect_raters(
    columns: Sequence[Column], source: str, strict: bool, least: int = 2
) -> tuple[list[Column], list[str]]:
    """The raters' columns, and notes. A doubt is an error if `strict`, else a note."""
    size = max(200, min(4000, 200_000 // max(len(columns), 1))) if strict else 200
    rows = sample_rows(len(columns[0]) if columns else 0, size)
    profiles = []
    for column in columns:
        codes = column.codes[rows].tolist()
        known = {code: words.key_of(column.labels[code]) if code >= 0 else None for code in set(codes)}
        keys = list(map(known.__getitem__, codes))
        counts = Counter(keys if any(key is not None for key in keys) else map(words.key_of, _first_filled(column)))
        del counts[None]
        profiles.append(_Profile(column, keys, counts))
    names, flag = [x.name for x in profiles if x.name], "--raters" if strict else "raters="

    bare = [x for x in profiles if _RATER.intersection(t := _tokens(x.name)) and set(t) <= _RATER | _ID]
    if least > 1 and len(bare) == 1 and len(columns) > 2 and len(rows) > len(bare[0].counts):
        mend = "--long ITEM RATER RATING" if strict else "agreement_from_long"
        raise InputError(
            f"{source} seems to have one row a rating, with the rater in {quoted(bare[0].name)}; its columns are "
            f"{listing(names, 20)}: use {mend}, or name the raters' columns with {flag}"
        )
    chosen = _candidates(profiles)
    if not strict and len(chosen) < 2:  # in Python the caller chose the columns, so only a name can speak against one
        chosen = [x for x in profiles if not _excluded_by_name(x.name)]
    taken = {id(x) for x in chosen}
    left = [x for x in profiles if id(x) not in taken]
    doubt = _doubt(chosen) if len(chosen) >= 2 else None
    if strict and least > 1 and len(chosen) >= 2:
        _refuse_other_forms(chosen, left, source)
        doubt = doubt or _doubt_from_rest(chosen, left)
    if len(chosen) < least or (least == 1 and len(chosen) > 1):
        doubt, strict = f"its columns are {listing(names, 20)}", True
        doubt += "; if the separator is wrong, pass --separator" * (len(columns) == 1 < least and flag == "--raters")
    if doubt and len(columns) > max(len(rows), 8) and flag == "--raters":
        doubt += "; if each row is a rater, pass --transpose"
    if doubt and strict:
        raise InputError(f"it is not clear which columns of {source} are raters: {doubt}; name them with {flag}")
    notes = [f"Check the raters: {doubt}. To choose them, pass {flag}."] if doubt else []
    if rest := [x.name or "an unnamed column" for x in left if x.name or x.counts]:
        notes.append(f"Not taken as raters: {listing(rest)}. To choose the raters, pass {flag}.")
    return [x.column for x in chosen], notes


def _first_filled(column: Column) -> list[object]:
    """The labels of a column so sparse that a sample missed its ratings."""
    return [column.labels[code] for code in np.flatnonzero(column.counts())[:50]]
