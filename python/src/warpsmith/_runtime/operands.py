"""A call's arguments and results, each as memory that kernels can use."""

from __future__ import annotations

from typing import Any

import numpy as np

from .arrays.elements import HostArray, bytes_of, is_packed, new_array
from .arrays.views import CudaView
from .backend import DeviceBackend, Memory
from .device_state import Allocation
from .native.backend import NativeBackend
from .native.cpu import CpuBackend
from .native.cuda import CudaBackend


class Operand:
    """`value` is what the caller gets back, when this is a result."""

    def __init__(self, name: str, length: int, value: Any) -> None:
        self.name = name
        self.length = length
        self.value = value

    def memory(self) -> Memory:
        """Return the same memory every time. It may be used only while the call runs."""
        raise NotImplementedError

    def deliver(self) -> None:
        """Bring a result to where the caller expects it."""

    def free(self) -> None:
        """Free what was allocated for the call."""


class HostOperand(Operand):
    """Used in place on the CPU, and copied to or from other devices."""

    def __init__(
        self, name: str, array: HostArray, backend: DeviceBackend, result: Any = None
    ) -> None:
        super().__init__(name, len(array), result)
        self.array = array
        self._backend = backend
        self._memory: Memory | None = None
        dtype = array.dtype.newbyteorder("=")
        self._packed = array if is_packed(array, dtype) else new_array(dtype, len(array))
        self._is_read = result is None

    def keep_contents(self) -> None:
        """Let kernels read a result's array too."""
        self._is_read = True
        if self._packed is not self.array:
            self._packed[:] = self.array

    def memory(self) -> Memory:
        if self._memory is None:
            backend, packed = self._backend, self._packed
            if isinstance(backend, CpuBackend):
                self._memory = backend.borrow(packed.ctypes.data, packed.nbytes)
            else:
                self._memory = backend.allocate(packed.nbytes)
                if self._is_read and self.length > 0:
                    backend.write(self._memory, bytes_of(packed))
        return self._memory

    def deliver(self) -> None:
        if not isinstance(self._backend, CpuBackend) and self.length > 0:
            self._backend.read(self.memory(), bytes_of(self._packed))
        if self._packed is not self.array:
            self.array[:] = self._packed

    def free(self) -> None:
        if self._memory is not None:
            self._memory.free()


class ResidentOperand(Operand):
    """A `DeviceArray` on a GPU."""

    def __init__(self, name: str, length: int, value: Any, allocation: Allocation) -> None:
        super().__init__(name, length, value)
        self.allocation = allocation

    def memory(self) -> Memory:
        return self.allocation.memory


class ForeignOperand(Operand):
    """Another library's packed CUDA array."""

    def __init__(self, name: str, value: Any, view: CudaView, backend: CudaBackend) -> None:
        super().__init__(name, view.length, value)
        self.view = view
        self._memory = view.borrow(name, backend)

    def memory(self) -> Memory:
        return self._memory


def _address_range(operand: Operand, backend: DeviceBackend) -> range:
    start = 0
    if isinstance(operand, ForeignOperand):
        start = operand.view.address
    # Until an array is exported, nothing else can have its address.
    elif isinstance(operand, ResidentOperand) and operand.allocation.exported:
        assert isinstance(backend, NativeBackend)
        start = backend.address_of(operand.memory())
    return range(start, start + operand.memory().bytes if start else 0)


def overlap(a: Operand, b: Operand, backend: DeviceBackend) -> bool:
    if a.length == 0 or b.length == 0:
        return False
    if isinstance(a, HostOperand) and isinstance(b, HostOperand):
        return bool(np.shares_memory(a.array, b.array))
    if isinstance(a, ResidentOperand) and isinstance(b, ResidentOperand):
        return a.allocation is b.allocation
    first, second = _address_range(a, backend), _address_range(b, backend)
    return first.start < second.stop and second.start < first.stop
