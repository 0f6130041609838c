"""Keeping users' text as text in each kind of output."""

import codecs
import html
import re

# Control characters, and the marks that reverse the direction of what follows.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_SPELLED = {"κ": "kappa", "π": "pi", "α": "alpha", "ρ": "rho", "θ": "theta", "²": "2", "–": "-", "−": "-", "×": "x"}


def printable(text: str) -> str:
    """Text that cannot steer a terminal."""
    return _UNPRINTABLE.sub(lambda match: ascii(match.group())[1:-1], text)


def markdown(text: str) -> str:
    """Text that Markdown shows as it is: no emphasis, link, HTML, table rule or mathematics."""
    text = re.sub(
        r"[\\`*_\[\]|~$#!]|(?<=\w):(?=//)|(?<=www)\.|@", r"\\\g<0>", html.escape(printable(text), quote=False)
    )
    return re.sub(r"^(\d*)([-+=.)])(?=\s|[-=]|$)", r"\1\\\2", text)


def csv_cell(value: object) -> object:
    """A cell that a spreadsheet does not run as a formula. What is undefined is left empty."""
    if isinstance(value, str):
        return "'" + printable(value) if value.lstrip()[:1] in tuple("=+-@") else printable(value)
    return "" if value is None or value != value else value


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_SPELLED.get(c) or ascii(c)[1:-1] for c in error.object[error.start : error.end]), error.end


# An encoding error handler for terminals without Greek letters.
codecs.register_error("ira.spell", _spell)
