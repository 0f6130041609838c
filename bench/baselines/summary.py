"""A study's results, and the check that two studies differ by no more than Monte Carlo error."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bench.harness import MismatchError

Floats = NDArray[np.float64]

# Standard errors allowed. A suite makes about 100,000 comparisons, so a false alarm must be very rare in each.
_Z = 6.0


@dataclass(frozen=True)
class Summary:
    """Results shaped (settings, statistics)."""

    replicates: int
    mean: Floats
    rmse: Floats
    coverage: Floats
    undefined: Floats


def summarise(settings: Sequence[Any], replicates: int, sums: ArrayLike) -> Summary:
    """Finish `sums`, shaped (settings, statistics, 4): defined tables, errors from K, squared errors, covers."""
    defined, errors, squares, covers = np.moveaxis(np.asarray(sums, dtype=float), -1, 0)
    k = np.array([[setting.k] for setting in settings])
    with np.errstate(invalid="ignore"):
        return Summary(
            replicates, k + errors / defined, np.sqrt(squares / defined), covers / defined, 1 - defined / replicates
        )


def check_agreement(name: str, theirs: Summary, ours: Summary) -> None:
    """Raise MismatchError unless all four results agree, in each setting and summed over the settings.

    The limit is Bernstein's, which holds for rare events and few replicates too. The sum shows a small, steady error.
    """
    either = 1 / theirs.replicates + 1 / ours.replicates
    weight = either / (1 - ours.undefined)
    mse = ours.rmse**2
    # Each entry: the difference, a bound on its variance, and the most that one replicate can differ by.
    comparisons = {
        "mean": (theirs.mean - ours.mean, mse * weight, 2.0),
        "RMSE": (theirs.rmse**2 - mse, 4 * mse * weight, 4.0),
        "coverage": (theirs.coverage - ours.coverage, ours.coverage * (1 - ours.coverage) * weight, 1.0),
        "undefined share": (theirs.undefined - ours.undefined, ours.undefined * (1 - ours.undefined) * either, 1.0),
    }
    for field, (difference, variance, span) in comparisons.items():
        slack = _Z**2 / 3 * span * either
        within = np.abs(difference) <= _Z * np.sqrt(variance) + slack
        if not within.all():
            setting, statistic = np.argwhere(~within)[0]
            raise MismatchError(f"{name}: the {field} of statistic {statistic} differs from ira's in setting {setting}")
        within = np.abs(difference.sum(axis=0)) <= _Z * np.sqrt(variance.sum(axis=0)) + slack
        if not within.all():
            raise MismatchError(f"{name}: the {field} of statistic {within.argmin()} differs from ira's on average")
