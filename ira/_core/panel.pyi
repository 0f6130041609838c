from ira._types import Floats

MAX_RATERS: int
MAX_KINDS: int
MAX_CATEGORIES: int
MAX_CLASSES: int

class Panel:
    def __init__(
        self,
        theta: tuple[float, ...],
        errors: Floats,
        p: tuple[float, ...],
        m: tuple[float, ...],
        rho_u: float,
        rho_c: float,
        classes: tuple[tuple[float, float], ...],
        missing: float,
    ) -> None: ...
