"""The snapshot format, which docs/snapshots.md lays out."""

from __future__ import annotations

import json
import struct
import zlib
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._runtime.arrays.elements import DTYPES
from .._runtime.checks import is_integer
from .._runtime.errors import ArgumentTypeError, SnapshotError

Columns = Mapping[str, NDArray[Any]]
Piece = bytes | memoryview

_MAGIC = b"\x89WSN\r\n\x1a\n"
_VERSION = 1
_MOST_HEADER_BYTES = 2**16
_READ_BYTES = 2**20
_TYPES = ("u8", "u32", "i32", "f32", "u64", "i64")


class Header(NamedTuple):
    structure: str
    spec: dict[str, Any]
    columns: list[dict[str, Any]]


def encode(structure: str, spec: Mapping[str, Any], columns: Columns) -> list[Piece]:
    """Return the pieces of the file, which share the columns' memory."""
    names = {DTYPES[name]: name for name in _TYPES}
    listed = [
        {"name": name, "type": names[array.dtype], "length": array.size}
        for name, array in columns.items()
    ]
    header = {"structure": structure, "spec": spec, "columns": listed}
    text = json.dumps(header, separators=(",", ":")).encode()
    text += b" " * (-(len(text) + 4) % 8)
    start = _MAGIC + struct.pack("<II", _VERSION, len(text)) + text
    pieces: list[Piece] = [start, struct.pack("<I", zlib.crc32(start))]
    for array in columns.values():
        pieces += [array.ravel().view(np.uint8).data, bytes(-array.nbytes % 8)]
    crc = 0
    for piece in pieces:
        crc = zlib.crc32(piece, crc)
    return [*pieces, struct.pack("<I", crc)]


def check_memory(size: int, memory_limit: int) -> None:
    if size > memory_limit:
        raise SnapshotError(
            f"The snapshot asks for {size} bytes, and memory_limit is {memory_limit}. "
            "Raise that if you trust it."
        )


def _parse_header(text: bytearray) -> Header:
    def is_column(column: Any) -> bool:
        is_named = isinstance(column["name"], str) and column["type"] in _TYPES
        return is_named and is_integer(column["length"]) and column["length"] >= 0

    try:
        fields = json.loads(text.decode())
        header = Header(*(fields[name] for name in Header._fields))
        if all(map(isinstance, header, (str, dict, list))) and all(map(is_column, header.columns)):
            return header
    except (ValueError, TypeError, KeyError, RecursionError):
        pass
    raise SnapshotError(
        "The snapshot is corrupted: its header is not a structure, a spec and columns."
    )


class Reader:
    """Memory grows with what has arrived, not with what the header claims."""

    def __init__(self, read: Callable[[int], object], size: int | None) -> None:
        self._read = read
        self._size = size
        self._offset = 0
        self._crc = 0

    def header(self) -> Header:
        if any(self._take(1, "its signature")[0] != byte for byte in _MAGIC):
            raise SnapshotError("This is not a Warpsmith snapshot: it starts with other bytes.")
        version = self._word("its version")
        if version > _VERSION:
            raise SnapshotError(
                f"The snapshot has format version {version}, and this release reads up to "
                f"{_VERSION}. Upgrade Warpsmith."
            )
        length = self._word("its header")
        if version == 0 or length > _MOST_HEADER_BYTES:
            raise SnapshotError(
                f"The snapshot is corrupted: it claims version {version}, and a header of "
                f"{length} bytes."
            )
        text = self._take(length, "its header")
        self._verify("its header")
        return _parse_header(text)

    def columns(self, header: Header, memory_limit: int) -> Columns:
        """Read to the end."""
        sizes = [column["length"] * DTYPES[column["type"]].itemsize for column in header.columns]
        total = sum(size + -size % 8 for size in sizes)
        check_memory(total, memory_limit)
        end = self._offset + total + 4
        if self._size is not None and self._size < end:
            raise SnapshotError(
                f"The snapshot is truncated: it has {self._size} of its {end} bytes."
            )
        columns = {}
        for column, size in zip(header.columns, sizes, strict=True):
            name = column["name"]
            columns[name] = np.frombuffer(self._take(size, f"its {name}"), DTYPES[column["type"]])
            self._take(-size % 8, f"its {name}")
        self._verify("its contents")
        if self._piece(1):
            raise SnapshotError(f"The snapshot is corrupted: more follows its {end} bytes.")
        return columns

    def _piece(self, most: int) -> bytes:
        piece = self._read(most)
        if not isinstance(piece, bytes):
            raise ArgumentTypeError("A snapshot's stream must give bytes, and wait for them.")
        return piece

    def _take(self, length: int, part: str) -> bytearray:
        taken = bytearray()
        while len(taken) < length:
            piece = self._piece(min(length - len(taken), _READ_BYTES))
            if not piece:
                raise SnapshotError(
                    f"The snapshot is truncated: it ends after {self._offset} bytes, in {part}."
                )
            taken += piece
            self._offset += len(piece)
            self._crc = zlib.crc32(piece, self._crc)
        return taken

    def _word(self, part: str) -> int:
        return int.from_bytes(self._take(4, part), "little")

    def _verify(self, part: str) -> None:
        crc = self._crc
        if self._word(f"the checksum of {part}") != crc:
            raise SnapshotError(
                f"The snapshot is corrupted: the checksum of {part} does not match."
            )
