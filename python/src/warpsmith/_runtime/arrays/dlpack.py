"""DLPack 1.x and its unversioned forerunner, in and out."""

from __future__ import annotations

import ctypes
from ctypes import POINTER, c_int32, c_int64, c_uint8, c_uint16, c_uint32, c_uint64, c_void_p
from typing import Any

import numpy as np

from ..errors import ArgumentError, ArgumentTypeError
from . import capsules
from .elements import HostArray, check_shape
from .views import CudaView, View

CPU, CUDA, WEBGPU = 1, 2, 15
# With the memory that CUDA and ROCm pin on the host, and CUDA's managed memory.
HOST_DEVICES = (CPU, 3, 11)
CUDA_DEVICES = (CUDA, 13)

_VERSION = (1, 0)
_READ_ONLY, _IS_COPIED = 1, 2
_BOOL = 6
_KINDS = {0: "i", 1: "u", 2: "f", _BOOL: "b"}
_BITS = {"i": (8, 16, 32, 64), "u": (8, 16, 32, 64), "f": (16, 32, 64), "b": (8,)}
_NUMPY_HAS_VERSIONS = np.lib.NumpyVersion(np.__version__) >= "2.1.0"

# Called with the GIL held, which suits both deleters that need it and those that take it.
_Deleter = ctypes.PYFUNCTYPE(None, c_void_p)


class _Tensor(ctypes.Structure):
    _fields_ = (
        ("data", c_void_p),
        ("device_type", c_int32),
        ("device_id", c_int32),
        ("ndim", c_int32),
        ("code", c_uint8),
        ("bits", c_uint8),
        ("lanes", c_uint16),
        ("shape", POINTER(c_int64)),
        ("strides", POINTER(c_int64)),
        ("byte_offset", c_uint64),
    )


class _Legacy(ctypes.Structure):
    _fields_ = (("tensor", _Tensor), ("context", c_void_p), ("deleter", _Deleter))
    major, flags = _VERSION[0], 0
    names = (b"dltensor", b"used_dltensor")


class _Versioned(ctypes.Structure):
    _fields_ = (
        ("major", c_uint32),
        ("minor", c_uint32),
        ("context", c_void_p),
        ("deleter", _Deleter),
        ("flags", c_uint64),
        ("tensor", _Tensor),
    )
    names = (b"dltensor_versioned", b"used_dltensor_versioned")


def _open(capsule: object) -> _Legacy | _Versioned | None:
    for layout in (_Versioned, _Legacy):
        if capsules.is_named(capsule, layout.names[0]):
            return layout.from_address(capsules.pointer_of(capsule, layout.names[0]))
    return None


class _Consumed:
    """Takes a tensor over from its capsule, and calls its deleter with the last reference."""

    def __init__(self, capsule: object, managed: _Legacy | _Versioned) -> None:
        self._address = ctypes.addressof(managed)
        self._deleter = managed.deleter
        capsules.rename(capsule, managed.names[1])

    def __del__(self) -> None:
        if self._deleter:
            self._deleter(self._address)


def _dtype_of(name: str, tensor: _Tensor) -> np.dtype[Any]:
    kind = _KINDS.get(tensor.code)
    if kind is None or tensor.bits not in _BITS[kind] or tensor.lanes != 1:
        raise ArgumentTypeError(
            f"{name} must hold integers or IEEE floats, but has the DLPack type code "
            f"{tensor.code}, of {tensor.bits} bits and {tensor.lanes} lanes."
        )
    return np.dtype(f"{kind}{tensor.bits // 8}")


def consume(name: str, producer: Any, stream: int | None) -> View:
    """View a producer's array. On CUDA it makes `stream` wait for its own work on the array."""
    options = {} if stream is None else {"stream": stream}
    try:
        capsule = producer.__dlpack__(**options, max_version=_VERSION)
    except TypeError:  # It is older than `max_version`.
        capsule = producer.__dlpack__(**options)
    managed = _open(capsule)
    if managed is None:
        raise ArgumentTypeError(f"{name}.__dlpack__() did not return an unused DLPack capsule.")
    owner = _Consumed(capsule, managed)
    if managed.major != _VERSION[0]:
        raise ArgumentError(f"{name} uses DLPack {managed.major}, but only version 1 is known.")
    tensor = managed.tensor
    if tensor.device_type not in (HOST_DEVICES if stream is None else CUDA_DEVICES):
        raise ArgumentError(f"{name} is not on the device that its __dlpack_device__() names.")
    check_shape(name, tuple(tensor.shape[i] for i in range(tensor.ndim)))
    dtype = _dtype_of(name, tensor)
    return (View if stream is None else CudaView)(
        address=(tensor.data or 0) + tensor.byte_offset,
        length=tensor.shape[0],
        dtype=dtype,
        stride=(tensor.strides[0] if tensor.strides else 1) * dtype.itemsize,
        # What is written to a copy would never reach the caller.
        writable=not managed.flags & (_READ_ONLY | _IS_COPIED),
        owner=owner,
    )


def export(
    array: HostArray, device: tuple[int, int], max_version: tuple[int, int] | None, copied: bool
) -> Any:
    """Return a capsule of `array`, whose address may be on any device.

    NumPy makes the capsule, without reading the elements. Its deleter is C that takes the GIL and
    does nothing once the interpreter has gone, which no ctypes callback could promise.
    """
    versioned = _NUMPY_HAS_VERSIONS and max_version is not None and max_version[0] >= 1
    # NumPy 1.24 exports no bools.
    is_bool = array.dtype.kind == "b"
    array = array.view(np.uint8) if is_bool else array
    capsule = array.__dlpack__(max_version=_VERSION) if versioned else array.__dlpack__()
    managed = _open(capsule)
    assert managed is not None
    managed.tensor.device_type, managed.tensor.device_id = device
    if is_bool:
        managed.tensor.code = _BOOL
    if len(array) == 0:
        managed.tensor.data = None
    if copied and versioned:
        managed.flags |= _IS_COPIED
    return capsule
