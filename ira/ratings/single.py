"""One estimate from ratings, without a report."""

import math
import warnings
from typing import Any

import numpy as np

from ira.ratings.coded import Ratings
from ira.ratings.coefficients import Coefficients
from ira.ratings.entry import wide_dataset
from ira.ratings.matrices import from_square
from ira.ratings.measure import check_available, is_two_by_two, usable
from ira.ratings.options import split_options
from ira.ratings.scale import Cleaning
from ira.ratings.weights import make_distance
from ira.tables.registry import NEED_CATEGORIES
from ira.tables.statistics import estimate


def estimate_from_ratings(
    key: str, first: Any, second: Any, counted: tuple[Any, Any] | None, correction: float, options: dict[str, Any]
) -> float:
    """A statistic of two vectors, or of their (categories, table) if they have been counted."""
    cleaning, analysis = split_options(options)
    data = wide_dataset(first, second, cleaning) if counted is None else from_square(counted[1], Cleaning(counted[0]))
    # A float has no notes, and a clean-up of text must not pass unseen.
    if not options.keys() & {"missing", "recode"} and any(isinstance(x, str) for x in data.ratings.scale.labels):
        for note in data.notes:
            warnings.warn(f"{note} Pass exact_labels=True to take labels as they are.", stacklevel=4)
    ratings: Ratings = usable(data.ratings, analysis.unpaired)
    distance, size = make_distance(ratings.scale, analysis.weights, analysis.level), len(ratings.scale)
    if is_two_by_two(ratings, distance):
        undefined = size == 1 and key in NEED_CATEGORIES
        return math.nan if undefined else estimate(key, np.pad(ratings.table(), (0, 2 - size)), correction)
    estimates = Coefficients(ratings, distance).estimates
    check_available(key, estimates)
    return estimates[key]
