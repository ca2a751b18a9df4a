"""The flat and the perfect table, as maps or sets."""

from __future__ import annotations

from typing import Literal

from .._generated.flathash.parameters import FLATHASH, PERFECTHASH
from .._generated.flathash.plan import PerfectSettings, Settings
from .._generated.flathash.table import BucketMap, FlatStats, open_flat, open_perfect
from .._maps.map import MapStructure
from .._maps.structure import Hash, KeyType, Schedule, StoredType, open_driver
from .._runtime.open_device import DeviceChoice
from .._runtime.structure import KernelCatalog
from .._snapshot.savable import Kind

Layout = Literal["interleaved", "split"]


class FlatHash(MapStructure[BucketMap]):
    """A hash map, or with `value="none"` a set, by open addressing. It reserves no key.

    Args:
        key: The type of the keys.
        value: The type of the values.
        key_length: The numbers in a key, up to 4. A batch of longer keys is flat, or has rows.
        value_length: The numbers in a value, up to 16.
        device: What `open_device` takes or returns.
        layout: Whether a bucket holds its values too, or more keys, with the values apart.
        bucket_size: Slots in a bucket, from 1 to 32. By default, as many as fit a cache line.
        capacity: Entries to make room for at the start: a hint.
        max_load: The share of the slots above which the table grows, up to 0.99.
        max_bytes: The most memory that the table may hold between calls.
        hash: The hash function's name, or your own as text.
        seed: The seed of the hash function.
        lanes: Lanes that read a bucket together in the cooperative schedule.
        workgroup_size: On a GPU, the threads in a workgroup: 64, 128 or 256.
        schedule: On a GPU: the device's usual one, a thread a request, or cooperating lanes.
        kernels: From `warpsmith generate --target python`. Needed only where an option
            that changes the code is not the default.
    """

    _kind = Kind("FlatHash", FLATHASH)

    def __init__(
        self,
        *,
        key: KeyType = "u32",
        value: StoredType | Literal["none"] = "u32",
        key_length: int = 1,
        value_length: int = 1,
        device: DeviceChoice = "auto",
        layout: Layout = "interleaved",
        bucket_size: int | None = None,
        capacity: int | None = None,
        max_load: float = 0.6,
        max_bytes: int | None = None,
        hash: Hash = "murmur3",
        seed: int = 0,
        lanes: int = 32,
        workgroup_size: int = 128,
        schedule: Schedule = "auto",
        kernels: KernelCatalog | None = None,
    ) -> None:
        opened, settings, driver = open_driver(open_flat, Settings, FLATHASH, locals())
        lengths = (settings.key_length, settings.value_length)
        self._spec = self._kind.spec_of(locals())
        super().__init__(opened, settings.key, settings.value, driver, lengths)

    def increment(self, keys: object) -> None:
        """Add 1 to a key's value for each time that it is in the batch. A new key starts from 0."""
        self._change_keys(keys, self._driver.increment)

    def flush(self) -> None:
        """Place every entry again if there are tombstones, as inserts do when it pays."""
        self._write(self._call(), self._driver.flush)

    def stats(self) -> FlatStats:
        """Measure the table's size, load, tombstones and memory."""
        return self._read(self._call(), self._driver.stats)


class PerfectHash(MapStructure[BucketMap]):
    """A hash map or set in which every lookup, hit or miss, reads exactly one bucket.

    The options are those of `FlatHash`, but `max_load` is at most 0.8.
    """

    _kind = Kind("PerfectHash", PERFECTHASH)

    def __init__(
        self,
        *,
        key: KeyType = "u32",
        value: StoredType | Literal["none"] = "u32",
        device: DeviceChoice = "auto",
        bucket_size: int | None = None,
        capacity: int | None = None,
        max_load: float = 0.7,
        max_bytes: int | None = None,
        seed: int = 0,
        lanes: int = 32,
        workgroup_size: int = 128,
        schedule: Schedule = "auto",
        kernels: KernelCatalog | None = None,
    ) -> None:
        opened, settings, driver = open_driver(open_perfect, PerfectSettings, PERFECTHASH, locals())
        self._spec = self._kind.spec_of(locals())
        super().__init__(opened, settings.key, settings.value, driver)

    def stats(self) -> FlatStats:
        """Measure the table's size, load and memory."""
        return self._read(self._call(), self._driver.stats)
