"""Where the C header is."""

from pathlib import Path


def get_include() -> str:
    """The folder that holds ira.h, for a compiler's include path."""
    return str(Path(__file__).with_name("include"))
