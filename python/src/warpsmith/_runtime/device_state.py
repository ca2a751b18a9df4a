"""What a device's arrays and structures share."""

from __future__ import annotations

import os
import weakref
from collections.abc import Callable
from typing import TypeVar

from . import activity
from .backend import DeviceBackend, Memory
from .errors import ClosedError, DeviceError

T = TypeVar("T")


class DeviceState:
    def __init__(self, kind: str, backend: DeviceBackend) -> None:
        self.kind = kind
        self.backend = backend
        self.closed = False
        self._process = os.getpid()

    @property
    def inherited(self) -> bool:
        """This is a forked child, where a GPU driver's threads and locks no longer work."""
        return self.kind != "cpu" and self._process != os.getpid()

    @property
    def usable(self) -> bool:
        return not (self.closed or self.inherited or getattr(self.backend, "lost", False))

    def check(self) -> None:
        if self.closed:
            raise ClosedError("The device has been closed.")
        if self.inherited:
            raise DeviceError(
                f"A {self.kind} device cannot be used after a fork. "
                "Start processes with multiprocessing's 'spawn' method, or use device='cpu'."
            )

    def run(self, body: Callable[[], T]) -> T:
        """Run `body` as a call, during which the device stays open."""

        def checked() -> T:
            self.check()
            return body()

        return activity.run(checked)

    def release_with(self, owner: object, free: Callable[[], None]) -> Callable[[], None]:
        """Call `free` when `owner` is collected, or when the function returned is first called."""
        finaliser = weakref.finalize(owner, lambda: None if self.inherited else free())
        # At exit a daemon thread may still be in a kernel, and the system frees everything anyway.
        finaliser.atexit = False
        return finaliser

    def close(self) -> None:
        was_closed, self.closed = self.closed, True
        if not was_closed and not self.inherited:
            activity.between_calls(self._close_backend)

    def _close_backend(self) -> None:
        activity.wait_for_calls()
        activity.run(self.backend.close)


class Allocation:
    """Device memory that is freed with its last reference: an array's, a call's or an export's."""

    def __init__(self, state: DeviceState, memory: Memory) -> None:
        self.memory = memory
        # Another library has its address, and may have work of its own queued on it.
        self.exported = False
        state.release_with(self, memory.free)
