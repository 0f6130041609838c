from ira._types import Codes, Floats, Ints

def sweep(
    starts: Ints,
    codes: Codes,
    repeats: Floats | None,
    raters: Codes | None,
    weights: Floats,
    matrix: Floats | None,
    positions: Floats | None,
    categories: int,
    rater_count: int,
) -> tuple[Floats, Floats, Floats]: ...
def project(
    starts: Ints,
    codes: Codes,
    repeats: Floats | None,
    raters: Codes | None,
    by_category: Floats,
    by_rater: Floats | None,
) -> Floats: ...
