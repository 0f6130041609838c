"""The time to import the package, in a new process."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

from bench.harness import Row, race


def run(quick: bool) -> Iterator[Row]:
    """A ratio of 0.67 is one and a half times NumPy's time."""
    scripts = {"ira": "import ira", "first": "import ira; ira.cohen_kappa([[4, 1], [1, 4]])", "numpy": "import numpy"}
    calls = {name: partial(subprocess.run, [sys.executable, "-c", code], check=True) for name, code in scripts.items()}
    ours, first, numpy = (timing.seconds for timing in race(calls, 2 if quick else 12).values())
    yield Row("`import ira`, which defers NumPy", "process", ours, "`import numpy`", numpy, 0.67)
    yield Row("`import ira` and a first κ", "process", first, "`import numpy`", numpy, 0.67)
