"""The settings of a study."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from ira import _checks
from ira._core.model import solve_models
from ira._core.runtime import thread_count
from ira._types import Array, Floats, Values
from ira.errors import InputError
from ira.model import PARAMETERS, RaterModel, check_parameter

AXES = (*PARAMETERS, "n")


def spans(size: int, step: int = 65536) -> Iterator[tuple[int, int]]:
    """Cut range(size) into (start, stop) pairs."""
    return ((start, min(start + step, size)) for start in range(0, size, step))


class Design:
    """Settings in a fixed order, and the shape of the arrays that hold their results."""

    shape: tuple[int, ...]
    _values: dict[str, Array]

    @property
    def size(self) -> int:
        """The number of settings."""
        return math.prod(self.shape)

    def __len__(self) -> int:
        return self.size

    def __getattr__(self, name: str) -> Array:
        if name in AXES:
            return self._values[name]
        raise AttributeError(f"{type(self).__name__} has no attribute {name!r}")

    def column(self, name: str, start: int, stop: int) -> Array:
        """The value of one parameter in settings start to stop."""
        raise NotImplementedError

    def parameters(self, start: int, stop: int) -> Floats:
        """The models of settings start to stop, one row each."""
        return np.column_stack([self.column(name, start, stop) for name in PARAMETERS])

    def levels(self, name: str) -> Array:
        """The distinct values of one parameter, in rising order."""
        return np.unique(self._values[_checks.choice("a parameter", name, AXES)])

    def to_dict(self) -> dict[str, list[float]]:
        """The values of each parameter."""
        return {name: values.tolist() for name, values in self._values.items()}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Design) and type(other) is type(self) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(self.shape)


def _checked(name: str, values: Any) -> Array:
    if isinstance(values, np.ndarray):
        values = values.tolist()
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        values = [values]
    array = np.array([check_parameter(name, value) for value in values])
    if not len(array):
        raise InputError(f"{name} is empty; give at least one value")
    array.flags.writeable = False
    return array


class Grid(Design):
    """Every combination of the given values. A scalar is an axis of length 1.

    Results are shaped (theta, p1, p2, m1, m2, rho_u, rho_c, n). As rows, theta varies fastest and n slowest.
    """

    def __init__(self, theta: Any, p1: Any, p2: Any, m1: Any, m2: Any, rho_u: Any, rho_c: Any, n: Any) -> None:
        given = zip(AXES, (theta, p1, p2, m1, m2, rho_u, rho_c, n), strict=True)
        self._values = {name: _checked(name, values) for name, values in given}
        self.shape = tuple(map(len, self._values.values()))
        for name, values in self._values.items():
            levels, counts = np.unique(values, return_counts=True)
            if counts.max() > 1:
                raise InputError(f"{name} lists {levels[counts.argmax()]} more than once")

    @classmethod
    def paper(cls) -> "Grid":
        """The paper's 562,500 settings."""
        odd, wrong = [0.1, 0.3, 0.5, 0.7, 0.9], [0.1, 0.2, 0.3, 0.4, 0.5]
        return cls(np.arange(1, 10) / 10, odd, odd, wrong, wrong, odd, odd, [25, 50, 100, 200])

    @classmethod
    def appendix_e(cls) -> "Grid":
        """The 4,500 settings of Appendix E, where both raters are always uncertain."""
        return cls.paper().replace(p1=1, p2=1, rho_u=0)

    def replace(self, **axes: Any) -> "Grid":
        """This grid with other values on some axes."""
        for name in axes:
            _checks.choice("an axis", name, AXES)
        return Grid(**{**self._values, **axes})

    def column(self, name: str, start: int, stop: int) -> Array:
        values, run = self._values[name], math.prod(self.shape[: AXES.index(name)])
        runs = np.arange(start // run, (stop - 1) // run + 1)
        lengths = np.minimum((runs + 1) * run, stop) - np.maximum(runs * run, start)
        return np.repeat(values[runs % len(values)], lengths)

    def __repr__(self) -> str:
        return f"Grid({', '.join(f'{name}={values}' for name, values in self.to_dict().items())})"


def true_agreement(design: Design | RaterModel, star: bool = False, threads: int | None = None) -> Values:
    """K, or with `star` K*: a float for a model, an array shaped like a grid for a grid."""
    if isinstance(design, RaterModel):
        return design.k_star if star else design.k
    if not isinstance(design, Design):
        raise InputError(f"design must be a RaterModel or a Grid, not {_checks.shown(design)}")
    _checks.fits_in_memory(f"a grid of {design.size:,} settings", 8 * design.size, "use fewer values")
    result = np.empty(design.size)
    for start, stop in spans(design.size):
        result[start:stop] = solve_models(design.parameters(start, stop), thread_count(threads))[:, 5 if star else 4]
    return result.reshape(design.shape, order="F")
