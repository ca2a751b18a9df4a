"""The CUDA device: one stream of the GPU's primary context."""

from __future__ import annotations

import os
import sys
from ctypes import byref, c_char_p, c_size_t

from .backend import NativeBackend
from .core import DeviceOptions, check

# As DLPack and `__cuda_array_interface__` number it.
LEGACY_STREAM = 1


def _package_folders() -> list[bytes]:
    """Return where this interpreter's NVRTC wheel may be."""
    folders = [folder for folder in sys.path if isinstance(folder, str) and os.path.isabs(folder)]
    return [os.fsencode(folder) for folder in folders if os.path.isdir(f"{folder}/nvidia")]


class CudaBackend(NativeBackend):
    target = "cuda"
    orders_requests = False
    prefers_cooperative = True

    def __init__(
        self,
        index: int = 0,
        driver: bytes | None = None,
        nvrtc: bytes | None = None,
        system_driver: bool = False,
    ) -> None:
        folders = _package_folders()
        options = DeviceOptions(
            index=index, system_driver=system_driver, driver=driver, nvrtc=nvrtc
        )
        options.nvrtc_folders = (c_char_p * (len(folders) + 1))(*folders)
        super().__init__(options)

    @property
    def stream(self) -> int:
        stream = c_size_t()
        check(self._core.ws_cuda_stream(self._device(), byref(stream)))
        return stream.value

    def wait_for_stream(self, stream: int) -> None:
        """Order this device's later work after the work now on `stream`."""
        check(self._core.ws_cuda_wait_for_stream(self._device(), stream))

    def make_stream_wait(self, stream: int) -> None:
        """Order later work on `stream` after this device's work so far."""
        check(self._core.ws_cuda_make_stream_wait(self._device(), stream))

    def finish(self) -> None:
        check(self._core.ws_device_synchronize(self._device()))

    def trim(self) -> None:
        handle = self._handle
        if self._core.ws_cuda_surplus_bytes(handle):
            # A failure here is one that lasts, so the next call reports it.
            self._core.ws_device_synchronize(handle)

    def close(self) -> None:
        # Arrays that are still open keep the device alive, but need not keep its pool.
        self._core.ws_cuda_empty_pool(self._handle)
        super().close()
