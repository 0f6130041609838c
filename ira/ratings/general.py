"""Any number of raters and categories."""

from typing import Any

from ira.errors import InputError
from ira.ratings.two_by_two import Figures


def general_figures(ratings: Any, *options: Any) -> Figures:
    """Refuse what is not a 2×2 table."""
    raise InputError(f"the ratings have {len(ratings.rater_names)} raters and {len(ratings.scale)} categories, not two")


general_estimates: Any = general_figures
