"""Side-by-side timing, and the rows in which every suite reports."""

import math
import os
import platform
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass
from importlib import metadata
from pathlib import Path
from typing import Generic, TypeVar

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
    """One comparison. Times are seconds for one `unit` of work; `target` is the least ratio aimed at."""

    work: str
    unit: str
    ours: float
    baseline: str
    theirs: float
    target: float | None = None

    @property
    def ratio(self) -> float:
        """How many times faster ira is."""
        return self.theirs / self.ours

    @property
    def met(self) -> bool | None:
        """Whether the target is met; None without one."""
        return None if self.target is None else self.ratio >= self.target

    def to_dict(self) -> dict[str, object]:
        """Return the row as JSON values."""
        return {**asdict(self), "ratio": self.ratio, "met": self.met}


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


def table_lines(rows: Iterable[Row]) -> str:
    """The rows as a Markdown table."""
    cells = [["Work", "Per", "ira", "Baseline", "Its time", "Ratio", "Aim"], ["---"] * 7]
    for row in rows:
        target = "" if row.target is None else f"{row.target:,g}× {'met' if row.met else '**missed**'}"
        ratio = f"{row.ratio:,.{3 if row.ratio < 0.1 else 2 if row.ratio < 100 else 0}f}×"
        cells.append([row.work, row.unit, _duration(row.ours), row.baseline, _duration(row.theirs), ratio, target])
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)
