"""Five raters with missing ratings, against krippendorff and irrCAC. ira's time is that of a whole report."""

import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import krippendorff
import numpy as np
import pandas as pd

import ira
from bench.harness import Row, check_close, race

CATEGORIES = [1, 2, 3, 4, 5]


def _ratings(items: int) -> Any:
    rng = np.random.default_rng(0)
    truth, guesses = rng.choice(CATEGORIES, (items, 1)), rng.choice(CATEGORIES, (items, 5))
    ratings = np.where(rng.random((items, 5)) < 0.7, truth, guesses).astype(float)
    ratings[rng.random(ratings.shape) < 0.1] = np.nan
    return ratings


def run(quick: bool) -> Iterator[Row]:
    """Time α and AC1, and check that the peers agree."""
    ratings = _ratings(10**4 if quick else 10**5)
    size, by_rater = f"5 raters × {len(ratings):,} items", np.ascontiguousarray(ratings.T)
    contenders = {
        "ira": partial(ira.agreement, ratings, categories=CATEGORIES, statistics="krippendorff_alpha"),
        "peer": partial(krippendorff.alpha, by_rater, value_domain=CATEGORIES, level_of_measurement="nominal"),
    }
    ours, theirs = race(contenders, 15).values()
    check_close("krippendorff", theirs.result, ours.result["krippendorff_alpha"].estimate)
    yield Row(f"α, {size}", "call", ours.seconds, "krippendorff", theirs.seconds, 5)

    try:
        from irrCAC.raw import CAC
    except ImportError:
        print(
            "irrCAC is skipped; it pins old packages, so install it with: pip install --no-deps irrCAC", file=sys.stderr
        )
        return
    frame = pd.DataFrame(ratings)
    contenders = {
        "ira": partial(
            ira.agreement, frame, categories=CATEGORIES, statistics="gwet_ac1", unpaired="margins", small_sample=True
        ),
        "peer": lambda: CAC(frame, categories=CATEGORIES, digits=12).gwet()["est"],
    }
    ours, theirs = race(contenders, 15).values()
    check_close("irrCAC", [theirs.result["coefficient_value"], theirs.result["se"]], ours.result["gwet_ac1"][:2])
    yield Row(f"AC1 with its error, {size}", "call", ours.seconds, "irrCAC", theirs.seconds, 15)
