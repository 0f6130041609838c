"""Running a study."""

from collections.abc import Callable

import numpy as np

from ira import _checks
from ira._types import Seed
from ira.model import SAMPLING_ENGINES
from ira.study.chunk import run_chunk
from ira.study.design import Design, spans
from ira.study.method import Method
from ira.study.results import Study


def run_study(
    design: Design,
    engine: str = "multinomial",
    replicates: int = 1000,
    rng: Seed = 0,
    threads: int | None = None,
    *,
    progress: Callable[[int], None] | None = None,
) -> Study:
    """Simulate each setting of a design."""
    method = Method(
        _checks.choice("engine", engine, SAMPLING_ENGINES),
        _checks.whole("replicates", replicates, 1, 10**12),
        rng if isinstance(rng, int) else None,
        _checks.stream_key(rng),
    )
    names = method.column_names()
    _checks.fits_in_memory(f"a study of {design.size:,} settings", 8 * len(names) * design.size, "use fewer values")
    columns = {name: np.empty(design.size) for name in names}
    for start, stop in spans(design.size, 4096):
        chunk = run_chunk(method, design.parameters(start, stop), design.column("n", start, stop), threads)
        for name, values in chunk.items():
            columns[name][start:stop] = values
        if progress:
            progress(stop)
    return Study(design, method, columns)
