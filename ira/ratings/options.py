"""The options that all of `agreement`'s entry points share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, TypedDict, TypeVar

from ira import _checks
from ira._core.runtime import thread_count
from ira._types import Seed
from ira.errors import InputError
from ira.ratings.bands import SCALES
from ira.ratings.scale import Cleaning
from ira.tables.bootstrap import BOOTSTRAPS, check_resamples
from ira.tables.statistics import INTERVALS, check_correction

INTERVAL_CHOICES = ("auto", *INTERVALS, *BOOTSTRAPS)
UNPAIRED = ("drop", "margins")


class Options(TypedDict, total=False):
    """The keywords of `agreement`, which describes them."""

    categories: Sequence[Any] | None
    missing: Any
    recode: Mapping[Any, Any] | None
    decimal: str | None
    exact_labels: bool
    positive: Any
    statistics: str | Iterable[str] | None
    interval: str
    confidence: float
    weights: Any
    level: str | None
    unpaired: str
    small_sample: bool
    population: int | None
    yule_correction: float
    bands: str | None
    benchmark: bool
    resamples: int | None
    rng: Seed
    threads: int | None


@dataclass(frozen=True)
class Analysis:
    """The options that bear on the figures, once the labels are read."""

    positive: Any = None
    statistics: str | Iterable[str] | None = None
    interval: str = "auto"
    confidence: float = 0.95
    weights: Any = None
    level: str | None = None
    unpaired: str = "drop"
    small_sample: bool = False
    population: int | None = None
    yule_correction: float = 0.0
    bands: str | None = None
    benchmark: bool = False
    resamples: int | None = None
    rng: Seed = 0
    threads: int | None = None

    def __post_init__(self) -> None:
        _checks.choice("interval", self.interval, INTERVAL_CHOICES)
        _checks.choice("unpaired", self.unpaired, UNPAIRED)
        object.__setattr__(self, "confidence", _checks.confidence_level(self.confidence))
        check_correction(self.yule_correction)
        thread_count(self.threads)
        if self.benchmark and self.bands is None:
            object.__setattr__(self, "bands", "landis-koch")
        if self.bands is not None:
            object.__setattr__(self, "bands", _checks.choice("bands", str(self.bands).replace("_", "-"), SCALES))
        if self.resamples is not None:
            check_resamples(self.resamples)
        if self.population is not None:
            _checks.whole("population", self.population, 1, 10**18)
        if self.weights is not None and self.level is not None:
            raise InputError("give weights or level, not both")
        if (
            self.statistics is not None
            and isinstance(self.statistics, Iterable)
            and not isinstance(self.statistics, str)
        ):
            object.__setattr__(self, "statistics", tuple(self.statistics))


T = TypeVar("T")


def pick(kind: type[T], options: Mapping[str, Any]) -> T:
    """A dataclass from those options that are its fields."""
    return kind(**{x.name: options[x.name] for x in fields(kind) if x.name in options})  # type: ignore[arg-type]


def split_options(options: Mapping[str, Any], also: Iterable[str] = ()) -> tuple[Cleaning, Analysis]:
    """The options sorted by their use. Names in `also` are the caller's own."""
    known = [*also, *Options.__annotations__]
    for name in options:
        if name not in known:
            raise TypeError(f"unexpected keyword argument {name!r}; the options are {', '.join(known)}")
    return pick(Cleaning, options), pick(Analysis, options)
