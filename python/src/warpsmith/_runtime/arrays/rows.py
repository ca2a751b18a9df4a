"""Items of several numbers, which kernels take as one flat array."""

from __future__ import annotations

from collections.abc import Sized
from typing import Any

import numpy as np

from ..errors import ArgumentError


def _check_width(name: str, length: int, width: int) -> None:
    if length != width:
        raise ArgumentError(f"{name} must have {width} numbers a row, not {length}.")


def flattened(name: str, value: Any, width: int) -> object:
    """Return an array or list of rows as a flat one. Anything else is left as it is."""
    if width == 1:
        return value
    if getattr(value, "ndim", None) == 2:
        _check_width(name, value.shape[1], width)
        return (value if hasattr(value, "reshape") else np.asarray(value)).reshape(-1)
    if isinstance(value, list | tuple) and value and isinstance(value[0], Sized):
        for row in value:
            _check_width(name, len(row) if isinstance(row, Sized) else 1, width)
        return [item for row in value for item in row]
    return value


def flat_target(name: str, out: Any, width: int) -> object:
    """Likewise for an array to write, which must not be copied."""
    if width == 1 or not isinstance(out, np.ndarray):
        return out
    if out.ndim == 2 and not out.flags.c_contiguous:
        raise ArgumentError(f"{name} must be C-contiguous.")
    return flattened(name, out, width)


def row_count(name: str, length: int, width: int) -> int:
    if length % width:
        raise ArgumentError(
            f"{name} has {length} numbers, which is not a whole number of rows of {width}."
        )
    return length // width
