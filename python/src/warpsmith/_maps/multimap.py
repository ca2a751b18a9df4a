"""The calls of multimaps."""

from __future__ import annotations

from typing import Any, Protocol, TypeVar

from .._generated.maps.serials import MultiMapStats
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


class DynamicDriver(MultiMapDriver, Protocol):
    def insert(self, scratch: Scratch, keys: Memory, length: int, values: Memory) -> None: ...

    def erase_one(self, scratch: Scratch, keys: Memory, length: int) -> None: ...

    def erase_all(self, scratch: Scratch, keys: Memory, length: int) -> None: ...

    def clear(self) -> None: ...

    def flush(self) -> None: ...

    def stats(self) -> MultiMapStats: ...


class DynamicMultiMap(MultiMapStructure[DynamicDriver]):
    def insert(self, keys: object, values: object) -> None:
        """Append each value to its key's. If it fails, nothing changes."""
        call = self._call()
        batch_keys = call.input("keys", self.key, keys)
        batch_values = call.input("values", self.value, values, like=batch_keys)
        self._change(
            call,
            lambda scratch: self._driver.insert(
                scratch, batch_keys.memory(), batch_keys.length, batch_values.memory()
            ),
        )

    def erase_one(self, keys: object) -> None:
        """Remove a key's oldest value, once for each time that the key is in the batch."""
        self._change_keys(keys, self._driver.erase_one)

    def erase_all(self, keys: object) -> None:
        """Remove every value of each key."""
        self._change_keys(keys, self._driver.erase_all)

    def stats(self) -> MultiMapStats:
        """Count the pairs, the distinct keys and the memory."""
        return self._read(self._call(), self._driver.stats)

    def clear(self) -> None:
        """Remove every entry, and return to the size that the table was created with."""
        self._write(self._call(), self._driver.clear)

    def flush(self) -> None:
        """Reclaim the room of erased values, as writes do when it pays."""
        self._write(self._call(), self._driver.flush)
