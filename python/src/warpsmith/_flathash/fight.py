"""A static table, built in rounds of racing writes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

from .._generated.flathash.fight import FightSettings, FightTable, HashFightStats, open_fight
from .._generated.flathash.parameters import HASHFIGHT
from .._generated.multisplit.scratch import Scratch
from .._maps.keyed import KeyedStructure
from .._maps.structure import KeyType, StoredType, open_driver
from .._runtime.call import Call
from .._runtime.open_device import DeviceChoice
from .._runtime.structure import KernelCatalog
from .._snapshot.savable import Kind


class HashFight(KeyedStructure[FightTable]):
    """A map or set that is built once, and then only read. A repeated key keeps its last value.

    The other options are those of `FlatHash`.

    Args:
        slots_per_key: The slots of a round's subtable, for each key that is left.
        tail_size: Once about this many keys are left, they are sorted into the tail.
    """

    _kind = Kind("HashFight", HASHFIGHT)

    def __init__(
        self,
        keys: object,
        values: object = None,
        *,
        key: KeyType = "u32",
        value: StoredType | Literal["none"] = "u32",
        device: DeviceChoice = "auto",
        slots_per_key: float = 1.5,
        tail_size: int = 4096,
        seed: int = 0,
        kernels: KernelCatalog | None = None,
    ) -> None:
        opened, settings, table = open_driver(open_fight, FightSettings, HASHFIGHT, locals())
        self._spec = self._kind.spec_of(locals())
        super().__init__(opened, settings.key, settings.value, table)

        def prepare(call: Call) -> Callable[[Scratch], None]:
            batch = call.input("keys", self.key, keys)
            stored = self._value_input(call, batch, values)
            return lambda scratch: table.load(
                scratch, batch.memory(), batch.length, stored.memory()
            )

        self._load(prepare)

    def stats(self) -> HashFightStats:
        """Count the entries, the rounds, the tail and the memory."""
        return self._read(self._call(), self._driver.stats)
