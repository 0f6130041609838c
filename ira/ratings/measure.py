"""From coded ratings to a result."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ira._types import Codes, Ints
from ira.errors import InputError
from ira.ratings import bands, remarks
from ira.ratings import labels as words
from ira.ratings.coded import Ratings
from ira.ratings.forms import Dataset
from ira.ratings.general import general_figures
from ira.ratings.labels import counted, listing, quoted
from ira.ratings.options import Analysis
from ira.ratings.result import NO_RATERS, AgreementResult, GroupedResult, KappaTest, UnavailableError
from ira.ratings.two_by_two import table_figures
from ira.ratings.weights import Distance, make_distance
from ira.tables.bootstrap import BOOTSTRAPS, RESAMPLES
from ira.tables.companions import COMPANIONS
from ira.tables.registry import REGISTRY, TWO_BY_TWO_ONLY, display_name, resolve_all, why_two_by_two

MAX_GROUPS = 10_000
_LARGEST_TABLE = 1000


def usable(ratings: Ratings, unpaired: str = "drop") -> Ratings:
    """The items that the figures rest on."""
    if not (ratings.sizes >= 2).any():
        raise InputError("no item has two ratings, so there is no agreement to measure")
    return ratings.keep_items(ratings.sizes >= (2 if unpaired == "drop" else 1)).without_unused()


def is_two_by_two(ratings: Ratings, distance: Distance) -> bool:
    """Whether the ratings are a plain 2×2 table."""
    return ratings.is_pair and len(ratings.scale) <= 2 and distance.name is None


def _positive_first(ratings: Ratings, given: Any) -> tuple[Ratings, Any]:
    scale = ratings.scale
    if given is not None:
        wanted = [
            x.key for exact in (True, False) if (x := words.read_label(given, exact=exact)) and x.key in scale.keys
        ]
        if not wanted or len(scale) > 2:
            raise InputError(
                f"positive is {quoted(given)}; it must be one of two categories, and they are {listing(scale.labels)}"
            )
        index = list(scale.keys).index(wanted[0])
    elif len(scale) == 2:
        index = words.infer_positive(scale.keys) or 0
    else:
        return ratings, None
    if index == 1:
        scores = None if scale.scores is None else scale.scores[::-1]
        scale = replace(scale, keys=scale.keys[::-1], labels=scale.labels[::-1], scores=scores)
        ratings = replace(ratings, codes=1 - ratings.codes, scale=scale)
    return ratings, scale.labels[0]


def _interval(options: Analysis, two_by_two: bool, clustered: bool) -> str:
    interval = options.interval
    if interval == "auto":
        interval = "bca" if clustered else "score" if two_by_two else "asymptotic"
    if clustered and interval not in BOOTSTRAPS:
        raise InputError(f"the {interval} interval takes items as independent; with clusters use percentile or bca")
    if interval == "score" and not two_by_two:
        raise InputError("the score interval needs two raters and two categories; use asymptotic, percentile or bca")
    if options.population is not None and interval in BOOTSTRAPS:
        raise InputError("the bootstrap has no finite-population correction; leave out population")
    return interval


def check_available(key: str, available: Any) -> None:
    """Say why a design lacks a statistic."""
    if key not in available:
        raise UnavailableError(why_two_by_two(key) if key in TWO_BY_TWO_ONLY else NO_RATERS)


def _kappa_test(table: Ints, distance: Distance, kappa: float) -> KappaTest:
    """With the variance of Fleiss, Cohen and Everitt (1969) for independent raters."""
    n = float(table.sum())
    rows, columns = table.sum(axis=1) / n, table.sum(axis=0) / n
    matrix = distance.given(rows + columns).apply(np.eye(len(table)))
    expected = rows @ matrix @ columns
    spread = rows @ (matrix - (matrix @ columns)[:, None] - rows @ matrix + expected) ** 2 @ columns
    constant = min(np.count_nonzero(rows), np.count_nonzero(columns)) < 2
    z = math.nan if constant or not spread > 0 else float(kappa * expected * math.sqrt(n / spread))
    return KappaTest(z, math.erfc(abs(z) / math.sqrt(2)), 0.5 * math.erfc(z / math.sqrt(2)))


def _companions(ratings: Ratings, positive: Any) -> dict[str, float]:
    """A lone category such as "no" or 0 is the negative one, unless it was named as positive."""
    table, first = ratings.table(), ratings.scale.keys[0]
    if len(table) == 1:
        negative = positive is None and (first == 0 or words.polarity(first) < 0)
        table = np.pad(table, (1, 0) if negative else (0, 1))
    return {name: companion(table) for name, companion in COMPANIONS.items()}


def _clusters(data: Dataset, ratings: Ratings) -> Codes | None:
    if data.clusters is None:
        return None
    names, clusters = np.unique(data.clusters[ratings.rows], return_inverse=True)
    if len(names) < 2:
        raise InputError("the bootstrap of clusters needs two or more of them")
    return clusters.astype(np.int32)


def measure(data: Dataset, options: Analysis) -> AgreementResult:
    """The result for all items of a dataset."""
    every = data.ratings
    ratings, positive = _positive_first(usable(every, options.unpaired), options.positive)
    distance, n_items = make_distance(ratings.scale, options.weights, options.level), ratings.count()
    two_by_two, clusters = is_two_by_two(ratings, distance), _clusters(data, ratings)
    interval = _interval(options, two_by_two, clusters is not None)
    if options.population is not None and options.population < n_items:
        raise InputError(f"population is {options.population:,}, which is less than the {n_items:,} items")
    if options.resamples is None:  # each resample of anything but a table of items costs a pass over the data
        options = replace(options, resamples=RESAMPLES if two_by_two and clusters is None else 1999)
    if two_by_two:
        figures = table_figures(ratings, interval, options, clusters)
    else:
        figures = general_figures(ratings, distance, interval, options, clusters)
    keys = tuple(figures.estimates) if options.statistics is None else resolve_all(options.statistics)
    for key in keys:
        check_available(key, figures.estimates)
    estimates = {key: figures.estimates[key] for key in keys}
    everything = {key: result.estimate for key, result in figures.estimates.items()}
    table = ratings.table() if ratings.is_pair and len(ratings.scale) <= _LARGEST_TABLE else None
    dropped = every.count() - n_items

    notes = [*data.notes, *remarks.on_items(dropped, every.count(every.sizes == 1), options.unpaired)]
    if idle := [
        name
        for name in every.rater_names
        if len(every.rater_names) > len(ratings.rater_names) and name not in set(ratings.rater_names)
    ]:
        notes.append(f"Left out {counted(len(idle), 'rater')} with no rating on an item that counts: {listing(idle)}.")
    notes += [
        *remarks.on_shape(ratings, distance.name is not None),
        *remarks.on_results(ratings, estimates, everything, two_by_two),
    ]
    if shares := [
        f"{REGISTRY[key].symbol} {x:.1%}" for key in keys if 0.001 <= (x := figures.undefined.get(key, 0)) < 1
    ]:
        notes.append(f"Bootstrap resamples where a statistic is undefined were left out: {', '.join(shares)}.")
    if ratings.raters is not None and "cohen_kappa" not in everything:
        notes.append(f"{NO_RATERS}.")
    if clusters is not None and clusters.max() < 19:
        notes.append(f"With only {clusters.max() + 1} clusters, the intervals are likely to be too narrow.")

    banded = [key for key in keys if key != "percent_agreement"] if options.bands else []
    many, scale = ratings.sizes.max() > 2 or len(ratings.rater_names) > 2, options.bands or ""
    return AgreementResult(
        estimates=estimates,
        names={key: display_name(key, many, len(ratings.scale) > 2, distance.name is not None) for key in keys},
        chance={key: figures.chance[key] for key in keys if key in figures.chance},
        n_items=n_items,
        n_dropped=dropped,
        raters=list(ratings.rater_names),
        categories=list(ratings.scale.labels),
        positive=positive,
        table=table,
        interval=interval,
        resamples=options.resamples if interval in BOOTSTRAPS else None,
        weights=distance.name,
        companions=_companions(ratings, positive) if two_by_two else {},
        kappa_test=None
        if table is None or clusters is not None
        else _kappa_test(table, distance, everything["cohen_kappa"]),
        bands={key: bands.band(everything[key], scale) for key in banded},
        benchmarks={
            key: bands.benchmark(estimates[key], scale, options.confidence) for key in banded if options.benchmark
        },
        notes=notes,
        options=options,
        data=replace(data, ratings=ratings),
    )


def measure_groups(data: Dataset, options: Analysis) -> GroupedResult:
    """A result for each group. All groups have the categories of the whole, so that their figures compare."""
    assert data.groups is not None
    (codes,), names, _ = data.groups
    if len(names) > MAX_GROUPS:
        raise InputError(f"by gives {len(names):,} groups, and the limit is {MAX_GROUPS:,}")
    if options.population is not None:
        raise InputError("population cannot go with by: each group has a population of its own")
    overall = measure(data, options)
    kept = overall.data.ratings.scale
    every = data.ratings
    position = {key: index for index, key in enumerate(kept.keys)}
    # A category that the whole lacks occurs only on dropped items, whose codes are never read.
    lookup = np.array([position.get(key, 0) for key in every.scale.keys], dtype=np.int32)
    every = replace(every, codes=lookup[every.codes], scale=replace(kept, declared=True))
    members = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    within, groups = replace(options, positive=overall.positive), {}
    for name, items in sorted(zip(names, members, strict=True), key=lambda pair: words.sort_key(words.key_of(pair[0]))):
        try:
            groups[name] = measure(replace(data, ratings=every.take_items(items), notes=[]), within)
        except InputError as error:
            overall.notes.append(f"Group {quoted(name)} has no result: {error}.")
    return GroupedResult(groups, overall)
