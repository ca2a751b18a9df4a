"""The element type of an input that may have any."""

from __future__ import annotations

from .arrays.sources import source_of
from .arrays.views import Column, CudaView
from .checks import check_choice
from .device import Device
from .device_array import DeviceArray
from .errors import ArgumentTypeError

_TYPES = ("u32", "i32", "f32", "u64", "i64")


def number_type(name: str, array: object, option: str, stated: object, device: Device) -> str:
    """Return what the option states, or the narrowest type that holds all of the array's own."""
    if stated is not None:
        return str(check_choice(option, stated, _TYPES))
    if isinstance(array, DeviceArray):
        dtype = array.dtype
    else:
        source = source_of(name, array, device._state.backend)
        if not isinstance(source, Column | CudaView):
            return "i64"
        dtype = source.items.dtype if isinstance(source, Column) else source.dtype
    if dtype.kind in "iu":
        return f"{dtype.kind}{max(32, dtype.itemsize * 8)}"
    if dtype.kind == "f" and dtype.itemsize <= 4:
        return "f32"
    hint = f" Pass {option}='f32' to round it." if dtype.kind == "f" else ""
    raise ArgumentTypeError(f"{name} must hold integers or float32, not {dtype}.{hint}")
