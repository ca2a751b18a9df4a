"""Stable radix sorts."""

from __future__ import annotations

from typing import Any

from .._generated.multisplit import sort as driver
from .._generated.multisplit.plan import words_of
from .._results import Entries
from .._runtime.call import Outputs, split_out
from .._runtime.checks import check_boolean
from .._runtime.open_device import DeviceChoice
from .._runtime.structure import KernelCatalog
from .operation import NumberType, Operation
from .pairs import Pairs, check_bits


def ordering_of(descending: object, bits: object, element: str) -> driver.Ordering:
    first, end = (0, words_of(element) * 32) if bits is None else check_bits(bits, element)
    return driver.Ordering(check_boolean("descending", descending), first, end)


def sort(
    keys: object,
    *,
    values: object = None,
    descending: bool = False,
    bits: tuple[int, int] | None = None,
    type: NumberType | None = None,
    value_type: NumberType | None = None,
    count: object = None,
    device: DeviceChoice | None = None,
    out: Outputs = None,
    kernels: KernelCatalog | None = None,
) -> Entries:
    """Sort keys, and any values with them. Equal keys keep their order in either direction.

    Ascending, -0 comes before +0 and NaNs come last; descending, the reverse.

    Args:
        bits: Sort by bits `first` up to but not including `end` alone, which takes fewer passes.
        type: The type to convert the keys to. By default their own; a list's is `"i64"`.
        value_type: Likewise for the values.
        count: Use only this many items: a number, or an array of one that may be on the device.
        device: By default, that of `keys` if it is a `DeviceArray`, else `"auto"`.
        out: `"device"`, or `(keys, values)` arrays to fill.
    """
    operation = Operation("keys", keys, type, count, device, kernels)
    ordering = ordering_of(descending, bits, operation.type)
    pairs = Pairs(operation, values, value_type, *split_out(out, Entries._fields))
    operation.run(
        lambda c: driver.sort(
            c.backend, c.catalog, c.scratch, c.length, ordering, pairs.cargo(c.scratch)
        )
    )
    return Entries(*pairs.results())


def argsort(
    keys: object,
    *,
    descending: bool = False,
    bits: tuple[int, int] | None = None,
    type: NumberType | None = None,
    count: object = None,
    device: DeviceChoice | None = None,
    out: object = None,
    kernels: KernelCatalog | None = None,
) -> Any:
    """Return, as uint32, the positions of the keys in the order that `sort` gives."""
    operation = Operation("keys", keys, type, count, device, kernels)
    element, first = operation.type, operation.first
    ordering = ordering_of(descending, bits, element)
    order = operation.call.output("out", "u32", first.length, out)
    operation.run(
        lambda c: driver.argsort(
            c.backend,
            c.catalog,
            c.scratch,
            c.length,
            ordering,
            element,
            first.memory(),
            order.memory(),
        )
    )
    return order.value
