"""One thread at a time on a wgpu device, and its failures as Warpsmith's errors."""

from __future__ import annotations

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from wgpu.classes import GPUBuffer, GPUCommandEncoder, GPUDevice, GPUError

from ..errors import ClosedError, DeviceError, DeviceLimitError, OutOfMemoryError, WarpsmithError
from . import forking


def reason_of(error: Exception) -> str:
    return str(error).rpartition("Caused by:")[2].strip()


def is_loss(error: Exception) -> bool:
    return "device is lost" in str(error)


def _is_out_of_memory(error: Exception) -> bool:
    # wgpu reports most failed allocations as validation errors.
    return isinstance(error, MemoryError) or "Not enough memory" in str(error)


class CheckedDevice:
    def __init__(self, gpu: GPUDevice) -> None:
        self.gpu = forking.guard(gpu)
        self.lost = False
        self.closed = False
        self.lock = threading.RLock()

    def limit(self, name: str) -> int:
        """Return a limit by its name in the WebGPU standard."""
        return int(self.gpu.limits[re.sub("(?=[A-Z])", "-", name).lower()])

    def check_limit(self, label: str, name: str, requested: int) -> None:
        limit = self.limit(name)
        if requested > limit:
            raise DeviceLimitError(
                f"Kernel {label} needs a {name} of {requested}, but this device's is {limit}.",
                limit=limit,
                requested=requested,
            )

    @contextmanager
    def attempt(self, action: str, requested: int | None = None) -> Iterator[None]:
        """Hold the device for the body. `requested` is the size being allocated."""
        # Before the lock, which a thread of the parent may have held at the fork.
        if forking.inherited:
            raise DeviceError(f"A WebGPU device cannot be used after a fork. {forking.FIX}")
        with self.lock:
            if self.closed:
                raise ClosedError("This device is closed.")
            if self.lost:
                raise DeviceError("The WebGPU device was lost.")
            try:
                yield
            except WarpsmithError:
                raise
            except (GPUError, RuntimeError, MemoryError) as error:
                raise self._translate(error, action, requested) from error

    def _translate(self, error: Exception, action: str, requested: int | None) -> WarpsmithError:
        if is_loss(error):
            self.lost = True
            return DeviceError(f"The WebGPU device was lost while {action}.")
        if _is_out_of_memory(error):
            message = f"The GPU ran out of memory while {action}."
            return OutOfMemoryError(message, requested=requested)
        return DeviceError(f"WebGPU failed while {action}: {reason_of(error)}")

    def create_buffer(self, size: int, usage: int) -> GPUBuffer:
        with self.attempt(f"allocating {size} bytes", size):
            return forking.guard(self.gpu.create_buffer(size=size, usage=usage))

    @contextmanager
    def commands(self) -> Iterator[GPUCommandEncoder]:
        """Submit what the body records. Use it within `attempt`."""
        encoder = forking.guard(self.gpu.create_command_encoder())
        yield encoder
        self.gpu.queue.submit([encoder.finish()])
