"""Errors that a user can mend. The command line prints them without a traceback."""

__all__ = ["BridgeFileError", "RecordError", "ShmflowError", "StoreError"]


class ShmflowError(Exception):
    """A problem with the input. The message names the file, the place and the remedy."""


class BridgeFileError(ShmflowError):
    """The bridge file, or a table beside it, cannot be used."""


class RecordError(ShmflowError):
    """A logger file cannot be read with certainty."""


class StoreError(ShmflowError):
    """The store cannot be opened, read or written. Never stands for "no data"."""
