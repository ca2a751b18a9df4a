"""Where snapshots come from, and go to."""

from __future__ import annotations

import io
import os
import stat
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from .._runtime.checks import describe
from .._runtime.errors import ArgumentError, ArgumentTypeError
from .format import Piece, Reader

Destination = str | os.PathLike[str] | IO[bytes] | io.IOBase
Source = bytes | bytearray | memoryview | Destination


def _check_stream(value: object, method: str, takes: str) -> None:
    if isinstance(value, io.TextIOBase) or not hasattr(value, method):
        raise ArgumentTypeError(f"{takes} or a file in binary mode, not {describe(value)}.")


@contextmanager
def reading(source: Any) -> Iterator[Reader]:
    if isinstance(source, bytes | bytearray | memoryview):
        yield Reader(io.BytesIO(source).read, memoryview(source).nbytes)
    elif isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            found = os.fstat(file.fileno())
            yield Reader(file.read, found.st_size if stat.S_ISREG(found.st_mode) else None)
    else:
        _check_stream(source, "read", "load takes bytes, a path")
        yield Reader(source.read, None)


def replace_file(path: str | os.PathLike[str], pieces: Iterable[Piece]) -> None:
    """Whatever happens, the file has all its old contents or all its new ones."""
    # A link stays a link, and a private file private.
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise ArgumentError(f"{path} is not a regular file, so it cannot be replaced.")
    mode = stat.S_IMODE(target.stat().st_mode) if target.exists() else None
    temporary = target.with_name(f".warpsmith-{uuid.uuid4()}.tmp")

    def create(name: str, flags: int) -> int:
        return os.open(name, flags, 0o666 if mode is None else mode)

    try:
        with open(temporary, "xb", opener=create) as file:
            if mode is not None:
                temporary.chmod(mode)
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def write(destination: Any, pieces: Iterable[Piece]) -> None:
    if isinstance(destination, str | os.PathLike):
        replace_file(destination, pieces)
        return
    _check_stream(destination, "write", "save takes a path")
    for piece in pieces:
        rest = memoryview(piece)
        while rest:
            # A raw stream may take only a part. Some others do not say how much they took.
            written = destination.write(rest)
            if written is None and isinstance(destination, io.RawIOBase):
                raise ArgumentError("save needs a stream that waits until it can take more.")
            rest = rest[len(rest) if written is None else written :]
