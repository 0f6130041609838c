from ira._types import Array, Floats, Ints

def finish(
    sums: Floats,
    origins: Ints,
    replicates: int,
    targets: Floats,
    with_interval: Array,
    places: Ints,
    out: Floats,
    threads: int,
) -> None: ...
