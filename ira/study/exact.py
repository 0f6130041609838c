"""The sums of the exact engine, which weights every table by its probability."""

from collections.abc import Sequence

import numpy as np

from ira._core.exact import Slab, disagreement_weights
from ira._core.model import solve_models
from ira._types import Floats, Ints
from ira.study.design import spans
from ira.study.sources import Source
from ira.tables.registry import SPLIT_DISAGREEMENTS, STATISTICS


def canonical(models: Floats) -> Floats:
    """Models with theta <= 1/2 and the raters in order. Symmetric statistics cannot tell them from the given ones."""
    _, p1, p2, m1, m2, _, _ = models.T
    result = np.where(((p1 > p2) | ((p1 == p2) & (m1 > m2)))[:, None], models[:, [0, 2, 1, 4, 3, 5, 6]], models)
    # Rounding lets 1 - 0.9 meet 0.1.
    result[:, 0] = np.where(models[:, 0] > 0.5, np.round(1 - models[:, 0], 15), models[:, 0])
    return result


def _distinct(rows: Floats) -> tuple[Ints, Ints]:
    """The first of each set of equal rows, and which set each row is in."""
    order = np.lexsort(rows.T)
    fresh = np.append(True, (np.diff(rows[order], axis=0) != 0).any(axis=1))
    inverse = np.empty(len(rows), dtype=np.int64)
    inverse[order] = np.cumsum(fresh) - 1
    return order[fresh], inverse


def _cuts(cells: Floats, n: int) -> Floats:
    """The probability under which a table is skipped.

    The skipped mass is then at most about 6 n^1.5 times the cut, or 3e-10. Where most tables leave a statistic
    undefined, the cut falls in proportion, so that the mean over the others stays as accurate.
    """
    seen = np.minimum(n * cells, 1)
    crossed = np.maximum(seen[:, 0] * seen[:, 3], seen[:, 1] * seen[:, 2])
    defined = np.where(crossed > 0, crossed, np.sort(seen, axis=1)[:, 2])
    return 5e-11 / n**1.5 * np.maximum(defined, 1e-100)


def _evaluate(sources: Sequence[Source], keys: Sequence[str], tables: Ints, threads: int) -> Floats:
    wanted = [(source, [key for key in source.keys if key in keys]) for source in sources]
    parts = [source.evaluate(tables, some, threads) for source, some in wanted if some and len(tables)]
    return np.ascontiguousarray(np.concatenate(parts)) if parts else np.empty((len(keys), 3, len(tables)))


def _sum_slabs(sources: Sequence[Source], cells: Floats, n: int, targets: Floats, whole: bool, threads: int) -> Floats:
    keys = [key for source in sources for key in source.keys]
    collapsed = [key for key in keys if key in STATISTICS and key not in SPLIT_DISAGREEMENTS]
    others = [key for key in keys if key not in collapsed]
    order = [keys.index(key) for key in collapsed + others]
    targets, sums, cuts = np.ascontiguousarray(targets[:, order]), np.zeros((*targets.shape, 4)), _cuts(cells, n)
    for start, stop in spans(len(cells), 2**21 // n):
        rows = slice(start, stop)
        weights = disagreement_weights(cells[rows], cuts[rows], n)
        for m in np.flatnonzero(weights.any(axis=1)).tolist():
            slab = Slab(n, m, cells[rows], cuts[rows], weights[m], sources[0].symmetric, whole, threads)
            along = _evaluate(sources, collapsed, slab.collapsed_tables, threads)
            slab.add(along, _evaluate(sources, others, slab.tables, threads), targets[rows], sums[rows])
    return sums[:, np.argsort(order)]


def exact_sums(sources: Sequence[Source], models: Floats, n: int, targets: Floats, whole: bool, threads: int) -> Floats:
    """For each setting and statistic: the probability that it is defined, and the weighted sums under that.

    The targets of symmetric sources must be those of the canonical models. With `whole`, every table is evaluated.
    """
    sums = np.empty((*targets.shape, 4))
    for symmetric in {source.symmetric for source in sources}:
        columns = np.flatnonzero([source.symmetric == symmetric for source in sources for _ in source.keys])
        used = canonical(models) if symmetric else models
        first, inverse = _distinct(used)
        cells = solve_models(used[first], threads)[:, :4].copy()
        group = [source for source in sources if source.symmetric == symmetric]
        sums[:, columns] = _sum_slabs(group, cells, n, targets[first][:, columns], whole, threads)[inverse]
    return sums
