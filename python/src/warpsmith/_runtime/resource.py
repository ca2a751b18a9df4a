"""The habits that every structure has: turns, closing, collection, and surviving interrupts."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from functools import partial
from typing import NoReturn, TypeVar

from . import activity
from .call import Call
from .checks import describe
from .device import Device
from .errors import ArgumentTypeError, ClosedError, DeviceError, WarpsmithError
from .kernel_loader import KernelCatalog, bundled_kernels
from .kernel_module import KernelModule
from .signals import uninterrupted

T = TypeVar("T")
Self = TypeVar("Self", bound="Resource")


def _with_built_modules(
    bundled: Callable[[], KernelModule], given: Callable[[], KernelModule]
) -> KernelModule:
    """Let given kernels of a standard spec use the CPU modules that came built."""
    return {**given(), "prebuilt": bundled()["prebuilt"]}


def merged_catalog(given: object) -> KernelCatalog:
    bundled = bundled_kernels()
    if given is None:
        return bundled
    if isinstance(given, Mapping) and all(map(callable, given.values())):
        shared = [key for key in given if key in bundled and key.startswith("cpu/")]
        reusing = {key: partial(_with_built_modules, bundled[key], given[key]) for key in shared}
        return {**bundled, **given, **reusing}
    raise ArgumentTypeError(
        f"kernels must be the `kernels` of a generated package, not {describe(given)}."
    )


class Resource:
    """Device memory that one thread at a time works on."""

    def __init__(self, device: Device, free: Callable[[], None]) -> None:
        """`free` must not refer to this object, which could then never be collected."""
        self._device = device
        self._turn = threading.RLock()
        self._in_call = False
        self._half_written = False
        self._closed = False
        self._free = device._state.release_with(self, free)

    @property
    def device(self) -> Device:
        """The device that holds the data."""
        return self._device

    def close(self) -> None:
        """Free the memory, after any call that another thread is in. Collection also does this."""

        def free_in_turn() -> None:
            with self._turn:
                self._free()

        self._closed = True
        activity.between_calls(lambda: activity.run(free_in_turn))

    def __enter__(self: Self) -> Self:
        self._check()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        advice = "Use save() and load()" if hasattr(self, "save") else "Make another"
        raise TypeError(f"A {type(self).__name__} cannot be pickled or copied. {advice}.")

    def _check(self) -> None:
        if self._closed:
            raise ClosedError(f"This {type(self).__name__} has been closed.")

    def _call(self) -> Call:
        self._check()
        return Call(self._device)

    def _read(self, call: Call, body: Callable[[], T]) -> T:
        """Run `body` in turn. It works through the driver, and makes no public call."""
        return self._device._state.run(lambda: self._in_turn(lambda: call.execute(body)))

    def _write(self, call: Call, body: Callable[[], None]) -> None:
        """Like `_read`, for a `body` of several steps that must not stop between them."""

        def whole() -> None:
            self._half_written = True
            try:
                body()
            except WarpsmithError:  # Drivers leave the data intact when they raise.
                self._half_written = False
                raise
            self._half_written = False

        def execute() -> None:
            self._in_turn(lambda: call.execute(whole))

        uninterrupted(lambda: self._device._state.run(execute))

    def _in_turn(self, body: Callable[[], T]) -> T:
        name = type(self).__name__
        with self._turn:
            self._check()
            if self._in_call:
                raise DeviceError(
                    f"This {name} was used by a signal handler or finaliser during its own call."
                )
            if self._half_written:
                raise DeviceError(
                    f"An exception from outside Warpsmith stopped a write to this {name} halfway. "
                    "Create a new one."
                )
            try:
                self._in_call = True
                return body()
            finally:
                self._in_call = False
