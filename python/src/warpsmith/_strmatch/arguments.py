"""Checks texts and patterns."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from .._generated.strmatch.bytes import check_pattern_length
from .._runtime.arrays.convert import from_items
from .._runtime.checks import describe, is_integer
from .._runtime.errors import ArgumentError, ArgumentTypeError

_READ_BYTES = 2**20


def encoded(name: str, text: object) -> object:
    """Return a string's UTF-8, and anything else as it is."""
    try:
        return text.encode() if isinstance(text, str) else text
    except UnicodeEncodeError as error:
        message = f"{name} has half a surrogate pair at index {error.start}, so it has no UTF-8."
        raise ArgumentError(message) from error


def bytes_in(name: str, value: Any) -> memoryview:
    """Return bytes that the host itself must read."""
    if isinstance(value, list | tuple):
        return from_items(name, value, "u8").data
    try:
        view = memoryview(encoded(name, value))  # type: ignore[arg-type]
    except TypeError:
        view = None
    if view is None or view.format not in ("B", "c") or view.ndim != 1:
        raise ArgumentTypeError(f"{name} must be text or bytes, not {describe(value)}.")
    return view.cast("B") if view.c_contiguous else memoryview(view.tobytes())


def patterns_in(patterns: object) -> tuple[list[list[int]], bool]:
    """Return each pattern's bytes, and whether a list of them was given."""
    listed: Sequence[object] = [patterns]
    is_list = False
    if isinstance(patterns, np.ndarray) and patterns.dtype.kind in "OU" and patterns.ndim == 1:
        patterns = patterns.tolist()
    if isinstance(patterns, list | tuple):
        if not patterns:
            raise ArgumentError("The list of patterns is empty.")
        if not is_integer(patterns[0]):
            listed, is_list = patterns, True
    copies = []
    total = 0
    for index, pattern in enumerate(listed):
        name = f"patterns[{index}]" if is_list else "pattern"
        view = bytes_in(name, pattern)
        total += len(view)
        check_pattern_length(name, len(view), total)
        copies.append(view.tolist())
    return copies, is_list


def pieces_of(source: Any) -> Iterator[memoryview]:
    """Read a binary file, an iterable of pieces, or one piece."""
    pieces: Iterable[object]
    if isinstance(source, str | bytes | bytearray | memoryview | np.ndarray):
        pieces = [source]
    elif hasattr(source, "read"):
        if source.read(0) != b"":
            raise ArgumentTypeError(
                "source must be opened in binary mode, for offsets are in bytes."
            )
        pieces = iter(lambda: source.read(_READ_BYTES), b"")
    elif isinstance(source, Iterable):
        pieces = source
    else:
        raise ArgumentTypeError(f"source must be a file or an iterable, not {describe(source)}.")
    return (bytes_in("A piece of the stream", piece) for piece in pieces)
