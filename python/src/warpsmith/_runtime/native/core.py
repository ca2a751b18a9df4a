"""The C interface in `warpsmith.h`. ctypes releases the GIL for the length of every call."""

from __future__ import annotations

import ctypes
import functools
import sys
from collections.abc import Callable
from ctypes import POINTER, c_char_p, c_int, c_size_t, c_uint32, c_uint64, c_void_p
from pathlib import Path
from typing import Any

from ..errors import (
    ArgumentError,
    CompileError,
    DeviceError,
    DeviceLimitError,
    DeviceUnavailableError,
    OutOfMemoryError,
)

_ABI = 2
_LIBRARY = "libwarpsmith.dylib" if sys.platform == "darwin" else "libwarpsmith.so"
# By `ws_status`.
_ERRORS = {
    1: ArgumentError,
    2: OutOfMemoryError,
    3: DeviceLimitError,
    4: DeviceUnavailableError,
    5: DeviceError,
    6: CompileError,
}


class DeviceOptions(ctypes.Structure):
    _fields_ = (
        ("threads", c_uint32),
        ("isa", c_char_p),
        ("index", c_uint32),
        ("system_driver", c_uint32),
        ("driver", c_char_p),
        ("nvrtc", c_char_p),
        ("nvrtc_folders", POINTER(c_char_p)),
    )


class DeviceInfo(ctypes.Structure):
    _fields_ = (
        ("name", c_char_p),
        ("isa", c_char_p),
        ("threads", c_uint32),
        ("index", c_uint32),
        ("detail", c_char_p),
    )


class Launch(ctypes.Structure):
    _fields_ = (
        ("kernel", c_char_p),
        ("buffers", POINTER(c_void_p)),
        ("scalars", c_char_p),
        ("buffer_count", c_uint32),
        ("scalar_count", c_uint32),
        ("count", c_uint32),
        ("group_size", c_uint32),
        ("items_per_group", c_uint32),
        ("cooperative", c_uint32),
    )


_STATUS = c_int
_NEW_HANDLE = POINTER(c_void_p)
# The result, then the parameters.
_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "ws_last_error": (c_char_p,),
    "ws_device_open": (_STATUS, c_char_p, POINTER(DeviceOptions), _NEW_HANDLE),
    "ws_device_describe": (_STATUS, c_void_p, POINTER(DeviceInfo)),
    "ws_device_synchronize": (_STATUS, c_void_p),
    "ws_device_lost": (c_uint32, c_void_p),
    "ws_device_release": (None, c_void_p),
    "ws_memory_allocate": (_STATUS, c_void_p, c_uint64, _NEW_HANDLE),
    "ws_memory_borrow": (_STATUS, c_void_p, c_void_p, c_uint64, _NEW_HANDLE),
    "ws_memory_resize": (_STATUS, c_void_p, c_uint64),
    "ws_memory_clear": (_STATUS, c_void_p),
    "ws_memory_read": (_STATUS, c_void_p, c_uint64, c_void_p, c_uint64),
    "ws_memory_write": (_STATUS, c_void_p, c_uint64, c_void_p, c_uint64),
    "ws_memory_address": (c_void_p, c_void_p),
    "ws_memory_release": (None, c_void_p),
    "ws_program_load": (_STATUS, c_void_p, c_char_p, c_char_p, _NEW_HANDLE),
    "ws_program_launch": (_STATUS, c_void_p, POINTER(Launch)),
    "ws_program_release": (None, c_void_p),
    "ws_cuda_stream": (_STATUS, c_void_p, POINTER(c_size_t)),
    "ws_cuda_wait_for_stream": (_STATUS, c_void_p, c_size_t),
    "ws_cuda_make_stream_wait": (_STATUS, c_void_p, c_size_t),
    "ws_cuda_surplus_bytes": (c_uint64, c_void_p),
    "ws_cuda_empty_pool": (_STATUS, c_void_p),
}


class Handle(c_void_p):
    """Released with its last reference, so never while a call in any thread is using it."""

    def __init__(self, release: Callable[[int], None]) -> None:
        super().__init__()
        self._release = release

    def __del__(self) -> None:
        if self.value:
            self._release(self.value)


@functools.cache
def library() -> ctypes.CDLL:
    """Load the core. Like its own, the error is the cause and then a remedy on a second line."""
    path = Path(__file__).parents[2] / "_native" / _LIBRARY
    remedy = (
        "Use 'webgpu', or run under WSL."
        if sys.platform == "win32"
        else "Install warpsmith again, from source, with a C++ compiler on PATH."
    )
    try:
        core = ctypes.CDLL(str(path))
    except OSError as error:
        raise DeviceUnavailableError(f"the native core did not load ({error})\n{remedy}") from error
    if core.ws_abi() != _ABI:
        raise DeviceUnavailableError(f"{path} is from another version of Warpsmith\n{remedy}")
    for name, (result, *parameters) in _SIGNATURES.items():
        function = getattr(core, name)
        function.restype, function.argtypes = result, parameters
    return core


def check(status: int, requested: int | None = None) -> None:
    """Raise the calling thread's last error. `requested` is the size being allocated, if any."""
    if status == 0:
        return
    message = library().ws_last_error().decode(errors="replace")
    error = _ERRORS.get(status, DeviceError)
    if error is OutOfMemoryError:
        raise OutOfMemoryError(message, requested=requested)
    raise error(message)
