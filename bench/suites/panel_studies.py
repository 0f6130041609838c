"""A study of panel models against pure Python and Numba on one thread, and two threads against one.

The unit is one replicate: 100 items rated by 5 raters, seven statistics with their asymptotic intervals, and their
share of the summaries. ira's time includes K; the baselines are handed theirs for nothing.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import ira
from bench.baselines import panel_study
from bench.baselines.summary import Summary, check_agreement
from bench.harness import MismatchError, Row, ceiling, race

# The built-in grid's range, with raters who are alike and raters who all differ.
GRID = ira.PanelGrid(
    theta=[[0.9, 0.1], [0.5, 0.3, 0.2], [0.2] * 5],
    p=[0.5, [0.1, 0.3, 0.5, 0.7, 0.9]],
    m=[0.1, 0.3, 0.5],
    rho_u=0.5,
    rho_c=[0.1, 0.5, 0.9],
    difficulty=["even", [(0.7, -0.4), (0.3, 0.8)]],
    raters=5,
    n=100,
)
ONE_SETTING = [(GRID.parameters(22, 23)[0], 100)]
REPLICATES, SEED = 1000, 2026
# Each baseline's function, its replicates, and the target ratio.
BASELINES = {"pure Python": (panel_study.with_python, 10, 500.0), "Numba": (panel_study.with_numba, REPLICATES, 8.0)}


def _summary(study: ira.Study) -> Summary:
    def read(measure: str) -> Any:
        return np.column_stack([study.read(measure, key, 0, study.design.size) for key in study.statistics])

    return Summary(study.method.replicates or 0, *map(read, ("mean", "rmse", "coverage", "undefined")))


def _against_baselines(quick: bool) -> Iterator[Row]:
    settings = [panel_study.make_setting(model, 100) for model in GRID.parameters(0, GRID.size)]
    replicates = {name: max(count // 5, 5) if quick else count for name, (_, count, _) in BASELINES.items()}
    contenders: dict[str, Callable[[], Any]] = {"ira": partial(ira.run_study, GRID, "latent", REPLICATES, SEED, 1)}
    contenders |= {name: partial(call, settings, replicates[name], SEED) for name, (call, _, _) in BASELINES.items()}
    timings = race(contenders, rounds=1 if quick else 5)
    ours = timings.pop("ira")
    for name, timing in timings.items():
        check_agreement(f"panels in {name}", timing.result, _summary(ours.result))
        mine, theirs = ours.seconds / (GRID.size * REPLICATES), timing.seconds / (GRID.size * replicates[name])
        yield Row(f"panels, {GRID.size} settings, one thread", "replicate", mine, name, theirs, BASELINES[name][2])


def _two_threads(design: Any, replicates: int, quick: bool) -> Row:
    contenders = {
        str(threads): partial(ira.run_study, design, "latent", replicates, SEED, threads) for threads in (1, 2)
    }
    one, two = race(contenders, rounds=1 if quick else 15).values()
    if not np.array_equal(_summary(one.result).mean, _summary(two.result).mean):
        raise MismatchError("panels: two threads and one give different results")
    work = f"panels, {f'{len(design)} settings' if len(design) > 1 else 'one setting'}, two threads"
    ours, theirs = (timing.seconds / (len(design) * replicates) for timing in (two, one))
    return Row(work, "replicate", ours, "ira, one thread", theirs, 1.8, rival=False)


def run(quick: bool) -> Iterator[Row]:
    """Time the study, and check that both baselines agree with it."""
    yield from _against_baselines(quick)
    yield _two_threads(GRID, REPLICATES, quick)
    yield _two_threads(ONE_SETTING, 100 * REPLICATES, quick)
    yield ceiling(partial(ira.run_study, ONE_SETTING, "latent", 50 * REPLICATES, SEED, 1), 50 * REPLICATES, quick)
