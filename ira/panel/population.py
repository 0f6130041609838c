"""What the general coefficients tend to, given how each pair of raters rates."""

import numpy as np

from ira._core.raters import Rated
from ira._types import Floats
from ira.measures.categorical.distance import Distance
from ira.tables.registry import GENERAL, INDEX, ByStatistic


class PopulationValues(ByStatistic[float]):
    """Each general coefficient's value in the population, by key or alias."""

    def __init__(self, values: dict[str, float]) -> None:
        self._keys, self._values = tuple(values), values

    def _value(self, key: str) -> float:
        return self._values[key]

    def __repr__(self) -> str:
        return repr(self._values)


def population_values(tables: Floats, raters: int, distance: Distance) -> PopulationValues:
    """`tables` holds the cell probabilities of each pair of raters, in the order of `numpy.triu_indices`.

    Each cell is an item with two ratings, weighted by its probability.
    """
    pair, first, second = np.nonzero(tables)
    codes = np.column_stack([first, second]).astype(np.int32).ravel()
    seats = np.column_stack(np.triu_indices(raters, 1)).astype(np.int32)[pair].ravel()
    rated = Rated(np.arange(0, len(codes) + 1, 2, dtype=np.int64), codes, None, seats, raters, distance.compiled)
    rated.weigh(tables[pair, first, second])
    values = {key: rated.fit(INDEX[key])[0] for key in GENERAL}
    values["van_oest_ir2"] = values["krippendorff_alpha"] = values["scott_pi"]  # to which they tend
    return PopulationValues(values)
