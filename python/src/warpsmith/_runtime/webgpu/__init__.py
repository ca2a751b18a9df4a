"""The WebGPU device, through the optional `wgpu` package."""

from __future__ import annotations

import sys
from pathlib import Path

from ..backend import DeviceBackend
from ..errors import ArgumentError
from .unavailable import unavailable

# The kernel's interfaces to a GPU: DRM, NVIDIA's own, WSL's, and two on ARM boards.
_LINUX_GPU_NODES = ("dri/renderD*", "nvidiactl", "dxg", "mali0", "nvmap")


def _may_have_gpu() -> bool:
    if sys.platform != "linux":
        return True
    return any(any(Path("/dev").glob(pattern)) for pattern in _LINUX_GPU_NODES)


def open_backend(
    subgroups: bool | None = None, limits: str = "adapter", hardware_only: bool = False
) -> DeviceBackend:
    """Open a new device. `limits` is the "adapter"'s own, or WebGPU's "default" ones."""
    if limits not in ("adapter", "default"):
        raise ArgumentError(f"limits must be 'adapter' or 'default', not {limits!r}.")
    # Loading wgpu and the graphics drivers is slow, and rules out WebGPU in forked children.
    if hardware_only and not _may_have_gpu():
        raise unavailable("this machine has no GPU", "Use the CPU device.")
    try:
        import wgpu.backends.wgpu_native  # noqa: F401
    except (ImportError, OSError, RuntimeError) as error:
        missing = isinstance(error, ModuleNotFoundError) and (error.name or "").startswith("wgpu")
        detail = "is not installed" if missing else f"did not load ({error})"
        fix = 'Run `pip install "warpsmith[webgpu]"`.'
        raise unavailable(f'the package "wgpu" {detail}', fix) from error
    from .adapter import open_adapter

    return open_adapter(subgroups, limits, hardware_only)
