"""The slab hash as a multimap."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .._generated.multisplit.scratch import Scratch
from .._generated.slabhash.multimap import MultiMapStats
from .._generated.slabhash.open import open_multi_table
from .._generated.slabhash.parameters import SLABMULTIMAP
from .._results import Groups
from .._runtime.call import Outputs, split_out
from .._runtime.open_device import DeviceChoice
from .._runtime.structure import KernelCatalog, Memory
from .structure import Hash, KeyType, Schedule, SlabStructure, StoredType, open_driver


class SlabMultiMap(SlabStructure):
    """A hash table that keeps every value of a key, in the order they were inserted.

    It takes the options of `SlabHash`. `len` counts pairs.
    """

    def __init__(
        self,
        *,
        key: KeyType = "u32",
        value: StoredType = "u32",
        device: DeviceChoice = "auto",
        capacity: int | None = None,
        bucket_size: int | None = None,
        bucket_count: int | None = None,
        grow_buckets: bool = True,
        max_load: float = 0.8,
        max_bytes: int | None = None,
        hash: Hash = "murmur3",
        seed: int = 0,
        lanes: int = 32,
        schedule: Schedule = "auto",
        reorder: bool = False,
        kernels: KernelCatalog | None = None,
    ) -> None:
        opened, settings, table = open_driver(open_multi_table, SLABMULTIMAP, locals())
        super().__init__(opened, settings, table.directory, table.free)
        self._table = table

    def insert(self, keys: object, values: object) -> None:
        """Append each value to its key's. If it fails, nothing changes."""
        call = self._call()
        batch_keys = call.input("keys", self.key, keys)
        batch_values = call.input("values", self.value, values, like=batch_keys)
        self._change(
            call,
            lambda scratch: self._table.insert(
                scratch, batch_keys.memory(), batch_keys.length, batch_values.memory()
            ),
        )

    def count(self, keys: object, *, out: object = None) -> Any:
        """Return how many values each key has. `out` is `"device"`, or a uint32 array to fill."""
        call = self._call()
        queries = call.input("keys", self.key, keys)
        counts = call.output("out", "u32", queries.length, out)
        self._look(
            call,
            lambda scratch: self._table.count(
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
            listing = self._table.list(scratch, queries.memory(), queries.length, offsets.memory())
            values = self._value_output(call, listing.total, out_values)
            self._table.fetch(scratch, listing, values.memory())
            return Groups(offsets.value, values.value)

        return self._look(call, fetch)

    def erase_one(self, keys: object) -> None:
        """Remove a key's oldest value, once for each time that the key is in the batch."""
        self._erase(keys, self._table.erase_one)

    def erase_all(self, keys: object) -> None:
        """Remove every value of each key."""
        self._erase(keys, self._table.erase_all)

    def stats(self) -> MultiMapStats:
        """Count the pairs, the distinct keys and the memory."""
        return self._read(self._call(), self._table.stats)

    def _erase(self, keys: object, erase: Callable[[Scratch, Memory, int], None]) -> None:
        call = self._call()
        batch = call.input("keys", self.key, keys)
        self._change(call, lambda scratch: erase(scratch, batch.memory(), batch.length))

    def _find(
        self, scratch: Scratch, keys: Memory, length: int, values: Memory, found: Memory
    ) -> None:
        self._table.find(scratch, keys, length, values, found)

    def _entries(self, scratch: Scratch, keys: Memory, values: Memory) -> None:
        self._table.entries(scratch, keys, values)

    def _size(self) -> int:
        return self._table.items.size()

    def _clear(self) -> None:
        self._table.clear()

    def _flush(self) -> None:
        self._table.flush()
