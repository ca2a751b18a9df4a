"""The slab hash as a map or a set."""

from __future__ import annotations

import enum
from typing import Literal

from .._generated.multisplit.scratch import Scratch
from .._generated.slabhash import slabhash_table as kernel
from .._generated.slabhash.open import open_table
from .._generated.slabhash.parameters import SLABHASH
from .._generated.slabhash.table import SlabStats
from .._results import Found
from .._runtime.call import Call, Outputs
from .._runtime.checks import check_choice
from .._runtime.errors import ArgumentTypeError
from .._runtime.open_device import DeviceChoice
from .._runtime.operands import Operand
from .._runtime.structure import KernelCatalog, Memory
from .structure import Hash, KeyType, Schedule, SlabStructure, StoredType, open_driver

_MERGES = {
    "last": kernel.MERGE_LAST,
    "first": kernel.MERGE_FIRST,
    "sum": kernel.MERGE_SUM,
    "min": kernel.MERGE_MIN,
    "max": kernel.MERGE_MAX,
}


class Op(enum.IntEnum):
    """The codes of `SlabHash.apply`."""

    find = kernel.OP_FIND
    insert = kernel.OP_INSERT
    erase = kernel.OP_ERASE


class SlabHash(SlabStructure):
    """A hash map, or with `value="none"` a set, that grows by itself and reserves no key or value.

    A batch is any one-dimensional array or list whose items the type holds exactly.

    Args:
        key: The type of the keys.
        value: The type of the values.
        device: What `open_device` takes or returns.
        capacity: Entries to make room for at the start: a hint.
        bucket_size: Slots in a slab, from 1 to 32. By default, as many as fit 128 bytes on a GPU
            and 64 on a CPU.
        bucket_count: Buckets to start with. By default 16, or enough for the capacity.
        grow_buckets: Whether buckets are added as the table fills. If not, chains grow.
        max_load: The entries for each bucket slot at which buckets are added.
        max_bytes: The most memory that the table may hold between calls.
        hash: The hash function. `"identity"` suits only keys whose high bits are already random.
        seed: The seed of the hash function.
        lanes: Lanes that read a slab together in the cooperative schedule.
        schedule: On a GPU: the device's usual one, a thread a request, cooperating lanes, or
            whichever suits the load.
        reorder: Whether large batches are sorted by bucket range before they are served.
        kernels: From `warpsmith generate --target python`. Needed only for a `bucket_size`, `hash`
            or `lanes` other than the default.
    """

    def __init__(
        self,
        *,
        key: KeyType = "u32",
        value: StoredType | Literal["none"] = "u32",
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
        opened, settings, table = open_driver(open_table, SLABHASH, locals())
        super().__init__(opened, settings, table, table.free)
        self._table = table

    def insert(
        self,
        keys: object,
        values: object = None,
        *,
        merge: Literal["last", "first", "sum", "min", "max"] = "last",
    ) -> None:
        """Add or update each key, as a loop over the batch would. If it fails, nothing changes.

        `merge` says how a new value joins the one that its key has; integer sums wrap. A set takes
        neither `values` nor `merge`.
        """
        call = self._call()
        code = _MERGES[check_choice("merge", merge, list(_MERGES))]
        if self.value == "none" and merge != "last":
            raise ArgumentTypeError("merge: a set has no values to merge.")
        batch_keys = call.input("keys", self.key, keys)
        batch_values = self._value_input(call, batch_keys, values)

        def insert(scratch: Scratch) -> None:
            batch = self._table.arrange(scratch, batch_keys.memory(), batch_keys.length)
            self._table.insert(scratch, batch, batch_keys.length, batch_values.memory(), code)

        self._change(call, insert)

    def erase(self, keys: object) -> None:
        """Remove each key that is present."""
        call = self._call()
        batch_keys = call.input("keys", self.key, keys)

        def erase(scratch: Scratch) -> None:
            batch = self._table.arrange(scratch, batch_keys.memory(), batch_keys.length)
            self._table.erase(batch, batch_keys.length)

        self._change(call, erase)

    def apply(
        self, ops: object, keys: object, values: object = None, *, out: Outputs = None
    ) -> Found:
        """Run finds, inserts and erases (see `Op`) concurrently.

        Each key sees some serial order of its operations. `found` says whether the key was present
        just before each one took effect, and `values` has the value of each find that hit, else 0.
        `out` is as in `find`.
        """
        call = self._call()
        codes = call.input("ops", "u8", ops)
        batch_keys = call.input("keys", self.key, keys, like=codes)
        batch_values = self._value_input(call, batch_keys, values)
        results, found = self._found_outputs(call, codes.length, out)
        self._change(
            call,
            lambda scratch: self._table.apply(
                scratch,
                self._table.arrange(scratch, batch_keys.memory(), codes.length),
                codes.memory(),
                codes.length,
                batch_values.memory(),
                results.memory(),
                found.memory(),
            ),
        )
        return Found(self._values_of(results), found.value)

    def stats(self) -> SlabStats:
        """Measure the table's size, load, chains and memory."""
        return self._look(self._call(), self._table.stats)

    def _value_input(self, call: Call, keys: Operand, values: object) -> Operand:
        if self.value == "none":
            if values is None:
                return keys
            raise ArgumentTypeError(
                "values: a set takes none. Create the table with a `value` type to store them."
            )
        if values is None:
            raise ArgumentTypeError("values are missing. For a set, create it with value='none'.")
        return call.input("values", self.value, values, like=keys)

    def _find(
        self, scratch: Scratch, keys: Memory, length: int, values: Memory, found: Memory
    ) -> None:
        self._table.find(self._table.arrange(scratch, keys, length), length, values, found)

    def _entries(self, scratch: Scratch, keys: Memory, values: Memory) -> None:
        self._table.entries(scratch, keys, values)

    def _size(self) -> int:
        return self._table.size()

    def _clear(self) -> None:
        self._table.clear()

    def _flush(self) -> None:
        self._table.growth.flush()
