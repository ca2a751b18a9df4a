"""The reads of every multimap."""

from __future__ import annotations

from typing import Any, Protocol, TypeVar

from .._generated.multisplit.scratch import Scratch
from .._results import Groups
from .._runtime.call import Outputs, split_out
from .._runtime.structure import Memory
from .keyed import KeyedDriver, KeyedStructure


class MultiMapDriver(KeyedDriver, Protocol):
    def count(self, scratch: Scratch, keys: Memory, length: int, counts: Memory) -> None: ...

    def list(self, scratch: Scratch, keys: Memory, length: int, offsets: Memory) -> Any: ...

    def fetch(self, scratch: Scratch, listing: Any, values: Memory) -> object: ...


D = TypeVar("D", bound=MultiMapDriver)


class MultiMapStructure(KeyedStructure[D]):
    def count(self, keys: object, *, out: object = None) -> Any:
        """Return how many values each key has. `out` is `"device"`, or a uint32 array to fill."""
        call = self._call()
        queries = call.input("keys", self.key, keys)
        counts = call.output("out", "u32", queries.length, out)
        self._look(
            call,
            lambda scratch: self._driver.count(
                scratch, queries.memory(), queries.length, counts.memory()
            ),
        )
        return counts.value

    def find_all(self, keys: object, *, out: Outputs = None) -> Groups:
        """Return every value of each key, oldest first.

        `out` is `"device"`, or `(offsets, values)` arrays of exactly the right lengths to fill.
        """
        call = self._call()
        queries = call.input("keys", self.key, keys)
        out_offsets, out_values = split_out(out, Groups._fields)
        offsets = call.output("out.offsets", "u32", queries.length + 1, out_offsets)

        def fetch(scratch: Scratch) -> Groups:
            listing = self._driver.list(scratch, queries.memory(), queries.length, offsets.memory())
            values = self._value_output(call, listing.total, out_values)
            self._driver.fetch(scratch, listing, values.memory())
            return Groups(offsets.value, values.value)

        return self._look(call, fetch)
