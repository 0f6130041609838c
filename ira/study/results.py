"""The results of a study."""

from collections.abc import Mapping

import numpy as np

from ira._types import Floats
from ira.study.design import Design
from ira.study.method import Method
from ira.tables.registry import ByStatistic

MEASURES = ("mean", "bias", "rmse", "coverage", "undefined", "bias_mcse", "coverage_mcse")


class Measure(ByStatistic[Floats]):
    """One measure of a study: for each statistic, an array shaped like the design."""

    def __init__(self, study: "Study", name: str) -> None:
        self._keys, self._study, self._name = study.method.statistics, study, name

    def _value(self, key: str) -> Floats:
        return self._study.read(self._name, key).reshape(self._study.design.shape, order="F")


class Study:
    """For each setting and statistic, how the estimates and intervals stand to the target."""

    def __init__(self, design: Design, method: Method, columns: Mapping[str, Floats]) -> None:
        self.design, self.method, self.columns = design, method, columns
        self.k = columns["k"].reshape(design.shape, order="F")
        self.mean, self.bias, self.rmse, self.coverage, self.undefined, self.bias_mcse, self.coverage_mcse = (
            Measure(self, name) for name in MEASURES
        )

    def read(self, measure: str, key: str) -> Floats:
        """One measure of one statistic, a value for each setting."""
        if measure == "bias":
            return self.read("mean", key) - self.columns["k"]
        if measure == "rmse":
            return np.hypot(self.read("bias", key), self.read("sd", key))
        if not measure.endswith("_mcse"):
            return self.columns[f"{key}/{measure}"]
        defined = np.rint(self.method.replicates * (1 - self.read("undefined", key)))
        if measure == "bias_mcse":
            return self.read("sd", key) / np.sqrt(np.where(defined > 1, defined - 1, np.nan))
        coverage = self.read("coverage", key)
        return np.sqrt(coverage * (1 - coverage) / np.maximum(defined, 1))
