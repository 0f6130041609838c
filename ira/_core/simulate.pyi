from ira._types import Floats, Ints

BLOCK_SIZE: int
MAX_STATISTICS: int

class Simulation:
    def __init__(
        self,
        engine: str,
        seed: int,
        parameters: Floats | None,
        cells: Floats,
        n: int,
        first: int,
        size: int,
        threads: int,
    ) -> None: ...
    def tables(self) -> Ints: ...
    def tally(
        self,
        targets: Floats,
        critical: float,
        correction: float,
        formulas: bool,
        lookups: list[tuple[Floats, Ints | None, bool]],
        tables: Ints | None,
    ) -> Floats: ...
