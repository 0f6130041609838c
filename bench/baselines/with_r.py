"""The study in vectorised R, the paper's language."""

import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bench.baselines.setting import Setting
from bench.baselines.summary import Summary, summarise
from bench.harness import Timing


def timed(engine: str, settings: Sequence[Setting], replicates: int, seed: int) -> Timing[Summary]:
    """Run study.R. The time is taken inside R, so it leaves out the start-up and the files."""
    header = ",".join([*Setting._fields[:8], "p11", "p10", "p01", "p00", "k"])
    with tempfile.TemporaryDirectory() as folder:
        given, sums = Path(folder, "settings.csv"), Path(folder, "sums.csv")
        np.savetxt(given, [[*x[:8], *x.cells, x.k] for x in settings], delimiter=",", header=header, comments="")
        command = ["Rscript", Path(__file__).with_name("study.R"), engine, replicates, seed, given, sums]
        seconds = float(subprocess.run(list(map(str, command)), capture_output=True, check=True).stdout)
        return Timing(seconds, summarise(settings, replicates, np.loadtxt(sums, delimiter=",").reshape(-1, 10, 4)))
