from ira._types import Floats, Ints

BLOCK_SIZE: int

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
    def tally(self, targets: Floats, critical: float, correction: float) -> Floats: ...
