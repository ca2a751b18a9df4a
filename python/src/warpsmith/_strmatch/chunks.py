"""Gathers a stream's pieces, whatever their sizes, into overlapping chunks."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from .._generated.strmatch.window import MOST_CHUNK_BYTES, Window
from .._runtime.arrays.elements import DTYPES, new_array
from .._runtime.checks import check_integer
from .arguments import pieces_of


class Chunk(NamedTuple):
    """Valid until the next one is asked for. Matches from `starts` on belong to that one."""

    data: memoryview
    base: int
    starts: int


def chunks_of(source: object, longest: int, chunk_bytes: int) -> Iterator[Chunk]:
    window = Window(check_integer("chunk_bytes", chunk_bytes, 1, MOST_CHUNK_BYTES), longest)
    buffer = new_array(DTYPES["u8"], window.capacity).data
    for piece in pieces_of(source):
        rest = piece
        while rest:
            taken = window.take(len(rest))
            buffer[window.filled - taken : window.filled] = rest[:taken]
            rest = rest[taken:]
            if window.is_full():
                yield Chunk(buffer, window.base, window.starts())
                buffer[: window.overlap] = buffer[window.starts() :]
                window.slide()
    yield Chunk(buffer[: window.filled], window.base, window.starts())
