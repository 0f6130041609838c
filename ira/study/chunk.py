"""The results of a run of settings. They do not depend on which other settings are in the run."""

import numpy as np

from ira._core.model import solve_models
from ira._core.runtime import thread_count
from ira._core.simulate import BLOCK_SIZE, Simulation
from ira._types import Floats, Ints
from ira.study.design import spans
from ira.study.method import STORED, Method
from ira.tables.statistics import critical_value


def _sample(method: Method, parameters: Floats, cells: Floats, n: int, centres: Floats, threads: int) -> Floats:
    sums = np.zeros((len(cells), centres.shape[1], 4))
    for first, last in spans(method.replicates, BLOCK_SIZE * max(1, 4096 // len(cells))):
        simulation = Simulation(method.engine, method.stream_key, parameters, cells, n, first, last - first, threads)
        blocks = simulation.tally(centres, critical_value(method.confidence), method.yule_correction)
        blocks[:, 0] += sums
        sums = blocks.sum(axis=1)
    return sums


def run_chunk(method: Method, parameters: Floats, sizes: Ints, threads: int | None) -> dict[str, Floats]:
    """The columns of a study for these settings."""
    threads = thread_count(threads)
    models = solve_models(parameters, threads)
    targets = np.repeat(models[:, 4:5], len(method.statistics), axis=1)
    centres = np.nan_to_num(targets)
    sums = np.empty((*targets.shape, 4))
    for n in np.unique(sizes).tolist():
        rows = sizes == n
        sums[rows] = _sample(method, parameters[rows], models[rows, :4].copy(), n, centres[rows], threads)
    defined, error, squares, covered = sums.T
    with np.errstate(invalid="ignore"):
        error = error / defined
        fields = (
            centres.T + error,
            np.sqrt(np.maximum(squares / defined - error * error, 0)),
            np.where(np.isnan(targets.T), np.nan, covered / defined),
            (method.replicates - defined) / method.replicates,
        )
    columns = {"k": models[:, 4], "k_star": models[:, 5]}
    for index, key in enumerate(method.statistics):
        columns |= {f"{key}/{name}": field[index] for name, field in zip(STORED, fields, strict=True)}
    return columns
