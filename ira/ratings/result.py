"""What `agreement` finds."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ira._types import Ints
from ira.errors import InputError
from ira.ratings.bands import Benchmark
from ira.ratings.coefficients import MAX_RATER_CELLS
from ira.ratings.forms import Dataset
from ira.ratings.options import Analysis
from ira.tables.registry import KEY_OF, TWO_BY_TWO_ONLY, ByStatistic, why_two_by_two
from ira.tables.statistics import Estimate


class KappaTest(NamedTuple):
    """The test of κ = 0, with the standard error under that hypothesis. `p_value` is two-sided."""

    z: float
    p_value: float
    p_greater: float


class Disagreement(NamedTuple):
    """An item on which the raters differ: its id, its line or position in the input, and the ratings by rater."""

    item: Any
    position: Any
    ratings: dict[str, Any]


class UnavailableError(InputError, KeyError):
    """A statistic that is not defined for these ratings."""

    __str__ = Exception.__str__


@dataclass(frozen=True, eq=False, repr=False)
class AgreementResult(ByStatistic[Estimate]):
    """An `Estimate` for each statistic, by key or alias, and what a reader needs to judge them.

    Attributes:
        n_items: The items used; `n_dropped` had too few ratings.
        raters, categories: Their names, in the order of `table`.
        positive: The positive category, where there are two.
        table: The counts, where two raters rated every item; rows are the first rater.
        names: Each statistic's name for this design.
        chance: Each statistic's chance agreement, where it has one.
        interval: The method that was used, never "auto"; `resamples` is the size of a bootstrap.
        weights: The name of the weights; None without.
        companions: Positive and negative agreement, Byrt's indices and φ, for a 2×2 table.
        kappa_test: The test of no agreement, for two raters.
        bands, benchmarks: On request, each statistic's band, and Gwet's probabilistic one.
        notes: Every clean-up, and whatever needs care.
    """

    estimates: dict[str, Estimate]
    names: dict[str, str]
    chance: dict[str, float]
    n_items: int
    n_dropped: int
    raters: list[str]
    categories: list[Any]
    positive: Any
    table: Ints | None
    interval: str
    resamples: int | None
    weights: str | None
    companions: dict[str, float]
    kappa_test: KappaTest | None
    bands: dict[str, str | None]
    benchmarks: dict[str, Benchmark | None]
    notes: list[str]
    options: Analysis
    data: Dataset = field(repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_keys", tuple(self.estimates))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(getattr(self, name) for name in self.__dataclass_fields__)

    def _value(self, key: str) -> Estimate:
        return self.estimates[key]

    def _absent(self, name: str) -> KeyError:
        key = KEY_OF.get(name) if isinstance(name, str) else None
        if key in TWO_BY_TWO_ONLY and not self.companions:
            return UnavailableError(why_two_by_two(key))
        if key == "cohen_kappa" and not self.options.statistics:
            return UnavailableError(NO_RATERS)
        return super()._absent(name)

    @property
    def n_raters(self) -> int:
        """The number of raters; for counts, the most that any item has."""
        return len(self.raters) or int(self.data.ratings.sizes.max())

    @property
    def confidence(self) -> float:
        """The level of the intervals."""
        return self.options.confidence

    @property
    def unpaired(self) -> str:
        """What was done with items that have one rating: "drop" or "margins"."""
        return self.options.unpaired

    def disagreements(self) -> list[Disagreement]:
        """The items on which the raters differ. For counts, `ratings` gives the number in each category."""
        data, ratings = self.data, self.data.each_item()
        firsts = ratings.codes[ratings.starts[:-1]]
        ratings = ratings.take_items(np.unique(ratings.items[ratings.codes != firsts[ratings.items]]))
        labels = [self.categories[code] for code in ratings.codes.tolist()]
        if ratings.raters is not None:
            pairs = list(zip((self.raters[rater] for rater in ratings.raters.tolist()), labels, strict=True))
        else:
            pairs = list(zip(map(str, labels), np.asarray(ratings.repeats).astype(int).tolist(), strict=True))
        positions = (ratings.rows if data.lines is None else data.lines[ratings.rows]).tolist()
        ids = positions if data.ids is None else data.ids.values(ratings.rows)
        spans = zip(ids, positions, ratings.starts[:-1].tolist(), ratings.starts[1:].tolist(), strict=True)
        return [Disagreement(item, position, dict(pairs[start:stop])) for item, position, start, stop in spans]


NO_RATERS = (
    "Cohen's and Conger's κ need to know who gave each rating, which counts do not say, and at most "
    f"{MAX_RATER_CELLS:,} raters times categories; use Fleiss' κ (scott_pi)"
)


@dataclass(frozen=True, eq=False, repr=False)
class GroupedResult(Mapping[Any, Any]):
    """A result for each group, by its name. `overall` is that of all items together."""

    groups: dict[Any, Any]
    overall: Any

    def __getitem__(self, name: Any) -> Any:
        return self.groups[name]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.groups)

    def __len__(self) -> int:
        return len(self.groups)
