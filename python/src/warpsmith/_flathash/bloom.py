"""A blocked Bloom filter."""

from __future__ import annotations

from typing import Any

from .._generated.flathash.bloom import Bloom, BloomSettings, BloomStats, open_bloom
from .._generated.flathash.parameters import BLOOMFILTER
from .._maps.structure import KeyedResource, KeyType, open_driver
from .._runtime.open_device import DeviceChoice
from .._runtime.structure import KernelCatalog


class BloomFilter(KeyedResource[Bloom]):
    """Never misses a key that was inserted, but claims a few that were not.

    Args:
        capacity: The distinct keys up to which it keeps its rate.
        false_positive_rate: The share of absent keys that it may report as present.
        key: The type of the keys.
        device: What `open_device` takes or returns. Every device gives the same answers.
        seed: The seed of the hash functions.
        kernels: From `warpsmith generate --target python`. Never needed.
    """

    def __init__(
        self,
        *,
        capacity: int | None = None,
        false_positive_rate: float = 0.01,
        key: KeyType = "u32",
        device: DeviceChoice = "auto",
        seed: int = 0,
        kernels: KernelCatalog | None = None,
    ) -> None:
        opened, settings, driver = open_driver(open_bloom, BloomSettings, BLOOMFILTER, locals())
        super().__init__(opened, settings.key, driver)

    def insert(self, keys: object) -> None:
        """Add the keys. Past its capacity, the false-positive rate rises."""
        self._change_keys(keys, self._driver.insert)

    def contains(self, keys: object, *, out: object = None) -> Any:
        """Return False for each key that is surely absent. `out` is `"device"`, or an array."""
        return self._flag_keys(keys, out, self._driver.contains)

    def clear(self) -> None:
        """Forget every key."""
        self._write(self._call(), self._driver.clear)

    def stats(self) -> BloomStats:
        """Give the size that the capacity and the rate led to."""
        return self._read(self._call(), self._driver.stats)

    def _has(self, key: int) -> bool:
        return bool(self.contains([key])[0])
