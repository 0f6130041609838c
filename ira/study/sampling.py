"""The sums of the latent and the multinomial engine."""

from collections.abc import Callable, Sequence

import numpy as np

from ira._core.simulate import BLOCK_SIZE, Simulation
from ira._types import Floats, Ints
from ira.study.design import spans
from ira.study.method import Method
from ira.study.sources import BuiltIn, Source, Tabulated, evaluate_distinct
from ira.tables.statistics import critical_value


def sum_in_order(
    add: Callable[[slice, int, int], Floats], shape: tuple[int, ...], replicates: int, block: int, blocks: int
) -> Floats:
    """Sum what `add(settings, first replicate, replicates)` gives for each block, with so many `blocks` at once."""
    sums = np.zeros((*shape, 4))
    for start, stop in spans(len(sums), blocks):
        for first, last in spans(replicates, block * (blocks // (stop - start))):
            more = add(slice(start, stop), first, last - first)
            # Blocks are added one by one in their order, however they were batched.
            more[:, 0] += sums[start:stop]
            more.sum(axis=1, out=sums[start:stop])
    return sums


def sampled_sums(
    method: Method, sources: Sequence[Source], models: Floats, cells: Floats, n: int, targets: Floats, threads: int
) -> Floats:
    """For each setting and statistic: the replicates defined, their errors, squared errors and covering intervals."""
    assert method.replicates is not None and method.stream_key is not None
    formulas = isinstance(sources[0], BuiltIn) and method.interval == "asymptotic"
    others = sources[1:] if formulas else sources
    needs_tables = not all(isinstance(source, Tabulated) for source in others)
    blocks = 256 if needs_tables else 4096  # held at once

    def add(rows: slice, first: int, size: int) -> Floats:
        assert method.stream_key is not None
        simulation = Simulation(method.engine, method.stream_key, models[rows], cells[rows], n, first, size, threads)
        tables = simulation.tables() if needs_tables else None
        lookups: list[tuple[Floats, Ints | None, bool]] = []
        for source in others:
            if isinstance(source, Tabulated):
                lookups.append((source.values, source.slabs, source.symmetric))
            elif tables is not None:
                lookups.append((evaluate_distinct(source, tables.reshape(-1, 4), threads), None, False))
        critical = critical_value(method.confidence)
        return simulation.tally(targets[rows], critical, method.yule_correction, formulas, lookups, tables)

    return sum_in_order(add, targets.shape, method.replicates, BLOCK_SIZE, blocks)
