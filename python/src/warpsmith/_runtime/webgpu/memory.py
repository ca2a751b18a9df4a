from __future__ import annotations

import wgpu
from wgpu.classes import GPUBuffer

from ..backend import Memory
from ..errors import ArgumentError, ClosedError
from .checked_device import CheckedDevice

STORAGE = wgpu.BufferUsage.STORAGE | wgpu.BufferUsage.COPY_SRC | wgpu.BufferUsage.COPY_DST


class GpuMemory:
    def __init__(self, device: CheckedDevice, buffer: GPUBuffer, size: int) -> None:
        self._device = device
        self._buffer: GPUBuffer | None = buffer
        self.bytes = size

    @staticmethod
    def on(device: CheckedDevice, memory: Memory) -> GpuMemory:
        if not isinstance(memory, GpuMemory) or memory._device is not device:
            raise ArgumentError("This memory belongs to another device.")
        return memory

    @property
    def buffer(self) -> GPUBuffer:
        buffer = self._buffer
        if buffer is None:
            raise ClosedError("This memory was freed.")
        return buffer

    def replace(self, buffer: GPUBuffer, size: int) -> None:
        self._buffer, self.bytes = buffer, size

    def check_range(self, offset: int, size: int) -> None:
        if offset < 0 or size < 0 or offset + size > self.bytes:
            raise ArgumentError(
                f"Bytes {offset} to {offset + size} are outside a memory of {self.bytes} bytes."
            )

    def free(self) -> None:
        # Dropped, not destroyed: wgpu frees it after its last use, but aborts the process on a
        # submission that names a destroyed buffer. This also needs no lock, so finalisers may free.
        self._buffer = None
