"""Chooses, opens and shares devices."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from typing import Any, Literal

from . import activity, webgpu
from .backend import DeviceBackend
from .checks import check_boolean, check_choice, check_integer, check_path
from .device import Device
from .errors import ArgumentError, DeviceUnavailableError
from .native.cpu import CpuBackend
from .native.cuda import CudaBackend

DeviceChoice = Literal["auto", "cuda", "webgpu", "cpu"] | Device

_OPTION_NAMES = {
    "auto": ("threads", "isa", "subgroups", "limits", "index"),
    "cuda": ("index", "driver", "nvrtc"),
    "webgpu": ("subgroups", "limits"),
    "cpu": ("threads", "isa"),
}
_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "threads": lambda name, value: check_integer(name, value, 1, 255),
    "isa": lambda name, value: check_choice(name, value, ("avx512", "avx2", "portable")),
    "subgroups": check_boolean,
    "limits": lambda name, value: check_choice(name, value, ("adapter", "default")),
    "index": lambda name, value: check_integer(name, value, 0, 2**31 - 1),
    "driver": check_path,
    "nvrtc": check_path,
}

_shared: dict[str, Device] = {}
_opening = threading.RLock()


def open_device(
    choice: DeviceChoice = "auto",
    *,
    threads: int | None = None,
    isa: Literal["avx512", "avx2", "portable"] | None = None,
    subgroups: bool | None = None,
    limits: Literal["adapter", "default"] | None = None,
    index: int | None = None,
    driver: str | os.PathLike[str] | None = None,
    nvrtc: str | os.PathLike[str] | None = None,
) -> Device:
    """Open a device. With no options, every caller gets the same one.

    Args:
        choice: `"auto"` takes CUDA, then a hardware WebGPU adapter, then the CPU, and applies the
            options of the kind that it takes. A device asked for by name never falls back.
        threads: CPU. By default `WARPSMITH_THREADS`, else the cores that the process may use.
        isa: CPU. By default `WARPSMITH_ISA`, else the widest that the processor has.
        subgroups: WebGPU. True requires them and False turns them off.
        limits: WebGPU. The adapter's largest buffers (the default), or the standard's.
        index: CUDA. Which GPU; by default 0.
        driver: CUDA. The driver library; by default `WARPSMITH_CUDA_DRIVER`, else the system's.
        nvrtc: CUDA. The NVRTC library; by default `WARPSMITH_NVRTC`, else this interpreter's
            wheel or a toolkit's.

    Raises:
        DeviceUnavailableError: The device cannot be opened. The message says what to install.
    """
    given = {
        "threads": threads,
        "isa": isa,
        "subgroups": subgroups,
        "limits": limits,
        "index": index,
        "driver": driver,
        "nvrtc": nvrtc,
    }
    given = {name: value for name, value in given.items() if value is not None}
    if isinstance(choice, Device):
        if given:
            raise ArgumentError(f"An open device takes no options, but got {', '.join(given)}.")
        choice._state.check()
        return choice
    kind = check_choice("device", choice, list(_OPTION_NAMES))
    for name in given:
        if name not in _OPTION_NAMES[kind]:
            known = ", ".join(_OPTION_NAMES[kind])
            raise ArgumentError(f"Device {kind!r} has no option {name}. Its options are: {known}.")
    options = {name: _CHECKS[name](name, value) for name, value in given.items()}

    def open_alone() -> Device:
        with _opening:
            if kind != "auto":
                return _open_kind(kind, options)
            return _open_best(options) if options else _share("auto", lambda: _open_best({}))

    return activity.run(open_alone)


def _share(name: str, create: Callable[[], Device]) -> Device:
    if name not in _shared or not _shared[name]._state.usable:
        _shared[name] = create()
    return _shared[name]


def _open_kind(kind: str, options: dict[str, Any], **constraints: bool) -> Device:
    own = {name: options[name] for name in _OPTION_NAMES[kind] if name in options}
    openers: dict[str, Callable[..., DeviceBackend]] = {
        "cpu": CpuBackend,
        "cuda": CudaBackend,
        "webgpu": webgpu.open_backend,
    }

    def create() -> Device:
        return Device(kind, openers[kind](**own, **constraints))

    if own:
        return create()
    # A device on another driver must never be handed to `auto`.
    is_overridable = kind == "cuda" and not constraints
    driver = os.environ.get("WARPSMITH_CUDA_DRIVER", "") if is_overridable else ""
    device = _share(kind + driver, create)
    if constraints.get("hardware_only") and device.software:
        raise DeviceUnavailableError("The webgpu device is unavailable: it has no hardware.")
    return device


def _open_best(options: dict[str, Any]) -> Device:
    # A software adapter is slower than the CPU device, so it comes last.
    attempts: list[tuple[str, dict[str, bool]]] = [
        ("cuda", {"system_driver": True}),
        ("webgpu", {"hardware_only": True}),
        ("cpu", {}),
        ("webgpu", {}),
    ]
    reasons = {}
    for kind, constraints in attempts:
        try:
            return _open_kind(kind, options, **constraints)
        except DeviceUnavailableError as error:
            reasons[kind] = str(error)
    raise DeviceUnavailableError("\n".join(["No device is available.", *reasons.values()]))
