"""Put the interleaved parallel random streams through dieharder.

A study gives each setting a key, and each block of replicates the next stream of that key; a stream has eight lanes.
Here the keys are consecutive numbers, which is a harder case than a study's hashed keys.
"""

import argparse
import contextlib
import itertools
import re
import shutil
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator

import numpy as np

from ira._core.variates import raw_words
from ira._types import Array

KEYS, STREAMS, WORDS = 4, 4, 4096
# Each name's options for dieharder, at its default sample sizes.
SUBSET = {
    "birthdays": "-d 0",
    "operm5": "-d 1",
    "rank_6x8": "-d 3",
    "bitstream": "-d 4",
    "count_1s_stream": "-d 8",
    "count_1s_byte": "-d 9",
    "parking_lot": "-d 10",
    "2d_sphere": "-d 11",
    "3d_sphere": "-d 12",
    "squeeze": "-d 13",
    "runs": "-d 15",
    "craps": "-d 16",
    "sts_monobit": "-d 100",
    "sts_runs": "-d 101",
    "sts_serial": "-d 102",
    "bit_distribution_2": "-d 200 -n 2",
    "minimum_distance_3": "-d 201 -n 3",
    "permutations_5": "-d 202 -n 5",
    "lagged_sum_0": "-d 203 -n 0",
    "lagged_sum_1": "-d 203 -n 1",
    "lagged_sum_7": "-d 203 -n 7",
    "kstest": "-d 204",
    "byte_distribution": "-d 205",
    "dct": "-d 206",
    "fill_tree": "-d 207",
    "fill_tree_2": "-d 208",
    "monobit_2": "-d 209",
    "rank_32x32": "-d 2",
}


def interleaved(seed: int) -> Iterator[Array]:
    """One word in turn from each of 4 keys by 4 streams, lane after lane; then the same from the next 4 streams."""
    for first in itertools.count(0, STREAMS):
        pairs = itertools.product(range(seed, seed + KEYS), range(first, first + STREAMS))
        yield np.stack([raw_words(key, WORDS, stream) for key, stream in pairs], axis=1)


def run(options: str, seed: int) -> list[str]:
    """Feed one dieharder process until it has had enough, print its lines of results and return their verdicts."""
    command = ["dieharder", "-g", "200", *options.split()]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        assert process.stdin is not None and process.stdout is not None
        with contextlib.suppress(BrokenPipeError):  # the whole battery prints less than a pipe holds
            for words in interleaved(seed):
                rest = words.data.cast("B")
                while rest:
                    rest = rest[process.stdin.write(rest) :]
        output = process.stdout.read().decode()
    results = re.findall(r"^(.*\|\s*(PASSED|WEAK|FAILED))\s*$", output, re.MULTILINE)
    if process.returncode or not results:
        sys.exit(f"{' '.join(command)} did not finish:\n{output}")
    print(*(line for line, _ in results), sep="\n", flush=True)
    return [verdict for _, verdict in results]


def main() -> int:
    """Exit with 1 if a test failed. One result in a hundred is WEAK by chance."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tests", nargs="*", metavar="TEST", help=f"by default all of: {', '.join(SUBSET)}")
    parser.add_argument("--all", action="store_true", help="the whole battery")
    parser.add_argument("--seed", type=int, default=0, help="the first of the four keys")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.tests if name not in SUBSET]:
        parser.error(f"no test is named {', '.join(unknown)}; --help lists them")
    if not shutil.which("dieharder"):
        parser.error("dieharder is not installed; on Debian, run: apt install dieharder")
    chosen = ["-a"] if arguments.all else [SUBSET[name] for name in arguments.tests or SUBSET]
    verdicts = Counter(verdict for options in chosen for verdict in run(options, arguments.seed))
    print(f"{verdicts['PASSED']} passed, {verdicts['WEAK']} weak, {verdicts['FAILED']} failed")
    return int(verdicts["FAILED"] > 0)


if __name__ == "__main__":
    sys.exit(main())
