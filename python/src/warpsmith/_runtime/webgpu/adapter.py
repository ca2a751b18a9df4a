"""Chooses an adapter, and the features and limits to ask of it."""

from __future__ import annotations

import re
import sys
import threading

import wgpu
from wgpu.classes import GPUAdapter

from . import forking
from .backend import WebGpuBackend
from .unavailable import unavailable

_DRIVER_FIX = (
    "Install the Vulkan loader (libvulkan1) and your GPU's Vulkan driver."
    if sys.platform == "linux"
    else "Update the graphics driver."
)

# Unlike a browser, wgpu grants the adapter's own value of each limit that is not named.
_DEFAULT_LIMITS = {
    "max-buffer-size": 256 << 20,
    "max-storage-buffer-binding-size": 128 << 20,
    "max-storage-buffers-per-shader-stage": 8,
    "max-compute-workgroup-storage-size": 16384,
    "max-compute-invocations-per-workgroup": 256,
    "max-compute-workgroup-size-x": 256,
    "max-compute-workgroups-per-dimension": 65535,
}

# wgpu's own name for the standard's "subgroups".
_SUBGROUPS = "subgroup"

# wgpu makes its one instance on first use, without a lock.
_opening = threading.Lock()


def _is_software(adapter: GPUAdapter) -> bool:
    names = "swiftshader|llvmpipe|lavapipe|basic render"
    return adapter.info["adapter_type"] == "CPU" or bool(re.search(names, adapter.summary, re.I))


def _request_adapter() -> GPUAdapter:
    try:
        entry = forking.guard(wgpu.gpu)
        with _opening:
            adapter: GPUAdapter = entry.request_adapter_sync(power_preference="high-performance")
    except (RuntimeError, ValueError) as error:
        raise unavailable("no adapter was found", _DRIVER_FIX) from error
    # wgpu's last resort. On Mesa it silently misses keys that Vulkan finds in the same table.
    if adapter.info["backend_type"].startswith("OpenGL"):
        raise unavailable("its adapter offers only OpenGL, which is not supported", _DRIVER_FIX)
    return forking.guard(adapter)


def open_adapter(subgroups: bool | None, limits: str, hardware_only: bool) -> WebGpuBackend:
    if forking.inherited:
        raise unavailable("it was opened before this process was forked", forking.FIX)
    adapter = _request_adapter()
    name, software = adapter.info["device"] or "WebGPU", _is_software(adapter)
    if hardware_only and software:
        raise unavailable(f"its adapter, {name}, runs on the CPU", _DRIVER_FIX)
    offered = _SUBGROUPS in adapter.features
    if subgroups and not offered:
        raise unavailable('it lacks the "subgroups" feature', "Leave out the subgroups option.")
    subgroups = offered and subgroups is not False
    try:
        gpu = adapter.request_device_sync(
            label="warpsmith",
            required_features=[_SUBGROUPS] if subgroups else [],
            required_limits=dict(_DEFAULT_LIMITS) if limits == "default" else {},
        )
    except RuntimeError as error:
        raise unavailable(f"the adapter gave no device ({error})", _DRIVER_FIX) from error
    return WebGpuBackend(gpu, name=name, software=software, subgroups=subgroups)
