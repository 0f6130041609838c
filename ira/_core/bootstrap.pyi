from ira._types import Array, Floats

def skewness(influences: Floats, weights: Floats) -> float: ...
def limits(estimate: float, draws: Floats, confidence: float, skew: float | None) -> list[float]: ...
def resample_tables(
    tables: Floats,
    keys: Array,
    statistics: tuple[int, ...],
    bca: bool,
    confidence: float,
    correction: float,
    resamples: int,
    threads: int,
) -> Floats: ...
