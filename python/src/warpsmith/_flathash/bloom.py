"""A blocked Bloom filter."""

from __future__ import annotations

from typing import Any

from .._generated.flathash.bloom import Bloom, BloomSettings, BloomStats, bloom_shape, open_bloom
from .._generated.flathash.parameters import BLOOMFILTER
from .._maps.structure import KeyedResource, KeyType, open_driver
from .._runtime.open_device import DeviceChoice
from .._runtime.structure import KernelCatalog
from .._snapshot.format import Columns
from .._snapshot.savable import Kind, Spec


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

    _kind = Kind("BloomFilter", BLOOMFILTER, ("capacity", "false_positive_rate", "seed"))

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
        self._spec = self._kind.spec_of(locals())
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

    def _contents(self) -> Columns:
        call = self._call()
        bits = call.output("bits", "u32", self._driver.word_count(), None)
        self._read(call, lambda: self._driver.read_bits(bits.memory()))
        return {"bits": bits.value}

    @classmethod
    def _column_types(cls, spec: Spec) -> dict[str, str]:
        return {"bits": "u32"}

    @classmethod
    def _bytes_for(cls, spec: Spec) -> int:
        return bloom_shape(spec.get("capacity", 0), spec["false_positive_rate"]).bytes

    @classmethod
    def _from_columns(cls, columns: Columns, options: Spec) -> BloomFilter:
        loaded = cls(**options)
        call = loaded._call()
        bits = call.input("bits", "u32", columns["bits"])
        loaded._write(call, lambda: loaded._driver.write_bits(bits.memory(), bits.length))
        return loaded
