"""The interface between drivers and devices."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from .kernel_module import KernelModule


class Memory(Protocol):
    """Untyped device memory."""

    @property
    def bytes(self) -> int: ...

    def free(self) -> None:
        """Idempotent, and safe in a finaliser. Work launched on this memory still completes."""


class Program(Protocol):
    """The kernels of one module, loaded on a device."""

    def launch(
        self,
        kernel: str,
        count: int,
        buffers: Sequence[Memory],
        scalars: Sequence[float],
        cooperative: bool,
    ) -> None:
        """Run a kernel over `count` items, after all earlier work on the device."""


class Backend(Protocol):
    """All that a driver may use of a device. Drivers choose by traits, never by device kind."""

    @property
    def target(self) -> str: ...

    @property
    def orders_requests(self) -> bool:
        """Requests that start at the same bucket are served by one thread, in batch order."""

    @property
    def publishes_in_launch(self) -> bool:
        """Data written before a fence can be read by other workgroups of the same launch."""

    @property
    def software(self) -> bool:
        """A GPU is being emulated on the CPU, where a workgroup is slow to start."""

    @property
    def records(self) -> bool:
        """Launches are only being recorded, so nothing can be read back."""

    @property
    def prefers_cooperative(self) -> bool:
        """The cooperative schedule is expected to beat one thread a request."""

    @property
    def max_buffer_bytes(self) -> int:
        """The largest memory that a kernel can use."""

    @property
    def max_buffer_limit(self) -> str:
        """The name of the limit that sets `max_buffer_bytes`."""

    def allocate(self, size: int, /) -> Memory:
        """Return `size` zero bytes. A size of 0 is allowed."""

    def resize(self, memory: Memory, size: int, /) -> None:
        """Keep the common prefix and zero-fill the rest. On failure the memory is unchanged."""

    def clear(self, memory: Memory, /) -> None:
        """Zero-fill without allocating."""

    def read_words(self, memory: Memory, first: int, count: int, /) -> list[int]:
        """Read a few 32-bit words, after all earlier work."""

    def write_words(self, memory: Memory, first: int, words: Sequence[int], /) -> None: ...

    def load(self, module: KernelModule, /) -> Program:
        """Loading the same source again returns the same program."""


class DeviceBackend(Backend, Protocol):
    """What the runtime itself needs of a device, beyond what drivers may use."""

    @property
    def name(self) -> str: ...

    @property
    def subgroups(self) -> bool: ...

    def read(self, memory: Memory, target: memoryview, /) -> None:
        """Fill `target`, a view of bytes, from the start of the memory."""

    def write(self, memory: Memory, source: memoryview, /) -> None:
        """Copy `source`, a view of bytes, to the start of the memory."""

    def finish(self) -> None:
        """Return when all earlier work has run."""

    def close(self) -> None:
        """Earlier work completes; later work is refused."""
