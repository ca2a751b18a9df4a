"""Batches that mix finds, inserts and erases."""

from __future__ import annotations

import enum
from typing import Protocol, TypeVar

from .._generated.maps import maps_groups as kernel
from .._generated.multisplit.scratch import Scratch
from .._results import Found
from .._runtime.call import Outputs
from .._runtime.structure import Memory
from .map import MapDriver, MapStructure


class Op(enum.IntEnum):
    """The codes of `apply`."""

    find = kernel.OP_FIND
    insert = kernel.OP_INSERT
    erase = kernel.OP_ERASE


class MixedDriver(MapDriver, Protocol):
    def apply(
        self,
        scratch: Scratch,
        ops: Memory,
        keys: Memory,
        length: int,
        values: Memory,
        results: Memory,
        found: Memory,
    ) -> None: ...


D = TypeVar("D", bound=MixedDriver)


class MixedStructure(MapStructure[D]):
    def apply(
        self, ops: object, keys: object, values: object = None, *, out: Outputs = None
    ) -> Found:
        """Run finds, inserts and erases (see `Op`) concurrently.

        Each key sees some serial order of its operations. `found` says whether the key was present
        just before each one took effect, and `values` has the value of each find that hit, else 0.
        `out` is as in `find`.
        """
        call = self._call()
        codes = call.input("ops", "u8", ops)
        batch_keys = self._key_input(call, keys, like=codes)
        batch_values = self._value_input(call, batch_keys, values)
        results, found = self._found_outputs(call, codes.length, out)
        self._change(
            call,
            lambda scratch: self._driver.apply(
                scratch,
                codes.memory(),
                batch_keys.memory(),
                codes.length,
                batch_values.memory(),
                results.memory(),
                found.memory(),
            ),
        )
        return Found(self._values_of(results), found.value)
