"""SPSS and Stata files, read in a child process because a damaged one can crash the reader's C code."""

import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, TypeAlias

from ira._optional import require
from ira.errors import InputError
from ira.ratings.columns import check_size

# For each column's name: its values, and its value labels.
Contents: TypeAlias = tuple[dict[str, Any], dict[str, dict[Any, str]]]


def _read(path: Path, encoding: str | None) -> Contents:
    read = getattr(require("pyreadstat", "files"), f"read_{path.suffix[1:]}")
    meta = read(str(path), metadataonly=True, output_format="dict", encoding=encoding)[1]
    check_size(meta.number_rows or 0, meta.number_columns)
    # The reader sets memory aside for as many rows as the header claims; compression is at most about 1,000-fold.
    if (meta.number_rows or 0) * meta.number_columns > 1000 * path.stat().st_size:
        raise ValueError("its header claims more rows than it can hold")
    if None in meta.column_names:
        raise ValueError("a column has no name")
    values, meta = read(str(path), output_format="dict", encoding=encoding, disable_datetime_conversion=True)
    return values, meta.variable_value_labels


def _answer(path: Path, encoding: str | None) -> None:
    """The child's job: leave the contents, or the error, beside the file."""
    answer: Contents | Exception
    try:
        answer = _read(path, encoding)
    except Exception as error:
        answer = error if isinstance(error, InputError | MemoryError) else ValueError(str(error))
    with path.with_name("answer").open("wb") as file:
        pickle.dump(answer, file)


def read_apart(data: bytes, kind: str, encoding: str | None) -> Contents:
    """The contents of a "sav" or "dta" file."""
    require("pyreadstat", "files")
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, f"data.{kind}")).write_bytes(data)
        child = subprocess.run(
            [sys.executable, "-P", "-m", __name__, str(path), encoding or ""],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=False,
        )
        if child.returncode:
            last_words = child.stderr.decode(errors="replace").splitlines()[-1:]
            raise ValueError(": ".join([f"the reader stopped with status {child.returncode}", *last_words]))
        with path.with_name("answer").open("rb") as file:
            answer = pickle.load(file)
    if isinstance(answer, Exception):
        raise answer
    return answer


if __name__ == "__main__":
    _answer(Path(sys.argv[1]), sys.argv[2] or None)
