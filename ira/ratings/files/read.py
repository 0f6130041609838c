"""Opening a file of any supported kind."""

import contextlib
import io
import os
import sys
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ira import _checks
from ira.errors import InputError, IraError
from ira.ratings.columns import check_size
from ira.ratings.files.delimited import read_delimited
from ira.ratings.files.layout import arrange
from ira.ratings.files.sheet import Sheet, columns_from_rows
from ira.ratings.files.typed import read_json, read_parquet, read_statistical
from ira.ratings.files.workbook import read_workbook

MAX_BYTES = 4_000_000_000
_SIGNATURES = {
    b"PK\x03\x04": "spreadsheet",
    b"\xd0\xcf\x11\xe0": "spreadsheet",
    b"PAR1": "Parquet",
    b"$FL2": "SPSS",
    b"$FL3": "SPSS",
    b"<stata_dta>": "Stata",
}
_ENDINGS = {".dta": "Stata", ".jsonl": "JSON", ".ndjson": "JSON", ".json": "JSON"}


@dataclass(frozen=True)
class Reading:
    """How a file is read. `agreement_from_file` describes the fields."""

    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    quotes: bool = True
    header: int | bool | None = None
    skip_footer: int | None = None
    transpose: bool = False


def _load(path: Any) -> tuple[bytes, str]:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must name a file, not {_checks.shown(path)}")
    source, data = "standard input" if path == "-" else os.path.basename(path), io.BytesIO()
    size = 0 if path == "-" else os.stat(path).st_size  # a pipe's is known only as it is read
    with contextlib.nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as file:
        while max(size, data.tell()) <= MAX_BYTES and (piece := file.read(1 << 24)):
            data.write(piece)
    if max(size, data.tell()) > MAX_BYTES:
        raise InputError(f"{source} is over {MAX_BYTES / 1e9:.0f} GB, which is the limit; keep only its ratings")
    if not data.tell():
        raise InputError(f"{source} is empty")
    return data.getvalue(), source


def _kind(data: bytes, source: str) -> str:
    """What a file holds. Its first bytes outrank its name."""
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            return kind
    start = data[:256].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
    if data.startswith((b"\x1f\x8b", b"%PDF-")) or start.startswith((b"<?xml", b"<html", b"<!doctype", b"<table")):
        raise InputError(f"{source} is compressed, PDF, HTML or XML; save the ratings as CSV or as a spreadsheet")
    if start.replace(b" ", b"").replace(b"\r", b"").replace(b"\n", b"").startswith((b'{"', b"[{")):
        return "JSON"
    return _ENDINGS.get(os.path.splitext(source)[1].lower(), "text")


def _parse(data: bytes, source: str, kind: str, how: Reading) -> Sheet:
    if how.sheet is not None and kind != "spreadsheet":
        raise InputError(f"--sheet is for spreadsheets, and {source} is a {kind} file")
    if kind == "text":
        check_size(data.count(b"\n") if b'"' not in data else 0)
        return read_delimited(data, source, how.encoding, how.separator, how.quotes)
    try:
        if kind == "spreadsheet":
            return read_workbook(data, source, how.sheet)
        if kind == "Parquet":
            return read_parquet(data, source)
        if kind == "JSON":
            return read_json(data, source, how.encoding)
        return read_statistical(data, source, "sav" if kind == "SPSS" else "dta", how.encoding)
    except (IraError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # each library has its own errors, and a Rust panic is not even an Exception
        raise InputError(
            f"{source} cannot be read as a {kind} file; it may be damaged or locked by a password ({error})"
        ) from None


def _transposed(sheet: Sheet) -> Sheet:
    check_size(len(sheet.columns), len(sheet))
    rows = ([column.name] * sheet.named + column.values() for column in sheet.columns)
    lines = np.arange(1, len(sheet.columns) + 1)
    return replace(
        sheet, columns=columns_from_rows(rows, sheet.source)[0], lines=lines, unit="column", named=False, lengths=None
    )


def read_sheet(path: Any, how: Reading, names: list[Any]) -> Sheet:
    """The table in a file, or in standard input for "-". `names` are columns that it is expected to have."""
    data, source = _load(path)
    sheet = _parse(data, source, _kind(data, source), how)
    if how.transpose:
        sheet = _transposed(sheet)
    if not len(sheet) or not sheet.columns:
        raise InputError(f"{source} has no rows")
    return arrange(sheet, how.header, how.skip_footer, names)
