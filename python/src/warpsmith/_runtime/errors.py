"""Each error is also the built-in exception that Python code would expect."""

from __future__ import annotations


class WarpsmithError(Exception):
    """The base of every error that Warpsmith raises."""

    option: str | None
    """The structure's option that has to change, where known."""

    def __init__(self, *args: object, option: str | None = None) -> None:
        super().__init__(*args)
        self.option = option


class ArgumentError(WarpsmithError, ValueError):
    """An argument or option is not valid."""


class ArgumentTypeError(ArgumentError, TypeError):
    """An argument is the wrong kind of object."""


class ClosedError(WarpsmithError, ValueError):
    """A structure, array or device was used after `close()`."""


class _LimitError(WarpsmithError):
    limit: int | None
    """The most that is allowed, where known."""
    requested: int | None
    """What the call needed, in the same unit, where known."""

    def __init__(
        self,
        message: str,
        *,
        limit: int | None = None,
        requested: int | None = None,
        option: str | None = None,
    ) -> None:
        super().__init__(message, option=option)
        self.limit = limit
        self.requested = requested


class CapacityError(_LimitError, RuntimeError):
    """A fixed capacity or a structural limit would be passed."""


class OutOfMemoryError(_LimitError, MemoryError):
    """The host or the device could not supply the memory."""

    def __new__(cls, *args: object, **_: object) -> OutOfMemoryError:
        # MemoryError's own refuses this class, and Dask calls it to unpickle an error.
        return Exception.__new__(cls, *args)


class DeviceLimitError(_LimitError, RuntimeError):
    """A device limit, named in the message, would be passed."""


class DeviceUnavailableError(WarpsmithError, RuntimeError):
    """The device asked for cannot be opened here."""


class DeviceError(WarpsmithError, RuntimeError):
    """The device refused a command, or was lost."""


class CompileError(WarpsmithError, RuntimeError):
    """A kernel could not be found, compiled or loaded."""


class SnapshotError(WarpsmithError, ValueError):
    """A snapshot is damaged, too large, too new, or of something else."""


# Tracebacks and pickles then name each error as users import it.
for _error in list(globals().values()):
    if isinstance(_error, type) and _error is not _LimitError:
        _error.__module__ = "warpsmith"
