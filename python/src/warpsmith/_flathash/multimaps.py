"""The two multimaps. Each keeps every value of a key, in the order they were inserted."""

from __future__ import annotations

from functools import partial

from .._generated.flathash.multimaps import open_lists, open_repeated
from .._generated.flathash.parameters import BUCKETLIST, FLATMULTIMAP
from .._generated.flathash.plan import Settings
from .._maps.multimap import DynamicMultiMap
from .._maps.structure import Hash, KeyType, Schedule, StoredType, open_driver
from .._runtime.checks import resolve_parameters
from .._runtime.open_device import DeviceChoice
from .._runtime.structure import KernelCatalog
from .._snapshot.savable import Kind
from .maps import Layout

_CHUNKS = {name: BUCKETLIST[name] for name in BUCKETLIST.keys() - FLATMULTIMAP.keys()}

_SETTINGS = partial(Settings, key_length=1, value_length=1)


class FlatMultiMap(DynamicMultiMap):
    """Each pair has a slot, which repeats the key. It takes the options of `FlatHash`."""

    _kind = Kind("FlatMultiMap", FLATMULTIMAP)

    def __init__(
        self,
        *,
        key: KeyType = "u32",
        value: StoredType = "u32",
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
        opened, settings, driver = open_driver(open_repeated, _SETTINGS, FLATMULTIMAP, locals())
        self._spec = self._kind.spec_of(locals())
        super().__init__(opened, settings.key, settings.value, driver)


class BucketList(DynamicMultiMap):
    """A key is stored once, and its values in chunks. The other options are those of `FlatHash`.

    Args:
        first_chunk: The fewest values that a chunk has room for.
        growth: A new chunk makes its list's room at least this many times its values.
    """

    _kind = Kind("BucketList", BUCKETLIST)

    def __init__(
        self,
        *,
        key: KeyType = "u32",
        value: StoredType = "u32",
        device: DeviceChoice = "auto",
        first_chunk: int = 1,
        growth: float = 1.1,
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
        opener = partial(open_lists, **resolve_parameters(_CHUNKS, locals()))
        opened, settings, driver = open_driver(opener, _SETTINGS, FLATMULTIMAP, locals())
        self._spec = self._kind.spec_of(locals())
        super().__init__(opened, settings.key, settings.value, driver)
