from ira._core.panel import Panel
from ira._core.raters import Distances
from ira._types import Array, Floats

def stream_size(n: int) -> int: ...
def tally_values(values: Floats, target: float, sums: Floats) -> None: ...
def draw_codes(panel: Panel, seed: int, n: int, first: int, size: int, threads: int) -> Array: ...
def tally_panels(
    panels: list[Panel],
    distances: list[Distances],
    seed: int,
    n: int,
    first: int,
    size: int,
    statistics: tuple[int, ...],
    interval: int,
    resamples: int,
    confidence: float,
    targets: Floats,
    nanoseconds: float,
    threads: int,
) -> Floats: ...
