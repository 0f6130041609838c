"""The study in pure Python: the standard library draws, and plain loops add up."""

import itertools
import math
import random
import sys
from collections.abc import Callable, Sequence

from bench.baselines.formulas import make_statistics
from bench.baselines.setting import Setting
from bench.baselines.subjects import Table, make_latent_table
from bench.baselines.summary import Summary, summarise

_statistics = make_statistics(lambda x: 1.0 / x if x else math.nan, math.sqrt, math.log)
_latent_table = make_latent_table(random.Random.gauss)


def _multinomial_table(rng: random.Random, setting: Setting) -> Table:
    n = setting.n
    if sys.version_info >= (3, 12):
        p11, p10, p01, p00 = setting.cells
        a = rng.binomialvariate(n, p11)
        b = rng.binomialvariate(n - a, p10 / (p10 + p01 + p00))
        c = rng.binomialvariate(n - a - b, p01 / (p01 + p00))
        return a, b, c, n - a - b - c
    first, second, third, _ = itertools.accumulate(setting.cells)
    uniform = rng.random
    a = b = c = 0
    for _ in range(n):
        u = uniform()
        if u < first:
            a += 1
        elif u < second:
            b += 1
        elif u < third:
            c += 1
    return a, b, c, n - a - b - c


def _study(
    draw: Callable[[random.Random, Setting], Table], settings: Sequence[Setting], replicates: int, seed: int
) -> Summary:
    rng = random.Random(seed)
    sums = []
    for setting in settings:
        k = setting.k
        estimates, covered = zip(
            *[_statistics(*map(float, draw(rng, setting)), k) for _ in range(replicates)], strict=True
        )
        errors = [[x - k for x in column if not math.isnan(x)] for column in zip(*estimates, strict=True)]
        covers = map(sum, zip(*covered, strict=True))
        sums.append([(len(e), sum(e), math.hypot(*e) ** 2, hits) for e, hits in zip(errors, covers, strict=True)])
    return summarise(settings, replicates, sums)


def latent(settings: Sequence[Setting], replicates: int, seed: int) -> Summary:
    """Run the study subject by subject."""
    return _study(_latent_table, settings, replicates, seed)


def multinomial(settings: Sequence[Setting], replicates: int, seed: int) -> Summary:
    """Run the study from the cell probabilities."""
    return _study(_multinomial_table, settings, replicates, seed)
