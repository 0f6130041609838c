"""From the raters' raw labels to one list of categories, with a record of every clean-up."""

import fnmatch
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ira import _checks
from ira._types import Array, Codes, Flags, Floats
from ira.errors import InputError
from ira.ratings import labels as words
from ira.ratings.columns import Column
from ira.ratings.labels import Label, counted, listing, quoted

# Says where a row of a column is, for a message.
Locator = Callable[[Column, int], str]


def _as_list(name: str, values: Any) -> list[Any]:
    if isinstance(values, Set) and name == "categories":
        raise InputError("categories must be a list: a set has no order")
    return [values] if isinstance(values, str) or not isinstance(values, Iterable) else list(values)


@dataclass(frozen=True)
class Cleaning:
    """How labels are read. `agreement` describes the fields."""

    categories: Sequence[Any] | None = None
    missing: Any = ()
    recode: Mapping[Any, Any] | None = None
    decimal: str | None = None
    exact_labels: bool = False

    def read(self, raw: Any) -> Label | None:
        """One label, before any recoding."""
        return words.read_label(raw, self.decimal, self.exact_labels)


@dataclass(frozen=True)
class Scale:
    """The categories, in order.

    Attributes:
        keys: What identifies each; `labels` is how each is shown.
        declared: They were given, so unused ones count.
        scores: Their positions on a line; None for text without a given order.
    """

    keys: Sequence[Hashable]
    labels: Sequence[Any]
    declared: bool
    scores: Array | None

    def __len__(self) -> int:
        return len(self.keys)

    def keep(self, kept: Flags) -> "Scale":
        """The scale without some categories."""
        index = np.flatnonzero(kept).tolist()
        scores = None if self.scores is None else self.scores[kept]
        return replace(self, keys=[self.keys[i] for i in index], labels=[self.labels[i] for i in index], scores=scores)


