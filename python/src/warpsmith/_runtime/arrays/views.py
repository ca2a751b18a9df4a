"""Memory that belongs to someone else, on the host or on a GPU."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..backend import Memory
from ..errors import ArgumentError
from ..native.cuda import CudaBackend
from .elements import HostArray, bytes_of, new_array


class Column(NamedTuple):
    """Host data up to its first null, if it has one."""

    items: HostArray
    null_follows: bool = False

    @staticmethod
    def until_null(items: HostArray, nulls: HostArray) -> Column:
        return Column(items[: nulls.argmax()], True) if nulls.any() else Column(items)


@dataclass(frozen=True)
class View:
    """One dimension of elements, `stride` bytes apart, valid while `owner` lives."""

    address: int
    length: int
    dtype: np.dtype[Any]
    stride: int
    writable: bool
    owner: object

    @property
    def __array_interface__(self) -> dict[str, Any]:
        return {
            "version": 3,
            "shape": (self.length,),
            "typestr": self.dtype.str,
            "strides": (self.stride,),
            "data": (self.address, not self.writable),
        }

    def as_array(self) -> HostArray:
        """Return an array that keeps `owner` alive. Only host memory may be read through it."""
        return np.asarray(self) if self.length else np.empty(0, self.dtype)


@dataclass(frozen=True)
class CudaView(View):
    """A view of GPU memory whose producer's work is ordered before the device's stream."""

    mask: CudaView | None = None

    @property
    def is_packed(self) -> bool:
        size = self.dtype.itemsize
        return (self.stride == size or self.length < 2) and self.address % size == 0

    def borrow(self, name: str, backend: CudaBackend) -> Memory:
        """Return the memory from the lowest element to the highest."""
        reach = (self.length - 1) * self.stride
        size = abs(reach) + self.dtype.itemsize if self.length else 0
        try:
            return backend.borrow(self.address + min(reach, 0) if size else 0, size)
        except ArgumentError as error:
            raise ArgumentError(f"{name}: {error}") from None

    def download(self, name: str, backend: CudaBackend) -> Column:
        if self.length == 0:
            return Column(np.empty(0, self.dtype))
        memory = self.borrow(name, backend)
        span = new_array(np.dtype(np.uint8), memory.bytes)
        backend.read(memory, bytes_of(span))
        first = max(0, -(self.length - 1) * self.stride)
        items: HostArray = np.ndarray((self.length,), self.dtype, span, first, (self.stride,))
        if self.mask is None:
            return Column(items)
        return Column.until_null(items, self.mask.download(name, backend).items == 0)
