"""`ira agree`."""

import argparse
import csv
import json

import numpy as np

from ira.errors import InputError
from ira.ratings.pair import cross_table
from ira.tables.registry import REGISTRY
from ira.tables.statistics import table_statistics


def configure(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("file", nargs="?", help="a CSV file with a header and two columns")
    source.add_argument("--table", nargs=4, type=float, metavar=("N11", "N10", "N01", "N00"))
    parser.add_argument("--format", choices=["text", "json"], default="text")


def run(arguments: argparse.Namespace) -> None:
    if arguments.table:
        table = np.reshape(arguments.table, (2, 2))
    else:
        with open(arguments.file, newline="", encoding="utf-8-sig") as file:
            rows = list(csv.reader(file))[1:]
        if not rows or any(len(row) != 2 or not all(row) for row in rows):
            raise InputError(f"{arguments.file} must have a header, then two ratings on each line")
        table = cross_table(*zip(*rows, strict=True))
    results = table_statistics(table)
    if arguments.format == "json":
        statistics = {key: {f: x if x == x else None for f, x in row._asdict().items()} for key, row in results.items()}
        print(json.dumps({"n_items": int(table.sum()), "statistics": statistics, "notes": []}))
        return
    for key, row in results.items():
        print(f"{REGISTRY[key].name:22}{row.estimate:10.6f}  SE {row.se:.4f}  95% {row.low:.4f} to {row.high:.4f}")
