"""The study engines against pure Python, NumPy, Numba and R on one thread, and two threads against one.

The unit is one replicate: a table drawn, its ten statistics and intervals, and their share of the summaries.
ira's time includes K and the cell probabilities; the baselines are handed theirs for nothing.
"""

import itertools
import math
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

import ira
from bench.baselines import with_numba, with_numpy, with_python, with_r
from bench.baselines.setting import make_setting
from bench.baselines.summary import Summary, check_agreement
from bench.harness import MismatchError, Row, ceiling, race

Axes = Mapping[str, Sequence[float]]

# Two of the paper's levels for each parameter, and all its sample sizes. The levels of p1, p2, m1 and m2, which
# decide how many normals a subject needs, average to those of the full grid.
SUB_GRID: Axes = {
    "theta": (0.1, 0.6),
    "p1": (0.1, 0.9),
    "p2": (0.3, 0.7),
    "m1": (0.1, 0.5),
    "m2": (0.2, 0.4),
    "rho_u": (0.3, 0.7),
    "rho_c": (0.1, 0.9),
    "n": (25, 50, 100, 200),
}
WIDE_GRID: Axes = {**SUB_GRID, "theta": [i / 10 for i in range(1, 10)], "p1": (0.1, 0.3, 0.5, 0.7, 0.9)}
ONE_SETTING: Axes = {**{name: levels[-1:] for name, levels in SUB_GRID.items()}, "n": (100,)}

REPLICATES = 1000
SEED = 2026
THREAD_TARGET = 1.85

# For each engine and baseline: its function, its replicates, and the target ratio.
BASELINES = {
    "latent": {
        "pure Python": (with_python.latent, 10, 1000.0),
        "NumPy": (with_numpy.latent, 250, None),
        "Numba": (with_numba.latent, REPLICATES, 12.0),
    },
    "multinomial": {
        "pure Python": (with_python.multinomial, 50, None),
        "NumPy": (with_numpy.multinomial, REPLICATES, None),
        "Numba": (with_numba.multinomial, REPLICATES, 20.0),
    },
}


def _study(axes: Axes, engine: str, replicates: int, threads: int) -> Callable[[], Any]:
    grid = ira.Grid(**axes)
    return partial(ira.run_study, grid, engine=engine, replicates=replicates, rng=SEED, threads=threads)


def summary_of(study: Any, replicates: int, rows: slice = slice(None)) -> Summary:
    """The measures of some settings, as the baselines give them."""
    fields = (study.mean, study.rmse, study.coverage, study.undefined)
    mean, rmse, coverage, undefined = (
        np.stack([f[key].ravel()[rows] for key in ira.STATISTICS], axis=1) for f in fields
    )
    return Summary(replicates, mean, rmse, coverage, undefined)


def _against_baselines(engine: str, quick: bool) -> Iterator[Row]:
    settings = [make_setting(*values) for values in itertools.product(*SUB_GRID.values())]
    baselines = BASELINES[engine]
    replicates = {name: max(count // 5, 5) if quick else count for name, (_, count, _) in baselines.items()}
    contenders = {name: partial(call, settings, replicates[name], SEED) for name, (call, _, _) in baselines.items()}
    everyone: dict[str, Callable[[], Any]] = {"ira": _study(SUB_GRID, engine, REPLICATES, 1), **contenders}
    timings = race(everyone, rounds=1 if quick else 3)
    targets = {name: target for name, (_, _, target) in baselines.items()}
    if shutil.which("Rscript"):
        replicates["R"], targets["R"] = replicates["NumPy"], None
        timings["R"] = with_r.timed(engine, settings, replicates["R"], SEED)

    ours = summary_of(timings["ira"].result, REPLICATES)
    our_time = timings["ira"].seconds / (len(settings) * REPLICATES)
    for name, target in targets.items():
        check_agreement(f"{engine} in {name}", timings[name].result, ours)
        their_time = timings[name].seconds / (len(settings) * replicates[name])
        yield Row(f"{engine}, {len(settings)} settings, one thread", "replicate", our_time, name, their_time, target)


def _two_threads(engine: str, axes: Axes, replicates: int, quick: bool) -> Row:
    contenders = {"one": _study(axes, engine, replicates, 1), "two": _study(axes, engine, replicates, 2)}
    one, two = race(contenders, rounds=1 if quick else 15).values()
    alone, together = (summary_of(timing.result, replicates).mean for timing in (one, two))
    if not np.array_equal(alone, together, equal_nan=True):
        raise MismatchError(f"{engine}: two threads and one give different results")
    settings = math.prod(map(len, axes.values()))
    work = f"{engine}, {f'{settings:,} settings' if settings > 1 else 'one setting'}, two threads"
    total = settings * replicates
    ours, theirs = two.seconds / total, one.seconds / total
    return Row(work, "replicate", ours, "ira, one thread", theirs, THREAD_TARGET, rival=False)


def run(quick: bool) -> Iterator[Row]:
    """Time both engines, and check that every baseline agrees with them."""
    for engine in BASELINES:
        yield from _against_baselines(engine, quick)
    for engine, axes, replicates in (
        ("latent", SUB_GRID, REPLICATES),
        ("latent", ONE_SETTING, 400_000),
        ("multinomial", WIDE_GRID, REPLICATES),
        ("multinomial", ONE_SETTING, 4_000_000),
    ):
        yield _two_threads(engine, axes, replicates // (5 if quick else 1), quick)
    yield ceiling(_study(ONE_SETTING, "multinomial", 4_000_000, 1), 4_000_000, quick)
