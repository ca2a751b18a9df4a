"""Converts host data to an element type, or names the first item that the type cannot hold.

The only rounding is that of a float to `f32`.
"""

from __future__ import annotations

import array
import bisect
import math
import numbers
import operator
from collections.abc import Callable, Collection
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np

from ..checks import describe
from ..errors import ArgumentError, ArgumentTypeError
from .elements import DTYPES, RANGES, HostArray, check_length, is_packed, new_array

# Small enough to stay in cache between its check and its copy.
_BLOCK = 2**16
_F32_OVERFLOW = 2.0**128 - 2.0**103
_FLOATS = (float, np.floating)


def _needs(element: str) -> str:
    if element in RANGES:
        return f"an integer from {RANGES[element][0]} to {RANGES[element][-1]}"
    if element == "bool":
        return "True or False"
    return "a float of size at most 3.4028235e38, or an integer that it holds exactly"


def _misfit(name: str, index: int, item: Any, element: str) -> ArgumentError:
    start = f"{name}[{index}] is {describe(item)}"
    whole = exact_integer(item)
    if whole is not None and isinstance(item, _FLOATS) and whole in RANGES.get(element, range(0)):
        return ArgumentError(
            f"{start}, a float so large that it may already have been rounded. Use integers."
        )
    is_number = isinstance(item, numbers.Real | Decimal) and not isinstance(item, bool)
    error = ArgumentError if is_number or item is None else ArgumentTypeError
    return error(f"{start}, but {element} needs {_needs(element)}.")


def exact_integer(item: Any) -> int | None:
    """Return the integer that `item` equals, if any. A bool is not taken for one."""
    if isinstance(item, bool | np.bool_ | np.timedelta64) or item is np.ma.masked:
        return None
    with suppress(TypeError):
        return operator.index(item)
    # The bound spares `int` a decimal such as 1e999999999.
    with suppress(ArithmeticError, ValueError):
        if isinstance(item, numbers.Real | Decimal) and abs(float(item)) < _F32_OVERFLOW:
            whole = math.floor(item) if isinstance(item, float) else int(item)  # type: ignore[arg-type]
            return whole if whole == item else None
    return None


def _first_unsafe(dtype: Any) -> int:
    """Return the least float that more than one integer rounds to."""
    return 1 << (np.finfo(dtype).nmant + 1)


def _item(item: Any, element: str) -> float | None:
    if element == "bool":
        return bool(item) if isinstance(item, bool | np.bool_) else None
    if element == "f32" and isinstance(item, _FLOATS):
        return None if np.isfinite(item) and abs(float(item)) >= _F32_OVERFLOW else float(item)
    whole = exact_integer(item)
    if whole is None:
        return None
    if element == "f32":
        return whole if abs(whole) < _F32_OVERFLOW and int(np.float32(whole)) == whole else None
    if isinstance(item, _FLOATS) and abs(whole) >= _first_unsafe(np.asarray(item).dtype):
        return None
    return whole if whole in RANGES[element] else None


def from_items(name: str, items: Collection[Any], element: str) -> HostArray:
    """Convert Python objects. NumPy is not left to guess their type, which could be float64."""
    check_length(name, len(items))
    dtype = DTYPES[element]
    if len(items) == 0:
        return np.empty(0, dtype)
    listed = items if type(items) is list else list(items)
    types = set(map(type, listed))
    # Whatever these quicker ways cannot take is looked at item by item.
    with suppress(OverflowError, TypeError):
        if element != "bool" and all(t is int or issubclass(t, np.integer) for t in types):
            code = dtype.char if element in RANGES else "q"
            return from_array(name, np.frombuffer(array.array(code, listed), code), element)
        if element != "bool" and types <= {float, int}:
            floats = np.array(listed, np.float64)
            if int not in types or np.abs(floats).max() <= 2**24:
                return from_array(name, floats, element)
    converted = [_item(item, element) for item in listed]
    if None in converted:
        index = converted.index(None)
        raise _misfit(name, index, listed[index], element)
    return np.array(converted, dtype)


