"""The errors that ira raises on purpose."""


class IraError(Exception):
    """The base of them all. The command line prints its message and exits with 2."""


class InputError(IraError, ValueError):
    """An argument or a file that cannot be used as it is."""


class StorageError(InputError):
    """A stored study that is damaged, too new, or not the one asked for."""


class MissingExtraError(IraError, ImportError):
    """A feature needs a package that is not installed."""
