"""Moves bytes between the host and GPU buffers, where every copy must be whole 4-byte words."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import wgpu
from wgpu.classes import GPUBuffer

from .checked_device import CheckedDevice

# Bounds the staging memory.
_CHUNK_BYTES = 16 << 20
# Transfers up to this size, such as a driver's counters, need no staging buffer of their own.
_SMALL_BYTES = 64 << 10

_READABLE = wgpu.BufferUsage.MAP_READ | wgpu.BufferUsage.COPY_DST
_WRITABLE = wgpu.BufferUsage.MAP_WRITE | wgpu.BufferUsage.COPY_SRC


def pad_to_words(size: int) -> int:
    return (size + 3) // 4 * 4


class Transfers:
    """Its methods are called within the device's `attempt`."""

    def __init__(self, device: CheckedDevice) -> None:
        self._device = device
        self._spare: GPUBuffer | None = None
        self._mappings: list[object] = []

    def write(self, buffer: GPUBuffer, offset: int, source: memoryview) -> None:
        """A last partial word is padded with zeros."""
        # The queue stages its own writes, but loses the device if it lacks the memory for that.
        bulk = len(source) // 4 * 4 if len(source) > _SMALL_BYTES else 0
        if bulk:
            self._write_staged(buffer, offset, source[:bulk])
        if rest := bytes(source[bulk:]):
            words = rest.ljust(pad_to_words(len(rest)), b"\0")
            self._device.gpu.queue.write_buffer(buffer, offset + bulk, words)

    def read(self, buffer: GPUBuffer, offset: int, target: memoryview) -> None:
        if not target:
            return
        with self._readable(pad_to_words(len(target))) as staging:
            for start in range(0, len(target), _CHUNK_BYTES):
                chunk = target[start : start + _CHUNK_BYTES]
                size = pad_to_words(len(chunk))
                with self._device.commands() as encoder:
                    encoder.copy_buffer_to_buffer(buffer, offset + start, staging, 0, size)
                self._map(staging, wgpu.MapMode.READ, size)
                chunk[:] = staging.read_mapped(copy=False)[: len(chunk)]
                staging.unmap()

    def wait(self) -> None:
        """Return when all earlier work has run. Unlike wgpu's own wait, this reports a loss."""
        with self._readable(4) as staging:
            with self._device.commands() as encoder:
                encoder.clear_buffer(staging, 0, 4)
            self._map(staging, wgpu.MapMode.READ, 4)
            staging.unmap()

    def _write_staged(self, buffer: GPUBuffer, offset: int, source: memoryview) -> None:
        staging = self._device.create_buffer(min(len(source), _CHUNK_BYTES), _WRITABLE)
        for start in range(0, len(source), _CHUNK_BYTES):
            chunk = source[start : start + _CHUNK_BYTES]
            self._map(staging, wgpu.MapMode.WRITE, len(chunk))
            staging.write_mapped(chunk)
            staging.unmap()
            with self._device.commands() as encoder:
                encoder.copy_buffer_to_buffer(staging, 0, buffer, offset + start, len(chunk))
        staging.destroy()

    @contextmanager
    def _readable(self, size: int) -> Iterator[GPUBuffer]:
        """A buffer whose use fails or is interrupted may still be mapped, so it is not kept."""
        if size > _SMALL_BYTES:
            staging = self._device.create_buffer(min(size, _CHUNK_BYTES), _READABLE)
            yield staging
            staging.destroy()
        else:
            staging = self._spare or self._device.create_buffer(_SMALL_BYTES, _READABLE)
            self._spare = None
            yield staging
            self._spare = staging

    def _map(self, staging: GPUBuffer, mode: int, size: int) -> None:
        # The promise owns a callback that native code still calls if Ctrl-C ends the wait.
        promise = staging.map_async(mode, 0, size)
        self._mappings.append(promise)
        promise.sync_wait()
        self._mappings.pop()