@dataclass
class _Reader:
    """Reads each distinct raw label once, and counts what was done to it."""

    cleaning: Cleaning
    declared: dict[Hashable, Any]
    spellings: dict[Hashable, Counter[Any]] = field(default_factory=dict)
    as_missing: Counter[Any] = field(default_factory=Counter)
    mapped: dict[Any, Counter[Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        read, recode = self.cleaning.read, self.cleaning.recode or {}
        if not isinstance(recode, Mapping):
            raise InputError(f"recode must map old labels to new ones, not {_checks.shown(recode)}")
        self.tokens = {x.key for x in map(read, _as_list("missing", self.cleaning.missing)) if x}
        self.exact = {label.key if (label := read(old)) else None: old for old in recode}
        # Only * is special: brackets and question marks are common in ratings.
        self.patterns = [
            (re.compile(fnmatch.translate(re.sub(r"([\[?])", r"[\1]", str(key)))), old)
            for key, old in self.exact.items()
            if "*" in str(key)
        ]
        self.mapped = {old: Counter() for old in recode}
        self.wanted = {*self.declared, *(x.key for x in map(read, recode.values()) if x)}

    def _rule(self, label: Label | None) -> list[Any]:
        key = label and label.key
        if key in self.exact:
            return [self.exact[key]]
        if label is None or key in self.tokens or key in self.declared or words.is_missing_token(key):
            return []
        text = str(label.shown if self.cleaning.exact_labels else str(label.shown).casefold())
        return [old for pattern, old in self.patterns if pattern.match(text)][:1]

    def read(self, raw: Any, count: int) -> Hashable:
        label = self.cleaning.read(raw)
        for old in self._rule(label) if self.exact else ():
            self.mapped[old][raw] += count
            raw = self.cleaning.recode[old]  # type: ignore[index]
            label = self.cleaning.read(raw)
        if label is None:
            return None
        usual = not self.cleaning.exact_labels and label.key not in self.wanted and words.is_missing_token(label.key)
        if usual or label.key in self.tokens:
            self.as_missing[label.shown] += count
            return None
        self.spellings.setdefault(label.key, Counter())[raw] += count
        return label.key

    def drop_doubtful(self) -> None:
        """Take "None" and "-" for missing where the other labels, or the declared ones, leave no other reading."""
        others = [key for key in self.spellings if key not in words.DOUBTFUL]
        plain = len(others) > 1 and all(words.is_number(key) or words.polarity(key) for key in others)
        signed = any("+" in str(key) for key in others)
        verdicts = {"none": plain, "-": len(others) > 1 and not signed}
        for key, is_missing in verdicts.items():
            if key in self.spellings and key not in self.wanted and (is_missing or self.declared):
                self.as_missing.update(self.spellings.pop(key))

    def shown(self, key: Hashable) -> Any:
        """A category's commonest spelling, tidied."""
        label = self.cleaning.read(max(self.spellings[key].items(), key=lambda pair: pair[1])[0])
        return label and label.shown

    def notes(self, names: Mapping[Hashable, Any]) -> list[str]:
        notes = []
        for old, found in self.mapped.items():
            new = self.cleaning.recode[old]  # type: ignore[index]
            target = quoted(new) if self.cleaning.read(new) else "missing"
            done = f"Recoded {listing(list(+found))} as {target} ({counted(found.total(), 'rating')})."
            notes.append(done if found.total() else f"No rating matches {quoted(old)}, so it recoded nothing.")
        if missing := +self.as_missing:
            notes.append(f"Read {listing(list(missing))} as missing ({counted(missing.total(), 'rating')}).")
        merged = []
        for key, found in self.spellings.items():
            if odd := [raw for raw in +found if str(raw) != str(names[key]) and raw != names[key]]:
                total = counted(sum(found[raw] for raw in odd), "rating")
                merged.append(f"Read {listing(odd)} as {quoted(names[key])} ({total}).")
        more = [f"Tidied the spelling of {len(merged) - 10:,} more labels."] * (len(merged) > 10)
        return notes + merged[:10] + more


def _declared(cleaning: Cleaning) -> dict[Hashable, Any]:
    if cleaning.categories is None:
        return {}
    declared: dict[Hashable, Any] = {}
    for raw in _as_list("categories", cleaning.categories):
        if (label := cleaning.read(raw)) is None:
            raise InputError(f"categories holds {_checks.shown(raw)}, which stands for a missing rating")
        if label.key in declared:
            raise InputError(
                f"categories has {quoted(declared[label.key])} and {quoted(raw)}, which read as one label; "
                "to keep them apart pass --exact-labels (exact_labels=True)"
            )
        declared[label.key] = label.shown
    if not declared:
        raise InputError("categories is empty")
    return declared


def _check_numbers(columns: Sequence[Column], counts: Sequence[Array], where: Locator) -> None:
    texts = [
        (column, code, raw.strip())
        for column, found in zip(columns, counts, strict=True)
        for code, raw in enumerate(column.labels)
        if type(raw) is str and ("," in raw or "." in raw) and found[code]
    ]
    commas = [text for _, _, text in texts if "," in text and words.parse_number(text) is not None]
    settled = any(not words.is_ambiguous_number(text, ",") for text in commas)
    for column, code, text in texts if commas else ():
        if words.is_ambiguous_number(text, "." if settled else ","):
            raise InputError(
                f"{where(column, int(np.argmax(column.codes == code)))} has {quoted(text)}, where the mark may set off "
                "decimals or thousands; say which mark is the decimal one with --decimal (decimal=)"
            )


def _given_order(columns: Sequence[Column], keys: Sequence[list[Hashable]]) -> dict[Hashable, float] | None:
    """The position of each category, if ordered categoricals or value labels settle it."""
    every = {key for found in keys for key in found if key is not None}
    pairs = list(zip(columns, keys, strict=True))
    scored = {
        (key, x) for c, found in pairs if c.scores for key, x in zip(found, c.scores, strict=True) if key in every
    }
    if scored and len(scored) == len(dict(scored)) == len({x for _, x in scored}) == len(every):
        return dict(scored)
    orders = [[key for key in dict.fromkeys(found) if key is not None] for column, found in pairs if column.ordered]
    longest = max(orders, key=len, default=[])
    if set(longest) != every or any([key for key in longest if key in set(order)] != order for order in orders):
        return None
    return {key: index + 1.0 for index, key in enumerate(longest)}


def code_columns(
    columns: Sequence[Column], cleaning: Cleaning, where: Locator, weights: Floats | None = None
) -> tuple[list[Codes], Scale, list[str]]:
    """Each column as indices into one scale, with -1 for missing, and notes on the clean-ups."""
    if cleaning.decimal is not None:
        _checks.choice("decimal", cleaning.decimal, (".", ","))
    counts = [column.counts(weights) for column in columns]
    if cleaning.decimal is None and not cleaning.exact_labels:
        _check_numbers(columns, counts, where)
    declared = _declared(cleaning)
    reader = _Reader(cleaning, declared)
    keys = [
        [
            reader.read(raw, count) if count or (column.declared and not declared) else None
            for raw, count in zip(column.labels, found.tolist(), strict=True)
        ]
        for column, found in zip(columns, counts, strict=True)
    ]
    if not cleaning.exact_labels:
        reader.drop_doubtful()
    keys = [[key if key in reader.spellings else None for key in found] for found in keys]

    for column, found in zip(columns, keys, strict=True) if declared else ():
        if len(unknown := [code for code, key in enumerate(found) if key is not None and key not in declared]):
            row = int(np.argmax(np.isin(column.codes, unknown)))
            raw = column.labels[column.codes[row]]
            raise InputError(
                f"{where(column, row)} has {quoted(raw)}, which is not among the categories "
                f"{listing(list(declared.values()))}; add it, recode it with --map (recode=), "
                f"or pass --missing {quoted(raw)} (missing=)"
            )

    places = {key: index + 1.0 for index, key in enumerate(declared)} or _given_order(columns, keys)
    order = sorted(places, key=places.__getitem__) if places else sorted(reader.spellings, key=words.sort_key)
    scores = order if all(map(words.is_number, order)) else [places[key] for key in order] if places else None
    names = declared or {key: reader.shown(key) for key in order}
    is_declared = bool(declared) or any(column.declared for column in columns)
    scale = Scale(order, list(names.values()), is_declared, None if scores is None else np.array(scores, dtype=float))
    index = {key: position for position, key in enumerate(order)} | {None: -1}
    codes = [column.recode([index[key] for key in found]) for column, found in zip(columns, keys, strict=True)]
    return codes, scale, reader.notes(names)
