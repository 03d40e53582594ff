"""The exceptions, which carry the program's messages."""


class Error(Exception):
    """Whatever bifid raises."""


class InputError(Error, ValueError):
    """A table, file or setting cannot be used. The program exits with status 2 for this."""


class ComputeError(Error, RuntimeError):
    """The input was sound, but the work gave no result."""


class StorageError(Error, OSError):
    """The system failed, as with a full disk."""


class BifidWarning(UserWarning):
    """A reason to doubt a result, such as points beyond the training runs."""
