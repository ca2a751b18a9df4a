"""Patterns prepared on a device."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any, Literal

import numpy as np

from .._generated.multisplit.scratch import Scratch
from .._generated.strmatch.bytes import check_pattern_length
from .._generated.strmatch.parameters import STRMATCH
from .._generated.strmatch.plan import Settings
from .._generated.strmatch.searcher import Occurrence, open_searcher
from .._generated.strmatch.window import DEFAULT_CHUNK_BYTES
from .._maps.structure import open_driver, with_scratch
from .._results import Occurrences
from .._runtime.arrays.elements import MAX_BATCH
from .._runtime.call import split_out
from .._runtime.errors import ArgumentError
from .._runtime.open_device import DeviceChoice
from .._runtime.operands import Operand
from .._runtime.resource import Resource
from .._runtime.structure import KernelCatalog, Parameter
from .._snapshot.format import Columns
from .._snapshot.savable import Kind, Savable, Spec
from .arguments import encoded, patterns_in
from .chunks import chunks_of

Method = Literal["twoStage", "rabinKarp", "rabinKarpShift", "cooperative", "hybrid"]


class Matcher(Resource, Savable):
    """One pattern, or a list of them. A string stands for its UTF-8, and offsets are in bytes.

    A text is a string, bytes, or an array of uint8 on the host or the device. Overlaps count.

    Args:
        patterns: A string or bytes, or a list of them.
        device: What `open_device` takes or returns.
        method: How candidates for one pattern are found. Every method verifies them.
        ignore_case: Whether ASCII letters match in either case.
        alphabet_bits: The bits of each byte that the skim keeps: 1, 2, 4 or 8.
        positions_per_thread: The starts over which a thread rolls one pattern's fingerprint.
        kernels: From `warpsmith generate --target python`. Needed only for `alphabet_bits` or
            `positions_per_thread`.
    """

    _kind = Kind(
        "Matcher", {**STRMATCH, "list": Parameter("boolean", "", default=False)}, ("list",)
    )

    def __init__(
        self,
        patterns: object,
        *,
        device: DeviceChoice = "auto",
        method: Method = "twoStage",
        ignore_case: bool = False,
        alphabet_bits: int | None = None,
        positions_per_thread: int = 32,
        kernels: KernelCatalog | None = None,
    ) -> None:
        copies, is_list = patterns_in(patterns)
        opener = partial(open_searcher, patterns=copies, is_list=is_list)
        opened, _, searcher = open_driver(opener, Settings, STRMATCH, locals())
        self._spec = self._kind.spec_of({**locals(), "list": is_list})
        self._patterns = [bytes(pattern) for pattern in copies]
        super().__init__(opened, searcher.free)
        self._searcher = searcher

    def find_all(self, text: object, *, out: object = None) -> Any:
        """Return the offsets of every match, ascending; for a list of patterns, `Occurrences`.

        `out` is `"device"`, or what to fill, of the length that `count` gives.
        """
        return self._list(text, MAX_BATCH, out)

    def count(self, text: object) -> int:
        """Return how many matches `find_all` would give."""
        return self._count(text, MAX_BATCH)

    def find_first(self, text: object) -> int | Occurrence:
        """Return the first match that `find_all` would give, or -1."""
        call = self._call()
        data = call.input("text", "u8", encoded("text", text))

        def seek(scratch: Scratch) -> Occurrence:
            return self._searcher.find_first(scratch, data.memory(), data.length)

        first = self._read(call, lambda: with_scratch(self._device, seek))
        return first if self._searcher.is_list else first.offset

    def find_in_stream(
        self, source: object, *, chunk_bytes: int = DEFAULT_CHUNK_BYTES
    ) -> Iterator[Any]:
        """Yield the matches of a binary file or an iterable of pieces: a batch for each chunk.

        Offsets are int64, and a batch may be empty.
        """
        for data, base, starts in chunks_of(source, self._searcher.lengths.longest, chunk_bytes):
            found = self._list(data, starts, None)
            if isinstance(found, Occurrences):
                yield Occurrences(found.offsets.astype(np.int64) + base, found.pattern_ids)
            else:
                yield found.astype(np.int64) + base

    def count_in_stream(self, source: object, *, chunk_bytes: int = DEFAULT_CHUNK_BYTES) -> int:
        """Return how many matches `find_in_stream` would give."""
        chunks = chunks_of(source, self._searcher.lengths.longest, chunk_bytes)
        return sum(self._count(chunk.data, chunk.starts) for chunk in chunks)

    def _count(self, text: object, end: int) -> int:
        call = self._call()
        data = call.input("text", "u8", encoded("text", text))

        def total(scratch: Scratch) -> int:
            return self._searcher.count(scratch, data.memory(), data.length, end)

        return self._read(call, lambda: with_scratch(self._device, total))

    def _list(self, text: object, end: int, out: object) -> Any:
        call = self._call()
        data = call.input("text", "u8", encoded("text", text))
        given = {"out": out}
        if self._searcher.is_list:
            names = [f"out.{field}" for field in Occurrences._fields]
            given = dict(zip(names, split_out(out, Occurrences._fields), strict=True))

        def write(scratch: Scratch) -> list[Operand]:
            found = self._searcher.list_matches(scratch, data.memory(), data.length, end)
            results = [call.output(name, "u32", found.total, to) for name, to in given.items()]
            self._searcher.write(scratch, found, results[0].memory(), results[-1].memory())
            return results

        values = [
            part.value for part in self._read(call, lambda: with_scratch(self._device, write))
        ]
        return Occurrences(*values) if self._searcher.is_list else values[0]

    def _contents(self) -> Columns:
        self._check()
        return {
            "lengths": np.array([len(pattern) for pattern in self._patterns], np.uint32),
            "bytes": np.frombuffer(b"".join(self._patterns), np.uint8),
        }

    @classmethod
    def _column_types(cls, spec: Spec) -> dict[str, str]:
        return {"lengths": "u32", "bytes": "u8"}

    @classmethod
    def _from_columns(cls, columns: Columns, options: Spec) -> Matcher:
        lengths, text = columns.values()
        is_list = options.pop("list")
        is_whole = lengths.sum(dtype=np.int64) == len(text) > 0 and lengths.all()
        if not is_whole or (not is_list and len(lengths) != 1):
            raise ArgumentError("its lengths are not those of its patterns.")
        check_pattern_length("its patterns", 1, len(text))
        patterns = np.split(text, lengths.cumsum(dtype=np.int64)[:-1])
        return cls(patterns if is_list else text, **options)
