"""The exact engine, a user's statistic and a large grid, each against the plain multinomial study on one thread."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import ira
from bench.harness import Row, race


def _yule_q(a: Any, b: Any, c: Any, d: Any) -> Any:
    return (a * d - b * c) / (a * d + b * c)


def _yule_q_interval(a: Any, b: Any, c: Any, d: Any, confidence: float) -> Any:
    a, b, c, d = a + 0.5, b + 0.5, c + 0.5, d + 0.5
    centre, reach = np.log(a * d / (b * c)), 1.959963984540054 * np.sqrt(1 / a + 1 / b + 1 / c + 1 / d)
    return np.tanh((centre - reach) / 2), np.tanh((centre + reach) / 2)


def _command(grid: ira.Grid) -> tuple[float, float]:
    """The seconds and the peak bytes of `ira study --out` on a grid."""
    # Linux's getrusage would include this process's own peak, which a child inherits.
    script = (
        "import pathlib, resource, sys, time; from ira.cli import main; "
        "start = time.perf_counter(); main(sys.argv[1:]); "
        "peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss if sys.platform == 'darwin' else "
        "pathlib.Path('/proc/self/status').read_text().split('VmHWM:')[1].split()[0]; "
        "print(time.perf_counter() - start, peak)"
    )
    with tempfile.TemporaryDirectory() as folder:
        toml = Path(folder, "grid.toml")
        toml.write_text("".join(f"{name} = {values}\n" for name, values in grid.to_dict().items()))
        command = [sys.executable, "-c", script, "study", str(toml), "--out", str(Path(folder, "out"))]
        seconds, peak = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()[-2:]
    return float(seconds), float(peak) * (1 if sys.platform == "darwin" else 1024)


def run(quick: bool) -> Iterator[Row]:
    """Time the paper's whole grid."""
    grid = ira.Grid.paper().replace(rho_u=0.5, rho_c=0.5) if quick else ira.Grid.paper()
    study, own = partial(ira.run_study, grid, threads=1), [ira.Statistic("yule_q", _yule_q, _yule_q_interval)]
    contenders = {
        f"{engine}{' + 1' * bool(custom)}": lambda engine=engine, custom=custom: study(engine, custom=custom).k.size
        for engine in ("multinomial", "exact")
        for custom in ([], own)
    }
    seconds = {name: timing.seconds for name, timing in race(contenders, rounds=1, warm_up=False).items()}
    work = f"{grid.size:,} settings, one thread"
    yield Row(f"exact, {work}", "study", seconds["exact"], "multinomial", seconds["multinomial"], 1.0)
    for engine in ("multinomial", "exact"):
        yield Row(f"{engine} with a user's statistic", "study", seconds[f"{engine} + 1"], "without", seconds[engine])

    larger = grid.replace(theta=np.linspace(0.1, 0.9, 90))
    (seconds_1, peak_1), (seconds_10, peak_10) = _command(grid), _command(larger)
    work = f"`--out`, {larger.size:,} settings, {peak_10 / 1e6:.0f} MB at most"
    yield Row(work, "setting", seconds_10 / larger.size, f"a tenth, {peak_1 / 1e6:.0f} MB", seconds_1 / grid.size)
