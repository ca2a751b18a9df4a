"""A compact set with a lockless find-or-put."""

from __future__ import annotations

from typing import Any, Literal

from .._generated.flathash.iceberg import IcebergStats, IcebergTable, open_iceberg
from .._generated.flathash.iceberg_shape import IcebergSettings
from .._generated.flathash.parameters import ICEBERG
from .._maps.keyed import KeyedStructure
from .._maps.structure import Schedule, open_driver
from .._runtime.open_device import DeviceChoice
from .._runtime.structure import KernelCatalog
from .._snapshot.savable import Kind


class IcebergSet(KeyedStructure[IcebergTable]):
    """A set that stores only part of each key. It grows, but has no erase.

    Every key is below 2 to the power `key_bits`, which is at most 48. The other options are those
    of `FlatHash`.
    """

    _kind = Kind("IcebergSet", ICEBERG)

    def __init__(
        self,
        *,
        key: Literal["u32", "u64"] = "u32",
        key_bits: int = 32,
        device: DeviceChoice = "auto",
        capacity: int | None = None,
        max_bytes: int | None = None,
        seed: int = 0,
        schedule: Schedule = "auto",
        kernels: KernelCatalog | None = None,
    ) -> None:
        opened, settings, driver = open_driver(open_iceberg, IcebergSettings, ICEBERG, locals())
        self._spec = self._kind.spec_of(locals())
        super().__init__(opened, settings.key, "none", driver)

    def find_or_put(self, keys: object, *, out: object = None) -> Any:
        """Add the keys, and return True for each that is new: of equal keys, only the first.

        If it fails, nothing changes. `out` is `"device"`, or an array to fill.
        """
        return self._flag_keys(keys, out, self._driver.find_or_put, writes=True)

    def insert(self, keys: object) -> None:
        """`find_or_put` without its result, which on a GPU saves work."""
        self._change_keys(keys, self._driver.insert)

    def clear(self) -> None:
        """Remove every key, and return to the size that the set was created with."""
        self._write(self._call(), self._driver.clear)

    def stats(self) -> IcebergStats:
        """Measure the set's size, load and memory."""
        return self._read(self._call(), self._driver.stats)
