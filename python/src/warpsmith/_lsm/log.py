"""The log-structured merge tree as a map or a set."""

from __future__ import annotations

from typing import Literal

from .._generated.lsm.log import Log, LsmStats, open_log
from .._generated.lsm.parameters import LSM
from .._generated.lsm.plan import Settings
from .._maps.ordered import OrderedStructure
from .._maps.structure import KeyType, Schedule, StoredType, open_driver
from .._runtime.open_device import DeviceChoice
from .._runtime.structure import KernelCatalog
from .._snapshot.savable import Kind


class Lsm(OrderedStructure[Log]):
    """An ordered map, or with `value="none"` a set, whose writes are sorts and merges.

    Args:
        key: The type of the keys.
        value: The type of the values.
        device: What `open_device` takes or returns.
        fanout: The keys that each step of a level's search compares: 4, 8, 16 or 32.
        auto_cleanup: Whether writes drop tombstones and hidden entries when that pays.
        capacity: Entries to make room for at the start: a hint.
        max_bytes: The most memory that the map may hold between calls.
        lanes: Lanes that read a block together in the cooperative schedule.
        schedule: On a GPU: the device's usual one, a thread a request, or cooperating lanes.
        kernels: From `warpsmith generate --target python`. Needed only for a `fanout` or `lanes`
            other than the default.
    """

    _kind = Kind("Lsm", LSM)

    def __init__(
        self,
        *,
        key: KeyType = "u32",
        value: StoredType | Literal["none"] = "u32",
        device: DeviceChoice = "auto",
        fanout: int = 16,
        auto_cleanup: bool = True,
        capacity: int | None = None,
        max_bytes: int | None = None,
        lanes: int = 32,
        schedule: Schedule = "auto",
        kernels: KernelCatalog | None = None,
    ) -> None:
        opened, settings, driver = open_driver(open_log, Settings, LSM, locals())
        self._spec = self._kind.spec_of(locals())
        super().__init__(opened, settings.key, settings.value, driver)

    def cleanup(self) -> None:
        """Merge all levels into one, without tombstones or hidden entries, for quicker reads."""
        self._change(self._call(), self._driver.cleanup)

    def stats(self) -> LsmStats:
        """Measure the map's size, levels and memory."""
        return self._read(self._call(), self._driver.stats)
