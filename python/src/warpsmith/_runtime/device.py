"""Where structures keep their data and run their kernels."""

from __future__ import annotations

from typing import NoReturn

from .arrays.elements import DTYPES, ElementType
from .arrays.sources import Source, to_host
from .arrays.views import Column, CudaView
from .backend import DeviceBackend
from .checks import check_choice, check_integer
from .device_array import DeviceArray, read_source
from .device_state import DeviceState
from .errors import ArgumentTypeError
from .native.cpu import CpuBackend
from .native.cuda import CudaBackend


def _element_of(source: Source) -> str:
    array = source.items if isinstance(source, Column) else source
    own = getattr(array, "dtype", None) if isinstance(source, Column | CudaView) else None
    for element, dtype in DTYPES.items():
        if own is not None and (own.kind, own.itemsize) == (dtype.kind, dtype.itemsize):
            return element
    raise ArgumentTypeError(
        f"data is not an array of {', '.join(DTYPES)}. Give the type to convert it to."
    )


class Device:
    """Where structures keep their data and run their kernels. `open_device` returns one."""

    def __init__(self, kind: str, backend: DeviceBackend) -> None:
        self._state = DeviceState(kind, backend)
        self._backend = backend

    @property
    def kind(self) -> str:
        """`"cuda"`, `"webgpu"` or `"cpu"`."""
        return self._state.kind

    @property
    def name(self) -> str:
        """The processor or adapter, as it names itself."""
        return self._backend.name

    @property
    def software(self) -> bool:
        """Whether this is a WebGPU adapter emulated on the CPU, such as SwiftShader."""
        return self._backend.software

    @property
    def subgroups(self) -> bool:
        """Whether WebGPU kernels may use subgroup operations."""
        return self._backend.subgroups

    @property
    def threads(self) -> int | None:
        """On the CPU, the threads that a call may use."""
        return self._backend.threads if isinstance(self._backend, CpuBackend) else None

    @property
    def isa(self) -> str | None:
        """On the CPU, the instruction set of the kernels."""
        return self._backend.isa if isinstance(self._backend, CpuBackend) else None

    @property
    def index(self) -> int | None:
        """On CUDA, which GPU this is."""
        return self._backend.index if isinstance(self._backend, CudaBackend) else None

    def array(self, type: ElementType, length: int) -> DeviceArray:
        """Return a zero-filled array on this device."""
        element = check_choice("type", type, list(DTYPES))
        return DeviceArray(self, element, check_integer("length", length, 0, 2**53))

    def upload(self, data: object, type: ElementType | None = None) -> DeviceArray:
        """Copy an array to this device, converting it if a `type` is given."""
        element = None if type is None else check_choice("type", type, list(DTYPES))
        source = read_source("data", data, element, self._state)
        element = element or _element_of(source)
        host = to_host("data", source, element, self._backend)
        array = DeviceArray(self, element, len(host))
        array.write(host)
        return array

    def close(self) -> None:
        """Let running calls complete, and refuse later ones from everyone who shares the device.

        A program need not call this in order to exit.
        """
        self._state.close()

    def __enter__(self) -> Device:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        detail = f", {self.isa}, threads={self.threads}" if self.kind == "cpu" else ""
        closed = ", closed" if self._state.closed else ""
        return f"<Device {self.kind} {self.name!r}{detail}{closed}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("A Device cannot be pickled or copied. Call open_device in each process.")
