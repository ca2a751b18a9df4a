"""The slab hash as a multimap."""

from __future__ import annotations

from .._generated.slabhash.multimap import MultiMapStats, MultiTable
from .._generated.slabhash.open import open_multi_table
from .._generated.slabhash.parameters import SLABMULTIMAP
from .._generated.slabhash.plan import Settings
from .._maps.multimap import MultiMapStructure
from .._maps.structure import Hash, KeyType, StoredType, open_driver
from .._runtime.open_device import DeviceChoice
from .._runtime.structure import KernelCatalog
from .map import Schedule


class SlabMultiMap(MultiMapStructure[MultiTable]):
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
        opened, settings, driver = open_driver(open_multi_table, Settings, SLABMULTIMAP, locals())
        super().__init__(opened, settings.key, settings.value, driver)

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
        """Compact the chains and return emptied slabs to the pool, as writes do when it pays."""
        self._write(self._call(), self._driver.flush)
