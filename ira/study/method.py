"""How a study is run, apart from its settings."""

from dataclasses import dataclass

from ira.tables.registry import STATISTICS

# What a study keeps for each setting and statistic. Everything else follows from these and the target.
STORED = ("mean", "sd", "coverage", "undefined")


@dataclass(frozen=True)
class Method:
    """The options that decide a study's numbers. `run_study` describes them."""

    engine: str
    replicates: int
    seed: int | None
    stream_key: int
    confidence: float = 0.95
    yule_correction: float = 0.0
    statistics: tuple[str, ...] = STATISTICS

    def column_names(self) -> list[str]:
        """The arrays that make up a result."""
        return ["k", "k_star", *(f"{key}/{field}" for key in self.statistics for field in STORED)]
