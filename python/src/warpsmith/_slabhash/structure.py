"""The calls that the map and the multimap share."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Literal, TypeVar

from .._generated import slabhash
from .._generated.multisplit.scratch import Scratch
from .._generated.slabhash.plan import Settings
from .._generated.slabhash.table import SlabTable
from .._results import Entries, Found
from .._runtime.arrays.convert import scalar_key
from .._runtime.call import Call, Outputs, is_on_device, split_out
from .._runtime.checks import resolve_parameters
from .._runtime.device import Device
from .._runtime.open_device import DeviceChoice, open_device
from .._runtime.operands import Operand
from .._runtime.resource import Resource, merged_catalog
from .._runtime.structure import (
    ArgumentError,
    Backend,
    KernelCatalog,
    Memory,
    Parameter,
    WarpsmithError,
    catalog_in,
)

T = TypeVar("T")

KeyType = Literal["u32", "i32", "u64", "i64"]
StoredType = Literal["u32", "i32", "u64", "i64", "f32"]
Hash = Literal["murmur3", "xxhash", "fibonacci", "identity"]
Schedule = Literal["auto", "thread", "cooperative", "adaptive"]


@functools.cache
def _bundled_kernels() -> KernelCatalog:
    return catalog_in(Path(slabhash.__file__).parent / "kernels")


def open_driver(
    opener: Callable[[Backend, KernelCatalog, Settings], T],
    parameters: Mapping[str, Parameter],
    options: Mapping[str, Any],
) -> tuple[Device, Settings, T]:
    """Check a constructor's options, open their device, and start a driver on it."""
    settings = Settings(**resolve_parameters(parameters, options))
    catalog = merged_catalog(_bundled_kernels(), options["kernels"])
    choice: DeviceChoice = options["device"]
    device = open_device(choice)
    state = device._state
    return device, settings, state.run(lambda: opener(state.backend, catalog, settings))


class SlabStructure(Resource, ABC):
    def __init__(
        self, device: Device, settings: Settings, key_table: SlabTable, free: Callable[[], None]
    ) -> None:
        super().__init__(device, free)
        self._settings = settings
        self._key_table = key_table

    @property
    def key(self) -> str:
        """The type of the keys."""
        return self._settings.key

    @property
    def value(self) -> str:
        """The type of the values, or `"none"` in a set."""
        return self._settings.value

    def find(self, keys: object, *, out: Outputs = None) -> Found:
        """Look up each key's value, which in a multimap is its oldest.

        `out` is `"device"`, for results that stay there, or `(values, found)` arrays to fill.
        """
        call = self._call()
        queries = call.input("keys", self.key, keys)
        values, found = self._found_outputs(call, queries.length, out)
        self._look(
            call,
            lambda scratch: self._find(
                scratch, queries.memory(), queries.length, values.memory(), found.memory()
            ),
        )
        return Found(self._values_of(values), found.value)

    def contains(self, keys: object, *, out: object = None) -> Any:
        """Return a bool for each key. `out` is `"device"`, or an array to fill."""
        call = self._call()
        queries = call.input("keys", self.key, keys)
        found = call.output("out", "bool", queries.length, out)

        def look_up(scratch: Scratch) -> None:
            batch = self._key_table.arrange(scratch, queries.memory(), queries.length)
            self._key_table.contains(batch, queries.length, found.memory())

        self._look(call, look_up)
        return found.value

    def entries(self, *, out: Outputs = None) -> Entries:
        """Return every entry, in no particular order.

        A multimap keeps a key's values together, oldest first. `out` is `"device"`, or
        `(keys, values)` arrays of length `len(self)` to fill.
        """
        call = self._call()
        out_keys, out_values = split_out(out, Entries._fields)

        def gather(scratch: Scratch) -> Entries:
            size = self._size()
            keys = call.output("out.keys", self.key, size, out_keys)
            values = self._value_output(call, size, out_values)
            self._entries(scratch, keys.memory(), values.memory())
            return Entries(keys.value, self._values_of(values))

        return self._look(call, gather)

    def clear(self) -> None:
        """Remove every entry, and return to the size that the table was created with."""
        self._write(self._call(), self._clear)

    def flush(self) -> None:
        """Compact the chains and return emptied slabs to the pool, as writes do when it pays."""
        self._write(self._call(), self._flush)

    def __len__(self) -> int:
        return self._read(self._call(), self._size)

    def __contains__(self, key: object) -> bool:
        self._check()
        whole = scalar_key(key, self.key)
        return whole is not None and bool(self.contains([whole])[0])

    def __repr__(self) -> str:
        try:
            state = f"size={len(self)}"
        except WarpsmithError:
            state = "closed" if self._closed else "unusable"
        types = f"key={self.key} value={self.value}"
        return f"<{type(self).__name__} {types} device={self.device.kind} {state}>"

    def _look(self, call: Call, body: Callable[[Scratch], T]) -> T:
        return self._read(call, lambda: self._with_scratch(body))

    def _change(self, call: Call, body: Callable[[Scratch], None]) -> None:
        self._write(call, lambda: self._with_scratch(body))

    def _with_scratch(self, body: Callable[[Scratch], T]) -> T:
        scratch = Scratch(self._device._state.backend)
        try:
            return body(scratch)
        finally:
            scratch.free()

    def _value_output(self, call: Call, length: int, out: object) -> Operand:
        if self.value != "none":
            return call.output("out.values", self.value, length, out)
        if out is not None and not is_on_device(out):
            raise ArgumentError("out.values must be None, since a set has no values.")
        # A set's kernels take values too, and never touch them.
        return call.output("out.values", "u32", 0)

    def _found_outputs(self, call: Call, length: int, out: object) -> tuple[Operand, Operand]:
        out_values, out_found = split_out(out, Found._fields)
        values = self._value_output(call, length, out_values)
        return values, call.output("out.found", "bool", length, out_found)

    def _values_of(self, values: Operand) -> Any:
        return None if self.value == "none" else values.value

    @abstractmethod
    def _find(
        self, scratch: Scratch, keys: Memory, length: int, values: Memory, found: Memory
    ) -> None: ...

    @abstractmethod
    def _entries(self, scratch: Scratch, keys: Memory, values: Memory) -> None: ...

    @abstractmethod
    def _size(self) -> int: ...

    @abstractmethod
    def _clear(self) -> None: ...

    @abstractmethod
    def _flush(self) -> None: ...
