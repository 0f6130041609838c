"""Which statistic to report."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ira import _checks
from ira._results import Reported
from ira._types import Flags
from ira.model import check_parameter
from ira.planning.knowledge import Knowledge
from ira.study.design import AXES, Grid
from ira.study.method import Method
from ira.study.results import Study
from ira.study.table_chunk import TableWorker
from ira.tables.registry import REGISTRY, STATISTICS

_LARGEST_EXACT = 300
_REPLICATES = 1000
_BUDGET = 2.5  # seconds of one core, roughly
_CAVEAT = (
    "The ranking is relative to the paper's true agreement K, which is one definition of several. Under the model of "
    "its Appendix E, where raters are never certain, the order is otherwise: π and its like come nearest."
)


class Performance(NamedTuple):
    """A statistic's medians over the matching models. Coverage is that of K by the paper's 95% interval."""

    bias: float
    rmse: float
    coverage: float


@dataclass(frozen=True, repr=False)
class Recommendation(Reported):
    """The statistics ranked for one situation.

    Attributes:
        best: The key with the best sum of its three ranks; a tie goes to the smaller bias.
        by_bias, by_rmse, by_coverage: The keys, best first: nearest 0, smallest, and nearest 95%.
        performance: Each statistic's medians.
        sentence: What to report.
        situation, method: What was assumed, and how the medians were computed.
    """

    _renderer = "recommendation"

    best: str
    by_bias: list[str]
    by_rmse: list[str]
    by_coverage: list[str]
    performance: dict[str, Performance]
    sentence: str
    situation: str
    method: str
    notes: list[str]


def _fraction(grid: Grid, exact: bool) -> tuple[Flags, int]:
    """A balanced fraction of the grid that is quick to compute, and its denominator.

    The sums below treat the raters alike, and θ like 1 - θ, so mirror-image settings stay together.
    """
    seconds = np.mean(1e-5 + 4e-8 * grid.n**1.5 if exact else 5e-5 + 2e-7 * np.minimum(grid.n, 1024)) * grid.size
    theta, p1, p2, m1, m2, rho_u, rho_c, n = np.indices(grid.shape, sparse=True)
    theta = np.minimum(theta, len(grid.theta) - 1 - theta)
    sums = theta + p1 + p2 + m1 + m2 + rho_u + rho_c + n, p1 + p2 + 2 * (m1 + m2) + 3 * rho_u + 4 * rho_c
    kept, parts = np.ones(grid.shape, dtype=bool), 1
    for total in sums:
        if seconds / parts > _BUDGET:
            kept, parts = kept & (total % 5 == 0), 5 * parts
    return kept, parts


def recommend(
    prevalence: Any = None,
    professionalism: Any = None,
    correlation: Any = None,
    n: int | None = None,
    *,
    threads: int | None = None,
) -> Recommendation:
    """Rank the ten statistics by how near they come to K over the paper's models that match what is known.

    Args:
        prevalence: The true share of positives: a number, a (low, high) range, "extreme" or "middle".
        professionalism: "high", "low" or "unknown": one word for both raters, or a pair.
        correlation: Of the raters' decisions: a number, a range, "low", "medium" or "high".
        n: The number of subjects; by default the paper's 25, 50, 100 and 200.
        threads: The most threads to use.

    Returns:
        A `Recommendation`.

    Example:
        >>> advice = ira.recommend(prevalence=0.1, professionalism="high", correlation=0.5, n=25)
        >>> advice.by_bias.index("gwet_ac1") < advice.by_bias.index("cohen_kappa")
        True
    """
    known = Knowledge(prevalence, professionalism, correlation)
    grid = known.grid() if n is None else known.grid().replace(n=check_parameter("n", n))
    exact = bool(grid.n.max() <= _LARGEST_EXACT)
    kept, parts = _fraction(grid, exact)
    settings = [getattr(grid, name)[index] for name, index in zip(AXES, np.nonzero(kept), strict=True)]
    engine: tuple[str, Any, Any, Any] = (
        ("exact", None, None, None) if exact else ("multinomial", _REPLICATES, 0, _checks.stream_key(0))
    )
    method, count = Method(*engine, "k", "asymptotic", 0.95, 0.0), len(settings[-1])
    columns = TableWorker(method, (), count / len(grid.n), threads)(np.column_stack(settings[:-1]), settings[-1])
    read = Study(grid, method, columns).read

    def median(measure: str, key: str) -> float:
        values = read(measure, key, 0, count)
        return float(np.median(defined)) if len(defined := values[values == values]) else np.nan

    performance = {key: Performance(*(median(name, key) for name in Performance._fields)) for key in STATISTICS}
    losses = np.abs(np.nan_to_num(list(performance.values()), nan=9) - [0, 0, 0.95]).round(9)
    by_bias, by_rmse, by_coverage = ([STATISTICS[i] for i in np.lexsort((losses[:, 0], x))] for x in losses.T)
    ranks = dict(zip(STATISTICS, (losses[None] < losses[:, None]).sum(axis=(1, 2)), strict=True))
    best, runner_up = sorted(by_bias, key=ranks.__getitem__)[:2]
    bias, rmse, coverage = performance[best]
    notes = [_CAVEAT]
    if coverage < 0.8:
        notes.append("Even the best interval misses K often here: it is narrower than the statistic's bias.")
    share = f"{count:,}" if parts == 1 else f"a balanced {count:,} of the {grid.size:,}"
    return Recommendation(
        best,
        by_bias,
        by_rmse,
        by_coverage,
        performance,
        sentence=(
            f"Report {REGISTRY[best].name}, with {REGISTRY[runner_up].name} beside it: its median bias here is "
            f"{bias:+.3f}, its RMSE {rmse:.3f}, and its 95% interval holds K {coverage:.0%} of the time."
        ),
        situation=f"{known}, N {'25 to 200' if n is None else f'{grid.n[0]:,}'}",
        method=f"Medians over {share} matching settings, "
        + ("summed exactly." if exact else f"with {_REPLICATES:,} replicates each."),
        notes=notes,
    )