def from_range(name: str, items: range, element: str) -> HostArray:
    # `len` overflows on a long range.
    length = (items[-1] - items[0]) // items.step + 1 if items else 0
    check_length(name, length)
    if element == "f32" and length > 0 and all(items[i] in RANGES["i64"] for i in (0, -1)):
        return from_array(name, from_range(name, items, "i64"), element)
    if element not in RANGES or length == 0:
        return from_items(name, items, element)
    allowed = RANGES[element]
    if items[0] not in allowed:
        raise _misfit(name, 0, items[0], element)
    if items[-1] not in allowed:
        index = bisect.bisect_left(items, True, key=lambda item: item not in allowed)
        raise _misfit(name, index, items[index], element)
    # Every item fits, so arithmetic that wraps gives its bits.
    dtype = DTYPES[element]
    unsigned = np.dtype(f"u{dtype.itemsize}")
    bits = np.arange(length, dtype=unsigned)
    bits *= unsigned.type(items.step % 256**dtype.itemsize)
    bits += unsigned.type(items.start % 256**dtype.itemsize)
    return bits.view(dtype)


# Each returns a mask of the items in a block that do not fit, or None if all surely do.
_Check = Callable[[HostArray, str], "HostArray | None"]


def _integers_out_of_range(block: HostArray, element: str) -> HostArray | None:
    own = np.iinfo(block.dtype)
    least, most = max(own.min, RANGES[element][0]), min(own.max, RANGES[element][-1])
    if least == 0:
        # One pass is enough, since a negative number is a large one when read as unsigned.
        if int(block.view(block.dtype.str.replace("i", "u")).max()) <= most:
            return None
    elif least <= int(block.min()) and int(block.max()) <= most:
        return None
    mask: HostArray = (block < block.dtype.type(least)) | (block > block.dtype.type(most))
    return mask


def _floats_not_whole(block: HostArray, element: str) -> HostArray:
    safe = _first_unsafe(block.dtype) - 1
    least, most = max(-safe, RANGES[element][0]), min(safe, RANGES[element][-1])
    scalar = block.dtype.type
    mask: HostArray = ~((block >= scalar(least)) & (block <= scalar(most)))
    mask |= np.trunc(block) != block
    return mask


def _floats_too_large(block: HostArray, _: str) -> HostArray:
    mask: HostArray = np.isinf(block.astype(np.float32)) & np.isfinite(block)
    return mask


def _integers_too_precise(block: HostArray, _: str) -> HostArray:
    rounded = block.astype(np.float32)
    beyond = rounded >= np.float32(np.iinfo(block.dtype).max + 1)
    mask: HostArray = beyond | (rounded.astype(block.dtype) != block)
    return mask


def _check_for(name: str, source: np.dtype[Any], element: str) -> _Check | None:
    target = DTYPES[element]
    if source.kind not in ("b" if element == "bool" else "iuf"):
        fix = " Cast it to integers if 0 and 1 are meant." if source.kind == "b" else ""
        raise ArgumentTypeError(
            f"{name} holds {source}, but {element} needs {_needs(element)}.{fix}"
        )
    if np.can_cast(source, target, "safe"):
        return None
    if element == "f32":
        return _floats_too_large if source.kind == "f" else _integers_too_precise
    return _floats_not_whole if source.kind == "f" else _integers_out_of_range


def from_array(name: str, source: HostArray, element: str) -> HostArray:
    """Convert a one-dimensional array, with no copy if its bytes are already right."""
    dtype = DTYPES[element]
    if is_packed(source, dtype):
        return source
    if source.dtype.kind == "O" or len(source) == 0:
        return from_items(name, source, element)
    check = _check_for(name, source.dtype, element)
    same_bits = element in RANGES and any(
        is_packed(source, np.dtype(f"{kind}{dtype.itemsize}")) for kind in "iu"
    )
    target = source.view(dtype) if same_bits else new_array(dtype, len(source))
    with np.errstate(all="ignore"):
        for start in range(0, len(source), _BLOCK):
            block = source[start : start + _BLOCK]
            misfits = check(block, element) if check else None
            if misfits is not None and misfits.any():
                index = start + int(misfits.argmax())
                raise _misfit(name, index, source[index], element)
            if not same_bits:
                np.copyto(target[start : start + _BLOCK], block, casting="unsafe")
    return target


def scalar_key(item: object, element: str) -> int | None:
    """Return the key that `item` equals, or None if the type cannot hold it."""
    shape = getattr(item, "shape", None)
    if isinstance(item, list) or (isinstance(shape, tuple) and len(shape) > 0):
        raise ArgumentTypeError("`in` takes one key. Use contains() for an array of them.")
    is_array = shape == () and not isinstance(item, np.generic) and hasattr(item, "tolist")
    whole = exact_integer(item.tolist() if is_array else item)  # type: ignore[attr-defined]
    return whole if whole is not None and whole in RANGES[element] else None
