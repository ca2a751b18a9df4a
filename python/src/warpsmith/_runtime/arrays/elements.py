"""The element types, and host arrays of them."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..errors import ArgumentError, OutOfMemoryError

HostArray = NDArray[Any]
ElementType = Literal["bool", "u8", "u32", "i32", "u64", "i64", "f32"]

DTYPES: dict[str, np.dtype[Any]] = {
    "bool": np.dtype(np.bool_),
    "u8": np.dtype(np.uint8),
    "u32": np.dtype(np.uint32),
    "i32": np.dtype(np.int32),
    "u64": np.dtype(np.uint64),
    "i64": np.dtype(np.int64),
    "f32": np.dtype(np.float32),
}
RANGES = {
    name: range(np.iinfo(dtype).min, np.iinfo(dtype).max + 1)
    for name, dtype in DTYPES.items()
    if dtype.kind in "iu"
}
MAX_BATCH = 2**30


def new_array(dtype: np.dtype[Any], length: int) -> HostArray:
    try:
        return np.empty(length, dtype)
    except MemoryError as error:
        size = length * dtype.itemsize
        message = f"The host could not allocate an array of {size} bytes."
        raise OutOfMemoryError(message, requested=size) from error


def is_packed(array: HostArray, dtype: np.dtype[Any]) -> bool:
    """Tell whether a kernel can use the array as it lies."""
    flags = array.flags
    return array.dtype == dtype and flags.c_contiguous and flags.aligned


def bytes_of(packed: HostArray) -> memoryview:
    return packed.view(np.uint8).data


def check_length(name: str, length: int) -> None:
    if length > MAX_BATCH:
        raise ArgumentError(
            f"{name} has {length} items, but a batch takes at most 2^30 ({MAX_BATCH}). Split it."
        )


def check_shape(name: str, shape: tuple[int, ...]) -> None:
    if len(shape) != 1:
        fix = "Flatten it, or pass one column." if shape else "Put it in a list."
        raise ArgumentError(f"{name} must have one dimension, but has shape {shape}. {fix}")
    check_length(name, shape[0])
