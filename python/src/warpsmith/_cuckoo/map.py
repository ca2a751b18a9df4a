"""The cuckoo table as a map or a set."""

from __future__ import annotations

from typing import Literal

from .._generated.cuckoo.parameters import CUCKOO
from .._generated.cuckoo.plan import Settings
from .._generated.cuckoo.table import CuckooMap, CuckooStats, open_map
from .._maps.map import MapStructure
from .._maps.structure import Hash, KeyType, Schedule, StoredType, open_driver
from .._runtime.open_device import DeviceChoice
from .._runtime.structure import KernelCatalog
from .._snapshot.savable import Kind

Preset = Literal["bucketed", "hive", "dycuckoo", "compact", "node", "twoLevel"]


class CuckooHash(MapStructure[CuckooMap]):
    """A hash map, or with `value="none"` a set, that stays quick at high loads.

    Args:
        key: The type of the keys.
        value: The type of the values.
        device: What `open_device` takes or returns.
        preset: How keys are addressed, and how the table is resized. It also sets the defaults of
            `hash_count`, `eviction_bound`, `min_load`, `max_load` and `reorder_from`.
        key_bits: For the compact preset: every key is below 2 to this power.
        capacity: Entries to make room for at the start: a hint.
        bucket_size: Slots in a bucket, from 1 to 32.
        bucket_count: The buckets, chains or partitions to start with, and never to shrink below.
        grow_buckets: Whether the table is resized. If not, its stash or chains grow.
        hash_count: The buckets that a key may lie in, from 2 to 4.
        eviction_bound: The evictions after which an entry is stashed, or moves to the next node.
        min_load: The load below which the table shrinks.
        max_load: The load above which it grows.
        max_bytes: The most memory that the table may hold between calls.
        hash: The hash function's name, or your own as text.
            Only `"murmur3"` and `"xxhash"` give independent choices.
        seed: The seed of the hash function.
        lanes: Lanes that read a bucket together in the cooperative schedule.
        workgroup_size: On a GPU, the threads in a workgroup: 64, 128 or 256.
        schedule: On a GPU: the device's usual one, a thread a request, or cooperating lanes.
        reorder_from: The length from which a batch is sorted by bucket range.
        kernels: From `warpsmith generate --target python`. Needed only where an option
            that changes the code is not the default.
    """

    _kind = Kind("CuckooHash", CUCKOO)

    def __init__(
        self,
        *,
        key: KeyType = "u32",
        value: StoredType | Literal["none"] = "u32",
        device: DeviceChoice = "auto",
        preset: Preset = "bucketed",
        key_bits: int | None = None,
        capacity: int | None = None,
        bucket_size: int | None = None,
        bucket_count: int | None = None,
        grow_buckets: bool = True,
        hash_count: int | None = None,
        eviction_bound: int | None = None,
        min_load: float | None = None,
        max_load: float | None = None,
        max_bytes: int | None = None,
        hash: Hash = "murmur3",
        seed: int = 0,
        lanes: int = 32,
        workgroup_size: int = 128,
        schedule: Schedule = "auto",
        reorder_from: int | None = None,
        kernels: KernelCatalog | None = None,
    ) -> None:
        opened, settings, driver = open_driver(open_map, Settings, CUCKOO, locals())
        self._spec = self._kind.spec_of(locals())
        super().__init__(opened, settings.key, settings.value, driver)

    def rehash(self) -> None:
        """Place every entry again, which gives stashed ones another try and frees emptied nodes."""
        self._write(self._call(), self._driver.rehash)

    def stats(self) -> CuckooStats:
        """Measure the table's size, load, stash and memory."""
        return self._read(self._call(), self._driver.stats)
