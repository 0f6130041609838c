from ira._types import Counts, Floats

MAX_COUNT: int

def first_invalid(tables: Counts) -> int: ...
def plain_table(table: object) -> tuple[int, int, int, int] | None: ...
def estimate_one(statistic: int, table: tuple[float, ...], correction: float) -> float: ...
def summarise_one(
    statistics: tuple[int, ...], table: tuple[float, ...], correction: float, critical: float
) -> list[tuple[float, float, float, float]]: ...
def evaluate(
    tables: Counts,
    statistics: tuple[int, ...],
    correction: float,
    critical: Floats,
    small_sample: bool,
    out: Floats,
    threads: int,
) -> None: ...
def population_values(cells: Floats) -> Floats: ...
