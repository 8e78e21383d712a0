"""The exceptions. Each carries the library's own message."""


class Error(Exception):
    """Any failure of terrainguard."""


class InputError(Error, ValueError):
    """An option or the data is malformed, ambiguous, unusable or past a limit."""


class FileError(Error, OSError):
    """A file could not be opened, read or written."""


class Cancelled(Error):
    """The progress callback asked to stop."""


class LibraryError(Error, ImportError):
    """The shared library could not be loaded, or is of another version."""


class OutOfMemory(Error, MemoryError):
    """The memory for the work is not there."""


class InputWarning(UserWarning):
    """Something in the input looked wrong, or a line gave no result."""
