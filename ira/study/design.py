"""The settings of a study."""

import functools
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ParamSpec, Self, SupportsFloat, TypeAlias, TypeVar, cast, overload

import numpy as np

from ira import _checks
from ira._core.runtime import thread_count
from ira._types import Array, Floats, Ints
from ira.errors import InputError
from ira.model import RaterModel
from ira.panel.model import PanelModel
from ira.study.families import RATER, Family, family_of

AXES = RATER.axes
Span = tuple[int, int]
Levels: TypeAlias = SupportsFloat | Iterable[SupportsFloat]
P = ParamSpec("P")
T = TypeVar("T")


def axis_keywords(what: str) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Make a method answer an unknown keyword with an InputError that lists the axes."""

    def decorate(method: Callable[P, T]) -> Callable[P, T]:
        @functools.wraps(method)
        def checked(*args: P.args, **keywords: P.kwargs) -> T:
            owner: Any = args[0]
            design = getattr(owner, "design", owner)
            for name in keywords:
                _checks.choice(what, name, design.axes if design is owner else design.names)
            return method(*args, **keywords)

        return checked

    return decorate


def spans(size: int, step: int = 65536) -> Iterator[Span]:
    """Cut range(size) into (start, stop) pairs."""
    return ((start, min(start + step, size)) for start in range(0, size, step))


class Design:
    """Settings in a fixed order, and the shape of the arrays that hold their results.

    Each parameter is an attribute. One that is no number, such as a panel's shares, is kept as a word or as JSON.
    """

    family: Family = RATER
    theta: Floats
    p1: Floats
    p2: Floats
    m1: Floats
    m2: Floats
    rho_u: Floats
    rho_c: Floats
    p: Array
    m: Array
    errors: Array
    difficulty: Array
    weights: Array
    missing: Floats
    raters: Ints
    categories: Ints
    n: Ints
    shape: tuple[int, ...]
    _values: dict[str, Array]

    @property
    def axes(self) -> tuple[str, ...]:
        """The parameters of the model, and n."""
        return self.family.axes

    @functools.cached_property
    def _columns(self) -> dict[str, tuple[str, Array]]:
        return {name: (name, values) for name, values in self._values.items()} | self.family.derived(self._values)

    @property
    def names(self) -> tuple[str, ...]:
        """The axes, and what follows from one: for panels, the number of `categories`."""
        return tuple(self._columns)

    def _along(self, name: str) -> tuple[str, Array]:
        """The axis that a name belongs to, and its value at each place of that axis."""
        return self._columns[_checks.choice("a parameter", name, self.names)]

    @property
    def size(self) -> int:
        """The number of settings."""
        return math.prod(self.shape)

    def __len__(self) -> int:
        return self.size

    if not TYPE_CHECKING:  # a type checker would let any name pass

        def __getattr__(self, name: str) -> Array:
            if not name.startswith("_") and name in self._columns:
                return self._columns[name][1]
            raise AttributeError(f"{type(self).__name__} has no attribute {name!r}")

    def column(self, name: str, start: int, stop: int) -> Array:
        """The value of one parameter in settings start to stop.

        Args:
            name: A parameter of the model, or "n".
            start, stop: The first setting, and the one after the last.

        Returns:
            One value for each setting.

        Example:
            >>> ira.Grid.paper().column("theta", 7, 10).tolist()
            [0.8, 0.9, 0.1]
        """
        raise NotImplementedError

    def parameters(self, start: int, stop: int) -> Array:
        """The models of settings start to stop, one row each.

        Args:
            start, stop: The first setting, and the one after the last.

        Returns:
            Rows of theta, p1, p2, m1, m2, rho_u and rho_c; or an array of `PanelModel`.

        Example:
            >>> ira.Grid.appendix_e().parameters(0, 1).tolist()
            [[0.1, 1.0, 1.0, 0.1, 0.1, 0.0, 0.1]]
        """
        return self.family.models([self.column(name, start, stop) for name in self.axes[:-1]])

    def levels(self, name: str) -> Array:
        """The distinct values of one parameter, in rising order.

        Args:
            name: A parameter of the model, or "n".

        Returns:
            An array of the values.

        Example:
            >>> ira.Grid.paper().levels("n").tolist()
            [25, 50, 100, 200]
        """
        return np.unique(self._along(name)[1])

    def to_dict(self) -> dict[str, list[Any]]:
        """The values of each parameter.

        Returns:
            A list for each name: a grid's axis, or the value in each setting of a list.

        Example:
            >>> ira.Grid.paper().to_dict()["m1"]
            [0.1, 0.2, 0.3, 0.4, 0.5]
        """
        return {name: self.family.meanings(name, values) for name, values in self._values.items()}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Design) and type(other) is type(self) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash(self.shape)


def _frozen(values: Any) -> Array:
    array = np.array(values)
    array.flags.writeable = False
    return array


class Crossed(Design):
    """Every combination of some levels. As rows, the first axis varies fastest and n slowest."""

    def _cross(self, given: Sequence[Any]) -> None:
        family, self._values = self.family, {}
        for name, values in zip(self.axes, given, strict=True):
            self._values[name] = _frozen([family.check(name, value) for value in family.split(name, values)])
            levels, counts = np.unique(self._values[name], return_counts=True)
            if not len(levels):
                raise InputError(f"{name} is empty; give at least one value")
            if counts.max() > 1:
                raise InputError(f"{name} lists {levels[counts.argmax()]} more than once")
        self.shape = tuple(map(len, self._values.values()))
        family.check_crossed(self.to_dict())

    def _replaced(self, given: Sequence[Any]) -> Self:
        """This grid with other levels on each axis for which they are not None."""
        grid, own = object.__new__(type(self)), self.to_dict().values()
        grid._cross([old if new is None else new for old, new in zip(own, given, strict=True)])
        return grid

    @classmethod
    def from_toml(cls, path: str | os.PathLike[str]) -> Self:
        """A grid from a TOML file that gives each parameter a number or a list, at the top or under [grid].

        Args:
            path: The file.

        Returns:
            The grid.

        Example:
            >>> with open("grid.toml", "w") as file:
            ...     for name in "theta", "p1", "p2", "m1", "m2", "rho_u", "rho_c":
            ...         print(name, "= 0.5", file=file)
            ...     print("n = [25, 100]", file=file)
            >>> ira.Grid.from_toml("grid.toml").size
            2
        """
        from ira.study.design_file import read_grid

        return cast(Self, read_grid(path, cls.family))

    def column(self, name: str, start: int, stop: int) -> Array:
        axis, values = self._columns[name]
        run = math.prod(self.shape[: self.axes.index(axis)])
        runs = np.arange(start // run, (stop - 1) // run + 1)
        lengths = np.minimum((runs + 1) * run, stop) - np.maximum(runs * run, start)
        return np.repeat(values[runs % len(values)], lengths)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={values}' for name, values in self.to_dict().items())})"


class Grid(Crossed):
    """Every combination of the given values. A scalar is an axis of length 1.

    Results are shaped (theta, p1, p2, m1, m2, rho_u, rho_c, n). As rows, theta varies fastest and n slowest.

    Args:
        theta, p1, p2, m1, m2, rho_u, rho_c: Values of the parameters of `RaterModel`.
        n: Numbers of subjects.

    Example:
        >>> grid = ira.Grid([0.2, 0.5], p1=0.5, p2=0.5, m1=0.5, m2=0.5, rho_u=0, rho_c=0, n=[15, 60])
        >>> grid.shape, grid.size
        ((2, 1, 1, 1, 1, 1, 1, 2), 4)
    """

    def __init__(
        self, theta: Levels, p1: Levels, p2: Levels, m1: Levels, m2: Levels, rho_u: Levels, rho_c: Levels, n: Levels
    ) -> None:
        self._cross([theta, p1, p2, m1, m2, rho_u, rho_c, n])

    @classmethod
    def paper(cls) -> "Grid":
        """The paper's 562,500 settings.

        Returns:
            The grid of the main study.

        Example:
            >>> ira.Grid.paper().shape
            (9, 5, 5, 5, 5, 5, 5, 4)
        """
        odd, wrong = [0.1, 0.3, 0.5, 0.7, 0.9], [0.1, 0.2, 0.3, 0.4, 0.5]
        return cls(np.arange(1, 10) / 10, odd, odd, wrong, wrong, odd, odd, [25, 50, 100, 200])

    @classmethod
    def appendix_e(cls) -> "Grid":
        """The 4,500 settings of Appendix E, where both raters are always uncertain.

        Returns:
            The paper's grid with p1 = p2 = 1 and rho_u = 0.

        Example:
            >>> ira.Grid.appendix_e().size
            4500
        """
        return cls.paper().replace(p1=1, p2=1, rho_u=0)

    @axis_keywords("an axis")
    def replace(
        self,
        *,
        theta: Levels | None = None,
        p1: Levels | None = None,
        p2: Levels | None = None,
        m1: Levels | None = None,
        m2: Levels | None = None,
        rho_u: Levels | None = None,
        rho_c: Levels | None = None,
        n: Levels | None = None,
    ) -> "Grid":
        """This grid with other values on some axes.

        Args:
            theta, p1, p2, m1, m2, rho_u, rho_c, n: A value or several for that axis; None keeps it.

        Returns:
            A new grid.

        Example:
            >>> ira.Grid.paper().replace(theta=0.5, n=[25, 50]).shape
            (1, 5, 5, 5, 5, 5, 5, 2)
        """
        return self._replaced([theta, p1, p2, m1, m2, rho_u, rho_c, n])


class Settings(Design):
    """A plain list of settings. Results have one axis.

    Args:
        settings: Each is a (RaterModel, n) or a (PanelModel, n) pair, a mapping with a model's parameters and n, or
            eight values in the order of a Grid's axes. A data frame with those columns serves too.

    Example:
        >>> settings = ira.Settings([(ira.RaterModel.gwet(0.5, 0.5, 0.5), 15), (0.3, 0.5, 0.7, 0.2, 0.4, 0.5, 0.3, 60)])
        >>> settings.shape, settings.n.tolist()
        ((2,), [15, 60])
    """

    def __init__(self, settings: Iterable[Any]) -> None:
        if hasattr(settings, "columns"):
            frame: Any = settings
            present = dict.fromkeys(frame.columns)
            names = [name for name in family_of(present).axes if name in present]
            settings = [dict(zip(names, row, strict=True)) for row in zip(*(frame[x] for x in names), strict=True)]
        if isinstance(settings, str | Mapping) or not isinstance(settings, Iterable):
            raise InputError(f"a design is a Grid or a list of settings, not {_checks.shown(settings)}")
        rows = []
        for index, setting in enumerate(settings):
            if not index:
                self.family = family_of(setting)
            try:
                rows.append(list(map(self.family.check, self.axes, self.family.setting(setting))))
            except InputError as error:
                raise InputError(f"setting {index}: {error}") from None
        if not rows:
            raise InputError("the list of settings is empty")
        self._values = dict(zip(self.axes, map(_frozen, zip(*rows, strict=True)), strict=True))
        self.shape = (len(rows),)

    def column(self, name: str, start: int, stop: int) -> Array:
        return self._columns[name][1][start:stop]

    def __repr__(self) -> str:
        return f"Settings(<{self.size:,} settings>)"


def as_design(design: Any) -> Design:
    """A design as it is, or a list of settings as one."""
    return design if isinstance(design, Design) else Settings(design)


@overload
def true_agreement(design: RaterModel | PanelModel, star: bool = False, threads: int | None = None) -> float: ...
@overload
def true_agreement(design: Design | Iterable[Any], star: bool = False, threads: int | None = None) -> Floats: ...
def true_agreement(
    design: RaterModel | PanelModel | Design | Iterable[Any], star: bool = False, threads: int | None = None
) -> float | Floats:
    """The paper's true chance-corrected agreement K, or its alternative K*.

    Args:
        design: A model, a grid, or a list of settings as `Settings` takes them.
        star: Give K* in place of K.
        threads: The most threads to use; by default OpenMP's limit.

    Returns:
        A float for a model, otherwise an array shaped like the design.

    Example:
        >>> round(ira.true_agreement(ira.RaterModel.gwet(0.5, 0.5, 0.5)), 4)  # (5/8 - 3/8) / (1 - 3/8)
        0.4
        >>> ira.true_agreement(ira.Grid.appendix_e()).shape
        (9, 1, 1, 5, 5, 1, 5, 4)
    """
    if isinstance(design, RaterModel | PanelModel):
        return design.k_star if star else design.k
    design = as_design(design)
    _checks.fits_in_memory(f"a grid of {design.size:,} settings", 8 * design.size, "use fewer values")
    result = np.empty(design.size)
    for start, stop in spans(design.size, 8192):
        solved = design.family.solve(design.parameters(start, stop), thread_count(threads))
        result[start:stop] = solved[:, -1 if star else -2]
    return result.reshape(design.shape, order="F")
