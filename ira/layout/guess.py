"""Guessing the layout of one table: each reading in turn, with the others as its rivals."""

from collections.abc import Sequence
from typing import Any

from ira._checks import as_list
from ira._wording import listing, option
from ira.errors import InputError
from ira.io.column import Column
from ira.io.sheet import Sheet
from ira.layout import raters
from ira.layout.counts import check_not_counted, guess_votes
from ira.layout.doubt import Guess, references, refusal
from ira.layout.long import guess_long
from ira.layout.names import ID, RATER, excluded_by_name, is_family, names_a_rater, names_the_raters, only, tokens
from ira.layout.profile import Profile, evidence, profile_columns, within
from ira.layout.raters import names_of
from ira.layout.transposed import guess_transposed
from ira.layout.variables import guess_by_names, guess_by_values, note_remarks
from ira.options import Roles


def _too_few(sheet: Sheet, profiles: Sequence[Profile]) -> raters.Doubt:
    unread = [text.rstrip(".") for x in profiles for text in ([x.column.fault] if x.column.fault else x.column.notes)]
    causes = (unread or [f"{listing([x.name])} is empty" for x in profiles if x.name and not x.counts])[:3]
    if len(profiles) == 1 and sheet.in_file:
        causes.append(
            f"if the separator is wrong, pass {option('separator')}; with a file for each rater, name them all"
        )
    cause = "; ".join([f"its columns are {listing(names_of(profiles), 20)}", *causes])
    return raters.Doubt(cause, raters.best_agreeing(profiles))


def _one_variable(sheet: Sheet, profiles: Sequence[Profile], chosen: list[Profile]) -> Guess:
    numbered = all(x.name == f"column {sheet.columns.index(x.column) + 1}" for x in chosen[:2])
    if len(chosen) < 2:
        doubts = [_too_few(sheet, profiles)]
    elif not (doubts := [*raters.doubts_within(chosen, numbered), *raters.doubts_from_rest(chosen, profiles)]):
        notes = note_remarks(profiles, chosen)
        if len(chosen) > 2 and not any(names_a_rater(x.name) for x in chosen) and within([chosen]).level < 0.1:
            ways = ", ".join(option(name) for name in ("pattern", "pairs", "rater_column"))
            notes.append(
                f"Check the layout: these columns hardly agree, so they may be variables or counts, and not raters. "
                f"If so, say how they lie with {ways} or {option('form', 'counts')}."
            )
        return Guess("a column for each rater", {"raters": references(sheet, chosen)}, notes)
    rivals: dict[str, Any] = {}
    if len(profiles) > max(len(sheet), 8) and sheet.in_file:
        rivals["each row is a rater"] = {"transpose": True}
    for choice in (*(doubt.instead for doubt in doubts[:4]), chosen):
        if len(choice) > 1:
            rivals[f"the raters are {listing(names_of(choice), 5)}"] = {"raters": references(sheet, choice)}
    cause = f"it is not clear which columns of {sheet.source} are raters: {doubts[0].cause}"
    raise refusal(cause if rivals else f"{cause}; name the raters with {option('raters')}", rivals)


def _listed_raters(sheet: Sheet, columns: Sequence[Column]) -> Guess | None:
    """The column of each rater whom another column lists, as "Ann,Bob" does those of labels.Ann and labels.Bob."""
    for column in (x for x in columns if names_the_raters(x.name) and x.name.endswith("s")):
        listed = {str(name) for names in sheet.listed(column, 4000) for name in names}
        own = [x for x in columns if x.name.rpartition(".")[2] in listed]
        if len(own) == len(listed) > 1:
            return Guess("a column for each rater", {"raters": references(sheet, own)}, [])
    return None


def guess_layout(sheet: Sheet, columns: Sequence[Column], roles: Roles) -> Guess:
    """The layout of some columns of a table, as far as `roles` leaves it open."""
    if not (roles.rater_column or roles.variables) and (listed := _listed_raters(sheet, columns)):
        return listed
    profiles = profile_columns(columns)
    keys = [sheet.find(name, "item") for name in as_list(roles.item)]
    rest = [x for x in profiles if x.column not in keys]
    wide = raters.candidates(rest)
    guess, is_open = None, sheet.in_file and not (roles.item or roles.rater_column or roles.variables)
    if is_open:
        check_not_counted(sheet, profiles, wide)
        guess = guess_transposed(sheet, profiles, wide, by_name=True)
    if roles.rater_column or any(names_the_raters(x.name) for x in rest):
        guess = guess or guess_long(sheet, profiles, wide, roles)
    is_tall = len(sheet) >= len(wide)
    if is_tall or len(set(names_of(wide))) > len(wide) / 4 + 1:  # else a row of ratings may stand as the header
        guess = guess or guess_by_names(sheet, rest)
    guess = guess or guess_long(sheet, profiles, wide, roles)
    guess = guess or guess_votes(sheet, rest, wide)
    if is_tall:
        guess = guess or guess_by_values(sheet, wide)
    if is_open:
        guess = guess or guess_transposed(sheet, profiles, wide, by_name=False)
    if is_tall:
        guess = guess or guess_by_values(sheet, wide, refuse=True)
    return guess or _one_variable(sheet, rest, raters.without_bystanders(wide))


def guess_frame_raters(sheet: Sheet, columns: Sequence[Column]) -> Guess:
    """The raters of a frame whose caller asks for one variable. The caller chose the columns, so a doubt is a note."""
    profiles, mend = profile_columns(columns, 200), option("raters")
    chosen = raters.candidates(profiles)
    if len(chosen) < 2:
        chosen = [x for x in profiles if not excluded_by_name(x.name) or is_family(names_of(profiles))]
    who = [x for x in profiles if only(x.name, RATER | ID) and RATER.intersection(tokens(x.name))]
    is_rater = len(who) == 1 and evidence((who[0], x) for x in chosen if x is not who[0]).z > 1
    if len(who) == 1 and len(profiles) > 2 and len(who[0].counts) < len(who[0].keys) and not is_rater:
        raise InputError(
            f"the data frame seems to have one row a rating, with the rater in {listing(names_of(who))}; its "
            f"columns are {listing(names_of(profiles), 20)}: use agreement_from_long, or name the raters with {mend}"
        )
    if len(chosen) < 2:
        raise InputError(
            f"it is not clear which of {listing(names_of(profiles), 20)} are raters; name them with {mend}"
        )
    causes = [doubt.cause for doubt in raters.doubts_within(chosen)]
    try:
        several = len(profiles) > 3 and bool(guess_by_names(sheet, profiles) or guess_by_values(sheet, chosen))
    except InputError:
        several = True
    if several:
        causes.insert(0, "the columns look like several variables, which agreement_by_variable would keep apart")
    notes = [f"Check the raters: {causes[0]}. To choose them, pass {mend}."] if causes else []
    return Guess("", {"raters": [x.column for x in chosen]}, notes)
