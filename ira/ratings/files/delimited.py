"""CSV and TSV in any usual encoding, separator and line end."""

import codecs
import csv
import io
import re
from array import array
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from ira.errors import InputError
from ira.ratings.files.sheet import Sheet, columns_from_rows

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS = "\t;|,"  # the earlier wins a tie: commas also stand in numbers and text
_NAMED_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
MAX_FIELD = 1 << 24


def _decoding_fault(data: bytes, encoding: str) -> int | None:
    """The offset of the first byte that does not decode."""
    decoder = codecs.getincrementaldecoder(encoding)()
    for start in range(0, len(data), 1 << 22):
        try:
            decoder.decode(data[start : start + (1 << 22)], final=start + (1 << 22) >= len(data))
        except UnicodeError as error:
            return start + getattr(error, "start", 0)
    return None


def find_encoding(data: bytes, given: str | None, source: str) -> tuple[str, list[str]]:
    """The encoding of a text file, and a note where it was a guess."""
    head, encoding = data[:4096], given or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and (zeros := head.count(0)) > len(head) / 5:
        encoding = "utf-16-le" if head[1::2].count(0) > zeros / 2 else "utf-16-be"
    if encoding is not None:
        try:
            "".encode(encoding)
            fault = _decoding_fault(data, encoding)
        except (LookupError, ValueError):
            raise InputError(f"--encoding names {encoding!r}, which is not a known text encoding") from None
        if fault is not None:
            raise InputError(f"{source} is not valid {encoding} at byte {fault:,}; name its encoding with --encoding")
        return encoding, []
    if 0 in data:
        raise InputError(f"{source} holds binary data; it is not CSV, Excel, ODS, Parquet, JSON Lines, SPSS or Stata")
    if (fault := _decoding_fault(data, "utf-8")) is None:
        return "utf-8", []
    if re.search(rb"\xc3[\xa0-\xbc]|\xe2\x80[\x90-\xa6]", data):
        line = data.count(b"\n", 0, fault) + 1
        raise InputError(
            f"{source} is partly UTF-8, but line {line} is not; save it again, or name one with --encoding"
        )
    encoding = "cp1252" if _decoding_fault(data, "cp1252") is None else "latin-1"
    return encoding, [f"{source} is not UTF-8 and was read as {encoding}; if letters look wrong, pass --encoding."]


def text_lines(data: bytes, encoding: str) -> Iterator[str]:
    """The lines with their ends, without byte-order marks or DOS's end-of-file mark."""
    lines = io.TextIOWrapper(io.BytesIO(data), encoding, newline="")
    return (line.lstrip("\ufeff").rstrip("\x1a") for line in lines)


def _consistency(lines: list[str], separator: str) -> float:
    """The number of lines that have the commonest number of fields, which must be two or more."""
    try:
        widths = Counter(len(row) for row in csv.reader(lines, delimiter=separator, skipinitialspace=True) if row)
    except csv.Error:
        return 0
    several = [count for width, count in widths.items() if width > 1]
    return max(several, default=0) + sum(several)


def _find_separator(lines: list[str]) -> str:
    scores = {separator: _consistency(lines, separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] >= 0.25 * _consistency(lines, " ") else " "


def _rows(lines: Iterator[str], ends: Any, source: str, separator: str, quoting: Any) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.strip() + "\n" for line in lines)
    elif quoting != csv.QUOTE_NONE:  # spaces after a closing quote
        padded = re.compile(rf'(?<=[^"{re.escape(separator)}])" +(?={re.escape(separator)}|\r|$)')
        lines = (padded.sub('"', line) if '" ' in line else line for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True, quoting=quoting)
    try:
        for row in reader:
            ends.append(reader.line_num)
            yield row
    except csv.Error as error:
        raise InputError(
            f"{source}, line {ends[-1] + 1}: a quotation mark is not closed properly ({error}); "
            "mend it, or pass --no-quotes if quotation marks are plain text"
        ) from None


def read_delimited(data: bytes, source: str, encoding: str | None, separator: str | None, quotes: bool) -> Sheet:
    """Every line of a text table, titles and all."""
    encoding, notes = find_encoding(data, encoding, source)
    csv.field_size_limit(max(csv.field_size_limit(), MAX_FIELD))
    head = list(islice(text_lines(data, encoding), 200))
    stated = re.fullmatch(r'"?sep=(.)"?[\r\n]*', head[0]) if head else None  # Excel's hint
    separator = separator or (stated.group(1) if stated else _find_separator(head))
    separator = _NAMED_SEPARATORS.get(separator, separator)
    if len(separator) != 1 or separator in '"\r\n':
        raise InputError(f"the separator must be one character, or tab or space, not {separator!r}")
    lines, ends = islice(text_lines(data, encoding), bool(stated), None), array("q", [0])
    rows = _rows(lines, ends, source, separator, csv.QUOTE_MINIMAL if quotes else csv.QUOTE_NONE)
    columns, lengths = columns_from_rows(rows, source)
    starts = np.frombuffer(ends, dtype=np.int64)[:-1] + 1 + bool(stated)
    return Sheet(source, columns, starts, "line", False, lengths, notes)
