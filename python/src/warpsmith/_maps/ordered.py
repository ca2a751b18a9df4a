"""The calls of every ordered map."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

from .._generated.maps.ranges import (
    NO_LIMIT,
    USUAL_RESULT_BYTES,
    Addends,
    Ranges,
    ResultRoom,
    addends_of,
    check_sums,
    sum_type,
)
from .._generated.multisplit.scratch import Scratch
from .._results import InRange, Nearest
from .._runtime.arrays.elements import DTYPES
from .._runtime.call import Call, Outputs, split_out
from .._runtime.checks import check_integer
from .._runtime.errors import ArgumentTypeError
from .._runtime.number_type import number_type
from .._runtime.structure import Memory
from .map import MapDriver, MapStructure
from .structure import StoredType


class OrderedDriver(MapDriver, Protocol):
    def count(self, scratch: Scratch, ranges: Ranges, counts: Memory) -> None: ...

    def list(self, scratch: Scratch, ranges: Ranges, room: ResultRoom, offsets: Memory) -> Any: ...

    def fetch(self, scratch: Scratch, listing: Any, keys: Memory, values: Memory, /) -> None: ...

    def sum(self, scratch: Scratch, ranges: Ranges, addends: Addends) -> None: ...

    def neighbours(
        self,
        scratch: Scratch,
        keys: Memory,
        length: int,
        above: bool,
        keys_out: Memory,
        values: Memory,
        found: Memory,
        /,
    ) -> None: ...


D = TypeVar("D", bound=OrderedDriver)


class OrderedStructure(MapStructure[D]):
    def range(
        self,
        lo: object,
        hi: object,
        *,
        limit: int | None = None,
        max_bytes: int = USUAL_RESULT_BYTES,
        out: Outputs = None,
    ) -> InRange:
        """Return the entries from each `lo` to its `hi`, inclusive. Reversed bounds hold none.

        `limit` is the most entries of each range: to page, ask again from just past the last key.
        A result of over `max_bytes` is refused before it is allocated. `out` is `"device"`, or
        `(offsets, keys, values)` arrays of exactly the right lengths to fill.
        """
        call = self._call()
        most = NO_LIMIT if limit is None else check_integer("limit", limit, 0, NO_LIMIT)
        room = ResultRoom(
            self._device._state.backend,
            DTYPES[self.key].itemsize,
            0 if self.value == "none" else DTYPES[self.value].itemsize,
            check_integer("max_bytes", max_bytes, 1, 2**53 - 1),
        )
        length, ranges = self._ranges(call, lo, hi, most)
        out_offsets, out_keys, out_values = split_out(out, InRange._fields)
        offsets = call.output("out.offsets", "u32", length + 1, out_offsets)

        def fetch(scratch: Scratch) -> InRange:
            listing = self._driver.list(scratch, ranges(), room, offsets.memory())
            keys = call.output("out.keys", self.key, listing.total, out_keys)
            values = self._value_output(call, listing.total, out_values)
            self._driver.fetch(scratch, listing, keys.memory(), values.memory())
            return InRange(offsets.value, keys.value, self._values_of(values))

        return self._look(call, fetch)

    def count(self, lo: object, hi: object, *, out: object = None) -> Any:
        """Return how many entries each range has. `out` is `"device"`, or a uint32 array."""
        call = self._call()
        length, ranges = self._ranges(call, lo, hi, NO_LIMIT)
        counts = call.output("out", "u32", length, out)
        self._look(call, lambda scratch: self._driver.count(scratch, ranges(), counts.memory()))
        return counts.value

    def sum(
        self,
        lo: object,
        hi: object,
        *,
        column: object = None,
        column_type: StoredType | None = None,
        out: object = None,
    ) -> Any:
        """Return each range's sum: float32 for floats, otherwise exact in 64 bits or an error.

        With a `column`, add up the rows of it that the `u32` values name, rather than the values.
        """
        call = self._call()
        length, ranges = self._ranges(call, lo, hi, NO_LIMIT)
        element = self._addend_type(column, column_type)
        rows = None if column is None else call.input("column", element, column)
        sums = call.output("out", sum_type(element), length, out)

        def add_up(scratch: Scratch) -> None:
            memory, count = (scratch.words(0), 0) if rows is None else (rows.memory(), rows.length)
            addends = addends_of(scratch, element, rows is not None, memory, count, sums.memory())
            self._driver.sum(scratch, ranges(), addends)
            check_sums(self._device._state.backend, addends)

        self._look(call, add_up)
        return sums.value

    def successor(self, keys: object, *, out: Outputs = None) -> Nearest:
        """Return the nearest entry above each key. `out` is `"device"`, or arrays to fill."""
        return self._neighbours(keys, True, out)

    def predecessor(self, keys: object, *, out: Outputs = None) -> Nearest:
        """Return the nearest entry below each key. `out` is `"device"`, or arrays to fill."""
        return self._neighbours(keys, False, out)

    def _ranges(
        self, call: Call, lo: object, hi: object, limit: int
    ) -> tuple[int, Callable[[], Ranges]]:
        lows = call.input("lo", self.key, lo)
        highs = call.input("hi", self.key, hi, like=lows)
        return lows.length, lambda: Ranges(lows.memory(), highs.memory(), lows.length, limit)

    def _addend_type(self, column: object, stated: object) -> str:
        if column is None:
            if stated is not None:
                raise ArgumentTypeError("column_type needs a column.")
            if self.value == "none":
                raise ArgumentTypeError("sum: a set has no values to add up.")
            return self.value
        if self.value != "u32":
            raise ArgumentTypeError(f"column needs u32 values as row ids, not {self.value}.")
        return number_type("column", column, "column_type", stated, self.device)

    def _neighbours(self, given: object, above: bool, out: Outputs) -> Nearest:
        call = self._call()
        queries = call.input("keys", self.key, given)
        length = queries.length
        out_keys, out_values, out_found = split_out(out, Nearest._fields)
        keys = call.output("out.keys", self.key, length, out_keys)
        values = self._value_output(call, length, out_values)
        found = call.output("out.found", "bool", length, out_found)
        self._look(
            call,
            lambda scratch: self._driver.neighbours(
                scratch,
                queries.memory(),
                length,
                above,
                keys.memory(),
                values.memory(),
                found.memory(),
            ),
        )
        return Nearest(keys.value, self._values_of(values), found.value)
