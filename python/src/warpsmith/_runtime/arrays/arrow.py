"""Reads Arrow's C data interface, as pyarrow, Polars and others offer it through capsules."""

from __future__ import annotations

import ctypes
from collections.abc import Iterator
from ctypes import CFUNCTYPE, POINTER, PYFUNCTYPE, c_char_p, c_int, c_int64, c_void_p
from typing import Any

import numpy as np

from ..errors import ArgumentError, ArgumentTypeError
from . import capsules
from .elements import HostArray, check_length
from .views import Column, View

_DTYPES = {
    form: np.dtype(code)
    for form, code in zip(
        "cCsSiIlLefgbn",
        ("i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", "f8", "?", "u1"),
        strict=True,
    )
}
_Release = PYFUNCTYPE(None, c_void_p)


class _Released(ctypes.Structure):
    """A structure that its producer filled in for us is released; one in a capsule is not ours."""

    ours = False

    def __del__(self) -> None:
        if self.ours and self.release:
            self.release(self._address)

    def own(self) -> int:
        self.ours, self._address = True, ctypes.addressof(self)
        return self._address


class _Schema(_Released):
    _fields_ = (
        ("format", c_char_p),
        ("name", c_char_p),
        ("metadata", c_void_p),
        ("flags", c_int64),
        ("n_children", c_int64),
        ("children", c_void_p),
        ("dictionary", c_void_p),
        ("release", _Release),
        ("private_data", c_void_p),
    )


class _Array(_Released):
    _fields_ = (
        ("length", c_int64),
        ("null_count", c_int64),
        ("offset", c_int64),
        ("n_buffers", c_int64),
        ("n_children", c_int64),
        ("buffers", POINTER(c_void_p)),
        ("children", c_void_p),
        ("dictionary", c_void_p),
        ("release", _Release),
        ("private_data", c_void_p),
    )


class _Stream(ctypes.Structure):
    _fields_ = (
        ("get_schema", CFUNCTYPE(c_int, c_void_p, c_void_p)),
        ("get_next", CFUNCTYPE(c_int, c_void_p, c_void_p)),
        ("get_last_error", CFUNCTYPE(c_char_p, c_void_p)),
    )


def is_arrow(value: object) -> bool:
    return hasattr(value, "__arrow_c_array__") or hasattr(value, "__arrow_c_stream__")


def _check_format(name: str, schema: _Schema) -> None:
    form = schema.format.decode(errors="replace")
    if form not in _DTYPES:
        fix = " Pass one column." if form == "+s" else ""
        raise ArgumentTypeError(
            f"{name} must hold integers or floats, but has the Arrow format {form!r}.{fix}"
        )
    if schema.dictionary:
        _check_format(name, _Schema.from_address(schema.dictionary))


def _bits(array: _Array, buffer: int) -> HostArray:
    skipped, first = divmod(array.offset, 8)
    size = (first + array.length + 7) // 8
    packed = View(array.buffers[buffer] + skipped, size, np.dtype("u1"), 1, False, None)
    bits = np.unpackbits(packed.as_array(), bitorder="little")
    return bits[first : first + array.length].view(np.bool_)


def _decode(schema: _Schema, array: _Array, owner: object) -> tuple[HostArray, HostArray | None]:
    """Return the items, and a mask of the nulls unless there are surely none."""
    form = schema.format.decode()
    dtype = _DTYPES[form]
    if form == "n" or array.length == 0:
        return np.zeros(array.length, dtype), np.ones(array.length, np.bool_)
    # A count of -1 means that nobody has counted.
    nulls = ~_bits(array, 0) if array.null_count != 0 and array.buffers[0] else None
    if form == "b":
        return _bits(array, 1), nulls
    address = array.buffers[1] + array.offset * dtype.itemsize
    items = View(address, array.length, dtype, dtype.itemsize, False, owner).as_array()
    if not schema.dictionary:
        return items, nulls
    values, null_values = _decode(
        _Schema.from_address(schema.dictionary), _Array.from_address(array.dictionary), owner
    )
    if len(values) == 0:
        return items, np.ones(array.length, np.bool_)
    # The index under a null is arbitrary.
    indices = items if nulls is None else np.where(nulls, 0, items)
    if null_values is not None:
        nulls = null_values[indices] if nulls is None else nulls | null_values[indices]
    return values[indices], nulls


def _column(name: str, schema: _Schema, array: _Array, owner: object) -> Column:
    check_length(name, array.length)
    items, nulls = _decode(schema, array, owner)
    return Column(items) if nulls is None else Column.until_null(items, nulls)


def _chunks(name: str, capsule: object) -> Iterator[Column]:
    address = capsules.pointer_of(capsule, b"arrow_array_stream")
    stream = _Stream.from_address(address)

    def check(status: int) -> None:
        if status != 0:
            reason = (stream.get_last_error(address) or b"").decode(errors="replace")
            raise ArgumentError(f"{name} could not be read as an Arrow stream: {reason}")

    schema = _Schema()
    check(stream.get_schema(address, schema.own()))
    _check_format(name, schema)
    while True:
        array = _Array()
        check(stream.get_next(address, array.own()))
        if not array.release:
            return
        yield _column(name, schema, array, array)


def read(name: str, value: Any) -> Column:
    """View an array or a single chunk in place, or join several chunks."""
    if hasattr(value, "__arrow_c_array__"):
        pair = value.__arrow_c_array__()
        schema = _Schema.from_address(capsules.pointer_of(pair[0], b"arrow_schema"))
        _check_format(name, schema)
        array = _Array.from_address(capsules.pointer_of(pair[1], b"arrow_array"))
        return _column(name, schema, array, pair)
    parts: list[HostArray] = []
    length, null_follows = 0, False
    for items, null_follows in _chunks(name, value.__arrow_c_stream__()):
        length += len(items)
        check_length(name, length)
        if len(items) > 0:
            parts.append(items)
        if null_follows:
            break
    if len(parts) > 1:
        return Column(np.concatenate(parts), null_follows)
    return Column(parts[0] if parts else np.empty(0), null_follows)
