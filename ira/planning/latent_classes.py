"""How further raters might rate items that have been rated."""

import numpy as np

from ira._types import Array, Floats


def _choose(probabilities: Floats, count: int, generator: np.random.Generator) -> Array:
    """So many draws from each row's probabilities."""
    uniform, chosen = generator.random((len(probabilities), count)), np.zeros((len(probabilities), count), np.int16)
    for bound in np.cumsum(probabilities, axis=1).T[:-1]:
        chosen += uniform >= bound[:, None]
    return chosen


def further_ratings(counts: Floats, raters: int, generator: np.random.Generator) -> Array:
    """More ratings of each item, given those that it has, under a latent class model fitted by EM.

    Raters are alike and independent within a class. Each category starts with a clear class and a doubtful one.
    """
    patterns, kind, items = np.unique(counts, axis=0, return_inverse=True, return_counts=True)
    margins, units = counts.sum(axis=0) / counts.sum(), np.eye(counts.shape[1])
    rates = np.vstack([0.95 * units + 0.05 * margins, 0.4 * units + 0.6 * margins])
    shares = np.tile(margins, 2) / 2
    for _ in range(max(20, min(500, 10**8 // (patterns.size * len(rates))))):
        logs = patterns @ np.log(rates + 1e-12).T + np.log(shares + 1e-300)
        belongs = np.exp(logs - logs.max(axis=1, keepdims=True))
        belongs /= belongs.sum(axis=1, keepdims=True)
        seen = (belongs.T * items) @ patterns + 1e-12 * margins
        shares, rates = items @ belongs / len(counts), seen / seen.sum(axis=1, keepdims=True)
    classes = _choose(belongs[kind.ravel()], 1, generator)[:, 0]
    return _choose(rates[classes], raters, generator).astype(np.int8)
