"""The two-level table's multi-value and compacting forms, which are built once and only read."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, get_args

from .._generated.cuckoo.parameters import CUCKOO
from .._generated.cuckoo.runs import KeyRuns, RunsSettings, RunValues, open_runs
from .._generated.maps.modules import value_words_of
from .._generated.multisplit.scratch import Scratch
from .._maps.keyed import KeyedStructure
from .._maps.multimap import MultiMapStructure
from .._maps.structure import Hash, KeyType, StoredType, open_driver
from .._runtime.call import Call
from .._runtime.checks import check_choice
from .._runtime.device import Device
from .._runtime.open_device import DeviceChoice
from .._runtime.structure import KernelCatalog
from .._snapshot.format import Columns
from .._snapshot.savable import Kind

_PARAMETERS = {name: CUCKOO[name] for name in ("key", "hash", "seed")}


def _open(value: str, options: Mapping[str, Any]) -> tuple[Device, RunsSettings, KeyRuns]:
    return open_driver(
        lambda backend, catalog, spec: open_runs(backend, catalog, spec, value_words_of(value)),
        RunsSettings,
        _PARAMETERS,
        options,
    )


class CuckooMultiMap(MultiMapStructure[RunValues]):
    """Every value of each key, in the order given. The options are those of `CuckooHash`."""

    _kind = Kind(
        "CuckooMultiMap",
        {**_PARAMETERS, "value": replace(CUCKOO["value"], choices=get_args(StoredType))},
    )

    def __init__(
        self,
        keys: object,
        values: object,
        *,
        key: KeyType = "u32",
        value: StoredType = "u32",
        device: DeviceChoice = "auto",
        hash: Hash = "murmur3",
        seed: int = 0,
        kernels: KernelCatalog | None = None,
    ) -> None:
        opened, settings, runs = _open(check_choice("value", value, get_args(StoredType)), locals())
        self._spec = self._kind.spec_of(locals())
        super().__init__(opened, settings.key, value, RunValues(runs))

        def prepare(call: Call) -> Callable[[Scratch], None]:
            batch = call.input("keys", self.key, keys)
            stored = call.input("values", self.value, values, like=batch)
            return lambda scratch: runs.load(scratch, batch.memory(), batch.length, stored.memory())

        self._load(prepare)


class DenseIds(KeyedStructure[KeyRuns]):
    """Numbers the distinct keys from 0, in ascending order. `find` gives a key's id as its value.

    The options are those of `CuckooHash`.
    """

    _kind = Kind("DenseIds", _PARAMETERS)

    def __init__(
        self,
        keys: object,
        *,
        key: KeyType = "u32",
        device: DeviceChoice = "auto",
        hash: Hash = "murmur3",
        seed: int = 0,
        kernels: KernelCatalog | None = None,
    ) -> None:
        opened, settings, runs = _open("none", locals())
        self._spec = self._kind.spec_of(locals())
        super().__init__(opened, settings.key, "u32", runs)

        def prepare(call: Call) -> Callable[[Scratch], None]:
            batch = call.input("keys", self.key, keys)
            return lambda scratch: runs.load(
                scratch, batch.memory(), batch.length, scratch.words(0)
            )

        self._load(prepare)

    def keys_of(self, ids: object, *, out: object = None) -> Any:
        """Return the key of each id. An id that no key has is an error."""
        call = self._call()
        batch = call.input("ids", "u32", ids)
        keys = call.output("out", self.key, batch.length, out)
        self._look(
            call,
            lambda scratch: self._driver.keys_of(
                scratch, batch.memory(), batch.length, keys.memory()
            ),
        )
        return keys.value

    def _contents(self) -> Columns:
        # Building from the keys in the order of their ids gives those ids again.
        return {"keys": self.keys_of(range(len(self)))}
