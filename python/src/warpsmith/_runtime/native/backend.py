"""What the devices of the native core have in common."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Sequence
from ctypes import byref, c_uint32, c_void_p

import numpy as np

from ..backend import Memory, Program
from ..errors import ArgumentError, ClosedError, DeviceUnavailableError
from ..kernel_module import KernelModule
from ..programs import check_buffer_bytes, check_launch, check_target
from .core import DeviceInfo, DeviceOptions, Handle, Launch, check, library


class NativeMemory:
    def __init__(self, backend: NativeBackend, handle: Handle, size: int, owned: bool) -> None:
        self.bytes = size
        self.handle: Handle | None = handle
        self._backend = backend
        self._owned = owned

    def free(self) -> None:
        self.handle = None
        if self._owned:
            self._backend.trim()


def _handle_of(memory: Memory) -> Handle:
    if not isinstance(memory, NativeMemory):
        raise ArgumentError("The memory belongs to another device.")
    handle = memory.handle
    if handle is None:
        raise ClosedError("The memory has been freed.")
    return handle


def _address_of(view: memoryview) -> int:
    return int(np.frombuffer(view, np.uint8).ctypes.data)


class _NativeProgram:
    def __init__(self, module: KernelModule, handle: Handle) -> None:
        self._module = module
        self.handle: Handle | None = handle

    def launch(
        self,
        kernel: str,
        count: int,
        buffers: Sequence[Memory],
        scalars: Sequence[float],
        cooperative: bool,
    ) -> None:
        signature, words = check_launch(self._module, kernel, count, buffers, scalars)
        handles = [_handle_of(memory) for memory in buffers]
        launch = Launch(
            kernel.encode(),
            (c_void_p * len(handles))(*handles),
            words,
            len(handles),
            len(scalars),
            count,
            signature["groupSize"],
            signature["itemsPerGroup"],
            cooperative and signature["cooperative"],
        )
        check(library().ws_program_launch(self.handle, launch))


class NativeBackend:
    target: str
    orders_requests: bool
    prefers_cooperative: bool
    records = False
    publishes_in_launch = True
    # Kernels index 4-byte words with 32 bits.
    max_buffer_bytes = 2**34
    max_buffer_limit = "max_indexable_bytes"
    software = False
    subgroups = False

    def __init__(self, options: DeviceOptions) -> None:
        try:
            self._core = library()
            handle = Handle(self._core.ws_device_release)
            check(self._core.ws_device_open(self.target.encode(), options, byref(handle)))
        except DeviceUnavailableError as error:
            cause, _, remedy = str(error).partition("\n")
            message = f"The {self.target} device is unavailable: {cause}. {remedy}"
            raise DeviceUnavailableError(message.rstrip()) from None
        info = DeviceInfo()
        check(self._core.ws_device_describe(handle, info))
        self.name: str = info.name.decode(errors="replace")
        self.isa: str = info.isa.decode()
        self.threads: int = info.threads
        self.index: int = info.index
        self._handle: Handle | None = handle
        self._programs: dict[str, _NativeProgram] = {}

    @property
    def lost(self) -> bool:
        return bool(self._core.ws_device_lost(self._handle))

    def allocate(self, size: int) -> Memory:
        check_buffer_bytes(self, size)
        handle = Handle(self._core.ws_memory_release)
        check(self._core.ws_memory_allocate(self._device(), size, byref(handle)), size)
        return NativeMemory(self, handle, size, owned=True)

    def borrow(self, address: int, size: int) -> Memory:
        """Wrap memory in the device's address space, which the caller keeps alive."""
        check_buffer_bytes(self, size)
        handle = Handle(self._core.ws_memory_release)
        check(self._core.ws_memory_borrow(self._device(), address, size, byref(handle)))
        return NativeMemory(self, handle, size, owned=False)

    def address_of(self, memory: Memory) -> int:
        return self._core.ws_memory_address(_handle_of(memory)) or 0

    def resize(self, memory: Memory, size: int) -> None:
        check_buffer_bytes(self, size)
        check(self._core.ws_memory_resize(_handle_of(memory), size), size)
        assert isinstance(memory, NativeMemory)
        memory.bytes = size

    def clear(self, memory: Memory) -> None:
        check(self._core.ws_memory_clear(_handle_of(memory)))

    def read_words(self, memory: Memory, first: int, count: int) -> list[int]:
        words = (c_uint32 * count)()
        check(self._core.ws_memory_read(_handle_of(memory), first * 4, words, count * 4))
        return words[:]

    def write_words(self, memory: Memory, first: int, words: Sequence[int]) -> None:
        data = (c_uint32 * len(words))(*words)
        check(self._core.ws_memory_write(_handle_of(memory), first * 4, data, ctypes.sizeof(data)))

    def read(self, memory: Memory, target: memoryview) -> None:
        check(self._core.ws_memory_read(_handle_of(memory), 0, _address_of(target), target.nbytes))

    def write(self, memory: Memory, source: memoryview) -> None:
        check(self._core.ws_memory_write(_handle_of(memory), 0, _address_of(source), source.nbytes))

    def load(self, module: KernelModule) -> Program:
        check_target(module, self.target)
        source = module["source"]
        if source not in self._programs:
            handle = Handle(self._core.ws_program_release)
            prebuilt = os.fsencode(module.get("prebuilt", ""))
            status = self._core.ws_program_load(
                self._device(), source.encode(), prebuilt, byref(handle)
            )
            check(status)
            self._programs.setdefault(source, _NativeProgram(module, handle))
        return self._programs[source]

    def finish(self) -> None:
        """Return when all earlier work has run, as on the CPU it always has."""

    def trim(self) -> None:
        """Give freed memory back to the system, as the CPU device already has."""

    def close(self) -> None:
        for program in self._programs.values():
            program.handle = None
        self._handle = None

    def _device(self) -> Handle:
        handle = self._handle
        if handle is None:
            raise ClosedError("The device has been closed.")
        return handle
