"""Two raters' labels as a 2×2 table."""

from typing import Any

import numpy as np

from ira._types import Ints
from ira.errors import InputError


def cross_table(a: Any, b: Any) -> Ints:
    """The table of two vectors with at most two labels; the label that sorts last is positive."""
    if len(a) != len(b):
        raise InputError(f"the raters' vectors differ in length: {len(a)} and {len(b)}")
    labels, codes = np.unique(np.concatenate([a, b]), return_inverse=True)
    if len(labels) > 2:
        raise InputError(f"the ratings have {len(labels)} labels, not two: {labels[:5].tolist()}")
    return np.bincount(3 - 2 * codes[: len(a)] - codes[len(a) :], minlength=4).reshape(2, 2)
