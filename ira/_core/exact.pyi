from ira._types import Floats, Ints

MAX_SUBJECTS: int

def disagreement_weights(cells: Floats, cuts: Floats, n: int) -> Floats: ...

class Slab:
    tables: Ints
    collapsed_tables: Ints
    def __init__(
        self, n: int, m: int, cells: Floats, cuts: Floats, weights: Floats, folded: bool, whole: bool, threads: int
    ) -> None: ...
    def add(self, collapsed: Floats, values: Floats, targets: Floats, sums: Floats) -> None: ...
