"""One function for each statistic."""

from typing import Any, Protocol

from ira._types import Values
from ira.ratings.pair import cross_table
from ira.tables.registry import REGISTRY
from ira.tables.statistics import check_correction, estimate


class StatisticFunction(Protocol):
    """The signature that the statistics share."""

    def __call__(self, tables: Any, second: Any = None, /, **options: Any) -> Values: ...


def _function(key: str) -> StatisticFunction:
    def statistic(tables: Any, second: Any = None, /, **options: Any) -> Values:
        correction = check_correction(options.pop("yule_correction", 0))
        return estimate(key, tables if second is None else cross_table(tables, second), correction, **options)

    statistic.__name__ = statistic.__qualname__ = key
    statistic.__doc__ = f"{REGISTRY[key].name} of a 2×2 table, a batch of them, or two raters' ratings."
    return statistic


percent_agreement = _function("percent_agreement")
gwet_ac1 = _function("gwet_ac1")
yule_y = hoehler_kappa = _function("yule_y")
bennett_s = pabak = holley_guilford_g = _function("bennett_s")
maxwell_r11 = _function("maxwell_r11")
mak_rho = _function("mak_rho")
cohen_kappa = _function("cohen_kappa")
krippendorff_alpha = _function("krippendorff_alpha")
van_oest_ir2 = _function("van_oest_ir2")
scott_pi = bak = intraclass_kappa = _function("scott_pi")
