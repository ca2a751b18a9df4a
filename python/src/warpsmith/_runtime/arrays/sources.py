"""Recognises arrays by the protocols that they offer, importing none of their libraries."""

from __future__ import annotations

import mmap
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from ..backend import DeviceBackend
from ..checks import describe
from ..errors import ArgumentError, ArgumentTypeError, WarpsmithError
from ..native.cuda import CudaBackend
from . import arrow, convert, cuda_interface, dlpack
from .elements import HostArray, check_shape
from .views import Column, CudaView

Source = Column | CudaView | Collection[Any]
_Recogniser = Callable[[str, Any, DeviceBackend], Source | None]


def _cuda_backend(name: str, backend: DeviceBackend) -> CudaBackend:
    if isinstance(backend, CudaBackend):
        return backend
    raise ArgumentError(
        f"{name} is in CUDA memory, but the device is not CUDA. "
        "Copy it to the host, or use device='cuda'."
    )


def _from_numpy(name: str, array: HostArray) -> Column:
    check_shape(name, array.shape)
    if type(array) is np.ndarray:
        return Column(array)
    if isinstance(array, np.ma.MaskedArray) and array.dtype.names is None:
        return Column.until_null(np.asarray(array), np.ma.getmaskarray(array))
    return Column(np.asarray(array))


def _from_pandas(name: str, value: Any) -> Column:
    check_shape(name, value.shape)
    if isinstance(value.dtype, np.dtype):
        return _from_numpy(name, value.to_numpy())
    nulls = np.asarray(value.isna())
    # With a null in it, pandas would turn a column of integers into floats.
    items = getattr(value, "array", value)
    items = items[: nulls.argmax()] if nulls.any() else items
    dtype = getattr(value.dtype, "numpy_dtype", None)
    return Column(np.asarray(items.to_numpy(dtype=dtype)), len(items) < len(nulls))


def _from_dlpack(name: str, value: Any, backend: DeviceBackend) -> Column | CudaView:
    device_type, index = value.__dlpack_device__()
    if device_type in dlpack.HOST_DEVICES:
        return Column(dlpack.consume(name, value, None).as_array())
    if device_type not in dlpack.CUDA_DEVICES:
        raise ArgumentError(
            f"{name} is on a device of DLPack type {int(device_type)}. Copy it to the host."
        )
    cuda = _cuda_backend(name, backend)
    if device_type == dlpack.CUDA and index != cuda.index:
        raise ArgumentError(f"{name} is on CUDA device {index}, not {cuda.index}.")
    view = dlpack.consume(name, value, cuda.stream)
    assert isinstance(view, CudaView)
    return view


def _from_buffer(name: str, value: Any) -> Column | None:
    try:
        view = memoryview(value)
    except TypeError:
        return None
    return _from_numpy(name, np.asarray(view))


def _recognise(name: str, value: Any, backend: DeviceBackend) -> Source | None:
    is_arrow = arrow.is_arrow(value)
    # Before the CUDA interface, in which PyTorch does not name its stream.
    if hasattr(value, "__dlpack_device__") and not is_arrow:
        try:
            return _from_dlpack(name, value, backend)
        except BufferError:
            if not hasattr(value, "__cuda_array_interface__") and not hasattr(value, "__array__"):
                raise
    interface = getattr(value, "__cuda_array_interface__", None)
    if interface is not None:
        return cuda_interface.consume(name, value, interface, _cuda_backend(name, backend))
    # Before Arrow, for which pandas would import pyarrow.
    if hasattr(value, "isna") and hasattr(value, "to_numpy"):
        return _from_pandas(name, value)
    if is_arrow:
        return arrow.read(name, value)
    if hasattr(value, "__array__") or hasattr(value, "__array_interface__"):
        return _from_numpy(name, np.asanyarray(value))
    if column := _from_buffer(name, value):
        return column
    return value if isinstance(value, Collection) and not isinstance(value, Mapping) else None


def _recognise_target(name: str, value: Any, backend: DeviceBackend) -> Source | None:
    """Use only protocols that offer an object's own memory, where `__array__` may offer a copy."""
    if arrow.is_arrow(value) or hasattr(value, "isna") or isinstance(value, np.ma.MaskedArray):
        return None
    if isinstance(value, np.ndarray):
        return _from_numpy(name, value)
    interface = getattr(value, "__cuda_array_interface__", None)
    # These two come first where they can say "read-only", as an unversioned capsule cannot.
    if interface is None and (column := _from_buffer(name, value)):
        return column
    if hasattr(value, "__dlpack_device__") and not (interface and interface["data"][1]):
        return _from_dlpack(name, value, backend)
    if interface is None:
        return None
    return cuda_interface.consume(name, value, interface, _cuda_backend(name, backend))


def _attempt(
    recognise: _Recogniser, name: str, value: Any, backend: DeviceBackend
) -> Source | None:
    if isinstance(value, str | np.generic | type):
        return None
    try:
        return recognise(name, value, backend)
    except WarpsmithError:
        raise
    except (BufferError, RuntimeError, TypeError, ValueError) as error:
        raise ArgumentError(f"{name} could not be read as an array: {error}") from error


def source_of(name: str, value: Any, backend: DeviceBackend) -> Source:
    """Return the caller's data where it lies."""
    if isinstance(value, np.ndarray):
        return _from_numpy(name, value)
    if isinstance(value, list | tuple | range):
        return value
    source = _attempt(_recognise, name, value, backend)
    if source is None:
        raise ArgumentTypeError(f"{name} must be an array or a list, not {describe(value)}.")
    return source


def target_of(name: str, value: Any, backend: DeviceBackend) -> HostArray | CudaView:
    """Return the caller's own memory, to put a result in."""
    target = _attempt(_recognise_target, name, value, backend)
    if target is None:
        raise ArgumentTypeError(
            f"{name} must be 'device' or a writable array, not {describe(value)}."
        )
    if isinstance(target, Column) and target.items.flags.writeable:
        return target.items
    if isinstance(target, CudaView) and target.writable:
        return target
    raise ArgumentError(f"{name} is read-only.")


def check_not_raw(name: str, value: object, element: str | None) -> None:
    """Refuse untyped bytes, which are as likely to be packed numbers or text as one key each."""
    if isinstance(value, bytes | bytearray | mmap.mmap) and element not in ("u8", None):
        raise ArgumentTypeError(
            f"{name} is raw bytes, but must hold {element}. Give them a type with numpy.frombuffer."
        )


def to_host(name: str, source: Source, element: str, backend: DeviceBackend) -> HostArray:
    """Return a packed host array of exactly the source's items."""
    if isinstance(source, CudaView):
        source = source.download(name, _cuda_backend(name, backend))
    if isinstance(source, range):
        return convert.from_range(name, source, element)
    if not isinstance(source, Column):
        return convert.from_items(name, source, element)
    array = convert.from_array(name, source.items, element)
    if source.null_follows:
        raise ArgumentError(f"{name}[{len(array)}] is null. Drop or fill the missing items.")
    return array
