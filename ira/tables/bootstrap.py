"""Percentile and BCa bootstrap intervals."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ira import _checks
from ira._core import tables as core
from ira._core.bootstrap import limits, resample_tables, skewness
from ira._core.resampling import invert_multinomials
from ira._types import Array, Counts, Floats, Seed
from ira.tables.registry import INDEX

BOOTSTRAPS = ("percentile", "bca")
RESAMPLES = 9999


class Resampled(NamedTuple):
    """What the bootstrap gives for one statistic. `undefined` is the share of resamples left out as 0/0."""

    se: float
    low: float
    high: float
    undefined: float


def check_resamples(value: object) -> int:
    """The number of bootstrap resamples."""
    return _checks.whole("resamples", value, 10, 10**7)


def acceleration(influence: Floats, weights: Floats) -> float:
    """Efron's acceleration, from the influence of each kind of unit and the number of such units."""
    return skewness(np.ascontiguousarray(influence, np.float64), np.ascontiguousarray(weights, np.float64))


def interval(estimate: float, draws: Floats, confidence: float, skew: float | None) -> Resampled:
    """The percentile interval of some resampled values or, given the acceleration `skew`, the BCa interval."""
    return Resampled(*limits(estimate, draws, confidence, skew))


def _block_sizes(units: int, resamples: int) -> list[int]:
    step = max(8, 2**18 // units)
    return [min(step, resamples - start) for start in range(0, resamples, step)]


def _multinomials(generator: "np.random.Generator", frequencies: Floats, size: int) -> Floats:
    total = frequencies.sum()
    if frequencies.min() > 0 and frequencies.max() <= 20 and total * len(frequencies) <= 2**16:
        state, drawn = generator.bit_generator.state, np.zeros((size, len(frequencies)))
        used = invert_multinomials(int(total), frequencies / total, generator.random(drawn.size), drawn)
        generator.bit_generator.state = state
        if used >= 0:
            generator.random(used)
            return drawn
    return generator.multinomial(int(total), frequencies / total, size).astype(np.float64)


def draw_items(frequencies: Floats, resamples: int, rng: Seed) -> Iterator[Floats]:
    """Blocks of resamples, each a row: how often each kind of item is drawn, given how often it occurs."""
    generator = _checks.generator(rng)
    for size in _block_sizes(len(frequencies), resamples):
        yield _multinomials(generator, frequencies, size)


def draw_clusters(clusters: int, resamples: int, rng: Seed) -> Iterator[Floats]:
    """Blocks of resamples, each a row: how often each cluster is drawn."""
    generator = _checks.generator(rng)
    for size in _block_sizes(clusters, resamples):
        drawn = generator.integers(clusters, size=(size, clusters)) + clusters * np.arange(size)[:, None]
        yield np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape).astype(np.float64)


def bootstrap_tables(
    tables: Counts,
    keys: Sequence[str],
    method: str,
    confidence: float,
    correction: float,
    resamples: int,
    streams: Sequence[int] | Array,
    threads: int,
) -> Floats:
    """The fields of `Resampled`, shaped (tables, statistics, 4), for rows of four counts with a stream key each."""
    rows, indices = np.ascontiguousarray(tables, np.float64), tuple(INDEX[key] for key in keys)
    own = np.asarray(streams, dtype=np.uint64)
    return resample_tables(rows, own, indices, method == "bca", confidence, correction, resamples, threads)


def bootstrap_table(
    table: Counts,
    keys: Sequence[str],
    method: str,
    confidence: float,
    correction: float,
    resamples: int,
    rng: Seed,
    threads: int,
    clusters: Floats | None = None,
) -> list[Resampled]:
    """Resample the items of a table of four counts or, given the table of each cluster, its clusters."""

    def estimates(rows: Counts) -> Floats:
        values = np.empty((len(keys), 1, len(rows)))
        indices = tuple(INDEX[key] for key in keys)
        core.evaluate(np.require(rows, None, "C"), indices, correction, np.zeros(1), False, values, threads)
        return values[:, 0]

    table = table.astype(np.float64)
    if clusters is None:
        how = method, confidence, correction, resamples, [_checks.stream_key(rng)], threads
        return [Resampled(*found) for found in bootstrap_tables(table[None], keys, *how)[0].tolist()]
    weights = np.ones(len(clusters))
    drawn = np.vstack([block @ clusters for block in draw_clusters(len(clusters), resamples, rng)])
    centres, jackknife = estimates(table[None])[:, 0].tolist(), estimates(np.maximum(table - clusters, 0))
    return [
        interval(centre, draws, confidence, acceleration(-left_out, weights) if method == "bca" else None)
        for centre, draws, left_out in zip(centres, estimates(drawn), jackknife, strict=True)
    ]
