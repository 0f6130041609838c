"""Side-by-side timing, and the rows in which every suite reports."""

import math
import os
import platform
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from importlib import metadata
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

T = TypeVar("T")


class MismatchError(Exception):
    """A baseline and ira gave different results, so their times cannot be compared."""


@dataclass(frozen=True)
class Timing(Generic[T]):
    """A contender's best time, and what it returned."""

    seconds: float
    result: T


@dataclass(frozen=True)
class Row:
    """One comparison, or a time alone. Times are seconds for one `unit` of work.

    `target` is the least ratio aimed at. A `rival` is a way to do the work without ira, unlike a floor or another
    setting of ira's.
    """

    work: str
    unit: str
    ours: float
    baseline: str | None = None
    theirs: float | None = None
    target: float | None = None
    rival: bool = True

    @property
    def ratio(self) -> float | None:
        """How many times faster ira is; None without a baseline."""
        return None if self.theirs is None else self.theirs / self.ours

    @property
    def met(self) -> bool | None:
        """Whether the target is met; None without one."""
        return None if self.target is None or self.ratio is None else self.ratio >= self.target

    def is_strongest(self, rows: Iterable["Row"]) -> bool:
        """Whether no other rival among `rows` does this work faster."""
        times = [row.theirs for row in rows if row.work == self.work and row.rival and row.theirs is not None]
        return self.rival and self.theirs is not None and self.theirs == min(times)

    def to_dict(self, rows: Iterable["Row"]) -> dict[str, object]:
        """Return the row, one of `rows`, as JSON values."""
        return {**asdict(self), "ratio": self.ratio, "met": self.met, "strongest": self.is_strongest(rows)}


class Cells(NamedTuple):
    """A row as it is printed. The ratio against the strongest rival is bold."""

    work: str
    unit: str
    ours: str
    baseline: str
    theirs: str
    ratio: str


HEADINGS = Cells("Work", "Per", "ira", "Baseline", "Its time", "Ratio")


def race(contenders: Mapping[str, Callable[[], T]], rounds: int, warm_up: bool = True) -> dict[str, Timing[T]]:
    """Run each contender once untimed, then all in turn `rounds` times, and keep each one's best time.

    Taking turns spreads a busy spell of the machine over all of them. The untimed run absorbs compilation.
    """
    results = {name: call() for name, call in contenders.items() if warm_up}
    best = dict.fromkeys(contenders, math.inf)
    for _ in range(rounds):
        for name, call in contenders.items():
            start = time.perf_counter()
            result = call()
            best[name] = min(best[name], time.perf_counter() - start)
            results[name] = result
    return {name: Timing(best[name], results[name]) for name in contenders}


def check_close(name: str, theirs: object, ours: object, tolerance: float = 1e-9) -> None:
    """Refuse to compare the times of two things that give different numbers."""
    if not np.allclose(np.asarray(theirs), np.asarray(ours), rtol=0, atol=tolerance, equal_nan=True):
        raise MismatchError(f"{name} gives {theirs}, and ira gives {ours}")


def _repeated(call: Callable[[], T], times: int) -> Callable[[], T]:
    def calls() -> T:
        for _ in range(times - 1):
            call()
        return call()

    return calls


def compare(
    work: str,
    ours: Callable[[], Any],
    rivals: Mapping[str, Callable[[], Any]],
    rounds: int,
    *,
    calls: int = 1,
    per: tuple[str, int] = ("call", 1),
    read: Callable[[Any], object] = np.asarray,
    tolerance: float = 1e-9,
    targets: Mapping[str, float] | None = None,
) -> list[Row]:
    """Race ira against its rivals, check their results, and give a row for each.

    A round makes `calls` calls of each, and `per` names the unit of work and counts it in one call. `read` takes the
    numbers that the rivals give out of ira's result, off the clock.
    """
    timings = race({name: _repeated(call, calls) for name, call in {"ira": ours, **rivals}.items()}, rounds)
    mine, (unit, count) = timings.pop("ira"), per
    rows = []
    for name, timing in timings.items():
        check_close(f"{work}: {name}", timing.result, read(mine.result), tolerance)
        target = targets.get(name) if targets else None
        rows.append(Row(work, unit, mine.seconds / (calls * count), name, timing.seconds / (calls * count), target))
    return rows


def hardware() -> str:
    """Describe the processor and the software in one line."""
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    fields = {key.strip(): value.strip() for key, _, value in (line.partition(":") for line in lines)}
    cpu = fields.get("model name") or platform.processor() or platform.machine()
    vectors = [flag for flag in ("avx2", "avx512f") if flag in fields.get("flags", "").split()]
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    versions = [
        f"{found.name} {found.version}" for name in ("numpy", "numba") for found in metadata.distributions(name=name)
    ]
    return ", ".join(
        [cpu, *vectors, f"{cores} cores", platform.system(), f"Python {platform.python_version()}", *versions]
    )


def _duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{seconds / size:.2f} {unit}"
    return f"{seconds / 1e-9:.1f} ns"


def cells(row: Row, rows: Iterable[Row]) -> Cells:
    """Word a row, one of `rows`."""
    if row.baseline is None or row.theirs is None or row.ratio is None:
        return Cells(row.work, row.unit, _duration(row.ours), "none", "", "")
    digits = 3 if row.ratio < 0.1 else 2 if row.ratio < 100 else 0
    ratio = f"{row.ratio:,.{digits}f}×"
    if row.is_strongest(rows):
        ratio = f"**{ratio}**"
    return Cells(row.work, row.unit, _duration(row.ours), row.baseline, _duration(row.theirs), ratio)


def markdown_table(headings: Sequence[str], lines: Iterable[Sequence[str]]) -> str:
    """Join cells into a table."""
    return "\n".join(f"| {' | '.join(line)} |" for line in (headings, ["---"] * len(headings), *lines))


def _aim(row: Row) -> str:
    if row.target is None:
        return ""
    return f"{row.target:,g}× {'met' if row.met else 'missed'}"


def terminal_table(rows: Sequence[Row]) -> str:
    """The rows with their aims."""
    return markdown_table([*HEADINGS, "Aim"], ([*cells(row, rows), _aim(row)] for row in rows))


def ceiling(one: Callable[[], Any], replicates: int, quick: bool) -> Row:
    """What the machine gives two threads that share nothing, each running a study of so many replicates."""
    with ThreadPoolExecutor(2) as pool:
        contenders = {"one": one, "two": lambda: [x.result() for x in [pool.submit(one), pool.submit(one)]]}
        alone, together = (x.seconds / replicates for x in race(contenders, rounds=1 if quick else 15).values())
    work = "the machine's ceiling: two separate studies at once"
    return Row(work, "replicate", together / 2, "ira, one thread", alone, rival=False)
