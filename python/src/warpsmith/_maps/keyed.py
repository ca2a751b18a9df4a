"""The reads of every map and multimap."""

from __future__ import annotations

from typing import Any, Protocol, TypeVar

from .._generated.multisplit.scratch import Scratch
from .._results import Entries, Found
from .._runtime.call import Call, Outputs, is_on_device, split_out
from .._runtime.device import Device
from .._runtime.errors import ArgumentTypeError
from .._runtime.operands import Operand
from .._runtime.structure import ArgumentError, Memory
from .._snapshot.format import Columns
from .structure import Structure


class KeyedDriver(Protocol):
    def find(
        self, scratch: Scratch, keys: Memory, length: int, values: Memory, found: Memory
    ) -> None: ...

    def contains(self, scratch: Scratch, keys: Memory, length: int, found: Memory) -> None: ...

    def entries(self, scratch: Scratch, keys: Memory, values: Memory) -> None: ...

    def size(self) -> int: ...

    def free(self) -> None: ...


D = TypeVar("D", bound=KeyedDriver)


class KeyedStructure(Structure[D]):
    def __init__(
        self, device: Device, key: str, value: str, driver: D, lengths: tuple[int, int] = (1, 1)
    ) -> None:
        super().__init__(device, key, driver, lengths[0])
        self._value_length = lengths[1]
        self._value = value

    @property
    def value(self) -> str:
        """The type of the values, or `"none"` in a set."""
        return self._value

    @property
    def key_length(self) -> int:
        """The numbers in a key."""
        return self._key_length

    @property
    def value_length(self) -> int:
        """The numbers in a value."""
        return self._value_length

    def find(self, keys: object, *, out: Outputs = None) -> Found:
        """Look up each key's value, which in a multimap is its oldest.

        `out` is `"device"`, for results that stay there, or `(values, found)` arrays to fill.
        """
        call = self._call()
        queries = self._key_input(call, keys)
        values, found = self._found_outputs(call, queries.length, out)
        self._look(
            call,
            lambda scratch: self._driver.find(
                scratch, queries.memory(), queries.length, values.memory(), found.memory()
            ),
        )
        return Found(self._values_of(values), found.value)

    def contains(self, keys: object, *, out: object = None) -> Any:
        """Return a bool for each key. `out` is `"device"`, or an array to fill."""
        return self._flag_keys(keys, out, self._driver.contains)

    def entries(self, *, out: Outputs = None) -> Entries:
        """Return every entry: in a hash table, in no particular order.

        A multimap keeps a key's values together, oldest first. `out` is `"device"`, or
        `(keys, values)` arrays of length `len(self)` to fill.
        """
        call = self._call()
        out_keys, out_values = split_out(out, Entries._fields)

        def gather(scratch: Scratch) -> Entries:
            size = self._driver.size()
            keys = call.output("out.keys", self.key, size, out_keys, self._key_length)
            values = self._value_output(call, size, out_values)
            self._driver.entries(scratch, keys.memory(), values.memory())
            return Entries(keys.value, self._values_of(values))

        return self._look(call, gather)

    def __len__(self) -> int:
        return self._read(self._call(), self._driver.size)

    def _contents(self) -> Columns:
        keys, values = self.entries()
        return {"keys": keys} if values is None else {"keys": keys, "values": values}

    def _has(self, key: Any) -> bool:
        return bool(self.contains([key])[0])

    def _types(self) -> str:
        return f"{super()._types()} value={self.value}"

    def _value_input(self, call: Call, keys: Operand, values: object) -> Operand:
        if self.value == "none":
            if values is None:
                return keys
            raise ArgumentTypeError(
                "values: a set takes none. Create the table with a `value` type to store them."
            )
        if values is None:
            raise ArgumentTypeError("values are missing. For a set, create it with value='none'.")
        return call.input("values", self.value, values, keys, self._value_length)

    def _value_output(self, call: Call, length: int, out: object) -> Operand:
        if self.value != "none":
            return call.output("out.values", self.value, length, out, self._value_length)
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
