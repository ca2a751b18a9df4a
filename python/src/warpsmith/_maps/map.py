"""The calls of every map and set."""

from __future__ import annotations

from typing import Literal, Protocol, TypeVar

from .._generated.maps.merges import MERGES, vector_merge_code
from .._generated.multisplit.scratch import Scratch
from .._runtime.checks import check_choice
from .._runtime.errors import ArgumentTypeError
from .._runtime.structure import Memory
from .keyed import KeyedDriver, KeyedStructure

Merge = Literal["last", "first", "sum", "min", "max"]


class MapDriver(KeyedDriver, Protocol):
    def insert(
        self, scratch: Scratch, keys: Memory, length: int, values: Memory, merge: int
    ) -> None: ...

    def erase(self, scratch: Scratch, keys: Memory, length: int) -> None: ...

    def clear(self) -> None: ...


D = TypeVar("D", bound=MapDriver)


class MapStructure(KeyedStructure[D]):
    def insert(
        self,
        keys: object,
        values: object = None,
        *,
        merge: Merge = "last",
    ) -> None:
        """Add or update each key, as a loop over the batch would. If it fails, nothing changes.

        `merge` says how a new value joins the one that its key has; integer sums wrap. A set takes
        neither `values` nor `merge`.
        """
        call = self._call()
        code = self._merge_code(merge)
        batch = self._key_input(call, keys)
        batch_values = self._value_input(call, batch, values)
        self._change(
            call,
            lambda scratch: self._driver.insert(
                scratch, batch.memory(), batch.length, batch_values.memory(), code
            ),
        )

    def erase(self, keys: object) -> None:
        """Remove each key that is present."""
        self._change_keys(keys, self._driver.erase)

    def clear(self) -> None:
        """Remove every entry, and return to the size that the table was created with."""
        self._write(self._call(), self._driver.clear)

    def _merge_code(self, merge: object) -> int:
        chosen = check_choice("merge", merge, MERGES)
        if self.value == "none" and chosen != "last":
            raise ArgumentTypeError("merge: a set has no values to merge.")
        return vector_merge_code(chosen, self.value, self._value_length)
