"""The suite registry. To add a suite, put a module here that defines `run(quick: bool) -> Iterable[Row]`."""

import importlib
import pkgutil

from bench.harness import Row


def names() -> list[str]:
    """List the suites without importing them. A module whose name starts with an underscore is not one."""
    return sorted(module.name for module in pkgutil.iter_modules(__path__) if not module.name.startswith("_"))


def run(name: str, quick: bool) -> list[Row]:
    """Run one suite."""
    return list(importlib.import_module(f"{__name__}.{name}").run(quick))
