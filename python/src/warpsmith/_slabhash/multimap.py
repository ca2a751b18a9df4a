"""The slab hash as a multimap."""

from __future__ import annotations

from functools import partial

from .._generated.slabhash.open import open_multi_table
from .._generated.slabhash.parameters import SLABMULTIMAP
from .._generated.slabhash.plan import Settings
from .._maps.multimap import DynamicMultiMap
from .._maps.structure import Hash, KeyType, StoredType, open_driver
from .._runtime.open_device import DeviceChoice
from .._runtime.structure import KernelCatalog
from .._snapshot.savable import Kind
from .map import Schedule

_SETTINGS = partial(Settings, key_length=1, value_length=1)


class SlabMultiMap(DynamicMultiMap):
    """A hash table that keeps every value of a key, in the order they were inserted.

    It takes the options of `SlabHash`. `len` counts pairs.
    """

    _kind = Kind("SlabMultiMap", SLABMULTIMAP)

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
        workgroup_size: int = 128,
        schedule: Schedule = "auto",
        reorder: bool = False,
        kernels: KernelCatalog | None = None,
    ) -> None:
        opened, settings, driver = open_driver(open_multi_table, _SETTINGS, SLABMULTIMAP, locals())
        self._spec = self._kind.spec_of(locals())
        super().__init__(opened, settings.key, settings.value, driver)
