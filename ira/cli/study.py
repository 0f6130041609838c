"""`ira study`."""

import argparse

import numpy as np
from rich.console import Console
from rich.progress import Progress

from ira.model import SAMPLING_ENGINES
from ira.study.design import Grid
from ira.study.published import PUBLISHED_BIAS, PUBLISHED_COVERAGE
from ira.study.run import run_study


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--engine", choices=SAMPLING_ENGINES, default="multinomial")
    parser.add_argument("--replicates", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--threads", type=int)


def run(arguments: argparse.Namespace) -> None:
    grid = Grid.paper()
    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Simulating", total=grid.size)
        options = arguments.engine, arguments.replicates, arguments.seed, arguments.threads
        study = run_study(grid, *options, progress=lambda done: bar.update(task, completed=done))
    print(f"{'median':20}{'bias':>10}{'paper':>8}{'coverage':>10}{'paper':>8}")
    for key in study.bias:
        bias, coverage = np.nanmedian(study.bias[key]), np.nanmedian(study.coverage[key])
        print(
            f"{key:20}{bias:10.5f}{PUBLISHED_BIAS.get(key, ''):>8}{coverage:10.5f}{PUBLISHED_COVERAGE.get(key, ''):>8}"
        )
