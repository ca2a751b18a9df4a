"""Memory and programs on a wgpu device."""

from __future__ import annotations

import json
import struct
from collections.abc import Sequence
from contextlib import suppress

from wgpu.classes import GPUBuffer, GPUDevice

from ..backend import Memory, Program
from ..errors import DeviceError, OutOfMemoryError
from ..kernel_module import KernelModule
from ..programs import check_buffer_bytes, check_target
from . import forking
from .checked_device import CheckedDevice
from .memory import STORAGE, GpuMemory
from .program import GpuProgram
from .transfer import Transfers, pad_to_words


class WebGpuBackend:
    target = "wgsl"
    orders_requests = False
    publishes_in_launch = False
    prefers_cooperative = False
    records = False

    def __init__(self, gpu: GPUDevice, *, name: str, software: bool, subgroups: bool) -> None:
        self.name = name
        self.software = software
        self.subgroups = subgroups
        self._device = CheckedDevice(gpu)
        self._transfers = Transfers(self._device)
        self._programs: dict[str, GpuProgram] = {}
        bounds = "maxStorageBufferBindingSize", "maxBufferSize"
        self.max_buffer_limit: str = min(bounds, key=self._device.limit)
        self.max_buffer_bytes = self._device.limit(self.max_buffer_limit) // 4 * 4

    @property
    def lost(self) -> bool:
        return self._device.lost

    def allocate(self, size: int, /) -> Memory:
        return GpuMemory(self._device, self._create_buffer(size), size)

    def resize(self, memory: Memory, size: int, /) -> None:
        own = GpuMemory.on(self._device, memory)
        with self._device.attempt("resizing memory"):
            old = own.buffer
            if size == own.bytes:
                return
            resized = self._create_buffer(size)
            kept = min(size, own.bytes)
            whole = kept // 4 * 4
            with self._device.commands() as encoder:
                encoder.copy_buffer_to_buffer(old, 0, resized, 0, whole)
            # The rest of a last partial word must become zero, which a word-wise copy cannot do.
            tail = memoryview(bytearray(kept - whole))
            self._transfers.read(old, whole, tail)
            self._transfers.write(resized, whole, tail)
            own.replace(resized, size)

    def clear(self, memory: Memory, /) -> None:
        own = GpuMemory.on(self._device, memory)
        with self._device.attempt("clearing memory"), self._device.commands() as encoder:
            encoder.clear_buffer(own.buffer)

    def read_words(self, memory: Memory, first: int, count: int, /) -> list[int]:
        GpuMemory.on(self._device, memory).check_range(first * 4, count * 4)
        words = memoryview(bytearray(count * 4))
        self._read(memory, first * 4, words)
        return list(words.cast("I"))

    def write_words(self, memory: Memory, first: int, words: Sequence[int], /) -> None:
        self._write(memory, first * 4, memoryview(struct.pack(f"<{len(words)}I", *words)))

    def read(self, memory: Memory, target: memoryview, /) -> None:
        self._read(memory, 0, target)

    def write(self, memory: Memory, source: memoryview, /) -> None:
        self._write(memory, 0, source)

    def load(self, module: KernelModule, /) -> Program:
        check_target(module, self.target)
        key = json.dumps([module["shaders"], module["kernels"]])
        with self._device.attempt(f"loading {module['id']}"):
            return self._programs.setdefault(key, GpuProgram(self._device, module, self.subgroups))

    def finish(self) -> None:
        with self._device.attempt("running kernels"):
            self._transfers.wait()

    def close(self) -> None:
        if forking.inherited:
            return
        with self._device.lock:
            if self._device.closed:
                return
            with suppress(DeviceError, OutOfMemoryError):
                self.finish()
            self._device.closed = True
            self._programs.clear()
            self._device.gpu.destroy()

    def _read(self, memory: Memory, offset: int, target: memoryview) -> None:
        own = GpuMemory.on(self._device, memory)
        with self._device.attempt("reading back"):
            own.check_range(offset, len(target))
            self._transfers.read(own.buffer, offset, target)

    def _write(self, memory: Memory, offset: int, source: memoryview) -> None:
        own = GpuMemory.on(self._device, memory)
        with self._device.attempt("uploading"):
            own.check_range(offset, len(source))
            self._transfers.write(own.buffer, offset, source)

    def _create_buffer(self, size: int) -> GPUBuffer:
        check_buffer_bytes(self, size)
        try:
            return self._device.create_buffer(pad_to_words(size), STORAGE)
        except OutOfMemoryError:
            # Freed memory returns only when the work that used it has run.
            self.finish()
            return self._device.create_buffer(pad_to_words(size), STORAGE)
