"""Arrays that stay on a device."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from .arrays import cuda_interface, dlpack
from .arrays.elements import DTYPES, HostArray, bytes_of, new_array
from .arrays.sources import Source, check_not_raw, source_of, to_host
from .arrays.views import Column, View
from .checks import check_integer
from .device_state import Allocation, DeviceState
from .errors import ArgumentError, ClosedError
from .native.backend import NativeBackend
from .native.cuda import LEGACY_STREAM, CudaBackend

if TYPE_CHECKING:
    from .device import Device


def read_source(name: str, value: object, element: str | None, state: DeviceState) -> Source:
    """Like `source_of`, but a `DeviceArray` of any device is read to the host."""
    state.check()
    if isinstance(value, DeviceArray):
        return Column(value.read())
    check_not_raw(name, value, element)
    return source_of(name, value, state.backend)


class DeviceArray:
    """A one-dimensional array in a device's memory.

    `Device.array`, `Device.upload` and `out="device"` make one. `numpy.asarray` copies it to the
    host. On the CPU and on CUDA, DLPack and `__cuda_array_interface__` share it with no copy.
    """

    def __init__(self, device: Device, element: str, length: int) -> None:
        self._device = device
        self._state = state = device._state
        self._element = element
        self._length = length
        size = length * DTYPES[element].itemsize
        self._allocation: Allocation | None = state.run(
            lambda: Allocation(state, state.backend.allocate(size))
        )
        self._pinned: object = None

    @property
    def device(self) -> Device:
        """The device that holds the elements."""
        return self._device

    @property
    def type(self) -> str:
        """The element type, such as `"u32"`."""
        return self._element

    @property
    def dtype(self) -> np.dtype[Any]:
        """The element type, as NumPy names it."""
        return DTYPES[self._element]

    @property
    def shape(self) -> tuple[int]:
        """The length, as NumPy gives it."""
        return (self._length,)

    def read(self) -> HostArray:
        """Copy the elements to a new NumPy array."""
        array = new_array(self.dtype, self._length)
        allocation = self._use()
        self._state.run(lambda: self._state.backend.read(allocation.memory, bytes_of(array)))
        return array

    def write(self, data: object) -> None:
        """Replace every element. `data` is converted as a batch is, and has the same length."""
        backend = self._state.backend
        source = read_source("data", data, self._element, self._state)
        array = to_host("data", source, self._element, backend)
        if len(array) != self._length:
            raise ArgumentError(f"data must have length {self._length}, but has {len(array)}.")
        allocation = self._use()
        self._state.run(lambda: backend.write(allocation.memory, bytes_of(array)))

    def close(self) -> None:
        """Free the memory, once no running call and no array exported from it still needs it."""
        self._allocation = None

    def __enter__(self) -> DeviceArray:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __len__(self) -> int:
        return self._length

    def __repr__(self) -> str:
        closed = "" if self._allocation else ", closed"
        return f"<DeviceArray {self._element}[{self._length}] on {self._state.kind}{closed}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("A DeviceArray cannot be pickled or copied. Use read() and upload().")

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> HostArray:
        if copy is False:
            raise ValueError("Reading a DeviceArray makes a copy. DLPack shares its memory.")
        return self.read() if dtype is None else self.read().astype(dtype, copy=False)

    def __dlpack_device__(self) -> tuple[int, int]:
        types = {"cpu": dlpack.CPU, "cuda": dlpack.CUDA, "webgpu": dlpack.WEBGPU}
        return types[self._state.kind], self._device.index or 0

    def __dlpack__(
        self,
        *,
        stream: int | None = None,
        max_version: tuple[int, int] | None = None,
        dl_device: tuple[int, int] | None = None,
        copy: bool | None = None,
    ) -> Any:
        own, host = self.__dlpack_device__(), (dlpack.CPU, 0)
        wanted = own if dl_device is None else tuple(dl_device)
        if wanted == host and stream is not None:
            raise ArgumentError("stream must be None for an array on the host.")
        if wanted == host and (copy or (own != host and copy is None)):
            return dlpack.export(self.read(), host, max_version, copied=True)
        backend = self._state.backend
        if wanted != own or not isinstance(backend, NativeBackend):
            raise BufferError(
                f"A DeviceArray on {self._state.kind} cannot be shared with the DLPack device "
                f"{wanted}. Ask for a copy on the CPU, or call read()."
            )
        view = (self._device.upload(self) if copy else self)._export()
        if isinstance(backend, CudaBackend) and stream != -1:
            waiter = LEGACY_STREAM if stream is None else stream
            backend.make_stream_wait(check_integer("stream", waiter, 1, 2**64 - 1))
        return dlpack.export(view.as_array(), own, max_version, copied=bool(copy))

    @property
    def __cuda_array_interface__(self) -> Mapping[str, Any]:
        backend = self._state.backend
        if not isinstance(backend, CudaBackend):
            raise AttributeError("Only a DeviceArray on CUDA has __cuda_array_interface__.")
        # This protocol has no deleter: a consumer keeps the memory by keeping this object.
        self._pinned = view = self._export()
        return cuda_interface.export(view, backend.stream)

    def _use(self, name: str = "This DeviceArray") -> Allocation:
        allocation = self._allocation
        if allocation is None:
            raise ClosedError(f"{name} has been closed.")
        self._state.check()
        if allocation.exported and isinstance(self._state.backend, CudaBackend):
            # Of the streams that a consumer may have used, only this one surely still exists.
            self._state.backend.wait_for_stream(LEGACY_STREAM)
        return allocation

    def _export(self) -> View:
        allocation, backend = self._use(), self._state.backend
        assert isinstance(backend, NativeBackend)
        allocation.exported = True
        address = backend.address_of(allocation.memory)
        return View(address, self._length, self.dtype, self.dtype.itemsize, True, allocation)
