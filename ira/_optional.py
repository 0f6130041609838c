"""Imports of the optional packages."""

import importlib
from typing import Any

from ira.errors import MissingExtraError


def require(module: str, extra: str) -> Any:
    """Import a module, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingExtraError(
            f"this needs {package}, from the '{extra}' extra: pip install 'ira-toolkit[{extra}]'"
        ) from error
