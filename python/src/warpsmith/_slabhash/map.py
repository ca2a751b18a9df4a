"""The slab hash as a map or a set."""

from __future__ import annotations

from typing import Literal

from .._generated.slabhash.map import SlabMap
from .._generated.slabhash.open import open_map
from .._generated.slabhash.parameters import SLABHASH
from .._generated.slabhash.plan import Settings, slab_view
from .._generated.slabhash.slabhash_table import TableKernels
from .._generated.slabhash.table import SlabStats
from .._maps.map import Merge
from .._maps.mixed import MixedStructure
from .._maps.structure import Hash, KeyType, StoredType, open_driver
from .._maps.viewed import ViewedStructure
from .._runtime.checks import check_integer
from .._runtime.lending import Writer
from .._runtime.open_device import DeviceChoice
from .._runtime.structure import KernelCatalog
from .._snapshot.savable import Kind

Schedule = Literal["auto", "thread", "cooperative", "adaptive"]


class SlabHash(MixedStructure[SlabMap], ViewedStructure[SlabMap]):
    """A hash map, or with `value="none"` a set, that grows by itself and reserves no key or value.

    A batch is any one-dimensional array or list whose items the type holds exactly.

    Args:
        key: The type of the keys.
        value: The type of the values.
        key_length: The numbers in a key, up to 4. A batch of longer keys is flat, or has rows.
        value_length: The numbers in a value, up to 16.
        device: What `open_device` takes or returns.
        capacity: Entries to make room for at the start: a hint.
        bucket_size: Slots in a slab, from 1 to 32. By default, as many as fit 128 bytes on a GPU
            and 64 on a CPU.
        bucket_count: Buckets to start with. By default 16, or enough for the capacity.
        grow_buckets: Whether buckets are added as the table fills. If not, chains grow.
        max_load: The entries for each bucket slot at which buckets are added.
        max_bytes: The most memory that the table may hold between calls.
        hash: The hash function's name, or your own as text.
            `"identity"` suits only keys whose high bits are already random.
        seed: The seed of the hash function.
        lanes: Lanes that read a slab together in the cooperative schedule.
        workgroup_size: On a GPU, the threads in a workgroup: 64, 128 or 256.
        schedule: On a GPU: the device's usual one, a thread a request, cooperating lanes, or
            whichever suits the load.
        reorder: Whether large batches are sorted by bucket range before they are served.
        kernels: From `warpsmith generate --target python`. Needed only where an option
            that changes the code is not the default.
    """

    _kind = Kind("SlabHash", SLABHASH)

    def __init__(
        self,
        *,
        key: KeyType = "u32",
        value: StoredType | Literal["none"] = "u32",
        key_length: int = 1,
        value_length: int = 1,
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
        opened, settings, driver = open_driver(open_map, Settings, SLABHASH, locals())
        lengths = (settings.key_length, settings.value_length)
        self._spec = self._kind.spec_of(locals())
        super().__init__(opened, settings.key, settings.value, driver, lengths)
        self._offer(slab_view(settings, opened._state.backend.target), TableKernels.revision)

    def writer(self, *, merge: Merge = "last", inserts: int | None = None) -> Writer:
        """Return what to give your own kernel in place of the table.

        Args:
            merge: As for `insert`, but a launch's inserts have no order.
            inserts: The most that may wait for room. By default, one for each thread of the launch.
        """
        room = None if inserts is None else check_integer("inserts", inserts, 0, 2**30)
        return Writer(self, room, self._merge_code(merge))

    def stats(self) -> SlabStats:
        """Measure the table's size, load, chains and memory."""
        return self._look(self._call(), self._driver.table.stats)

    def flush(self) -> None:
        """Compact the chains and return emptied slabs to the pool, as writes do when it pays."""
        self._write(self._call(), self._driver.table.growth.flush)
