"""Stable multisplit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from .._generated.multisplit import multisplit_split as kernel
from .._generated.multisplit.parameters import MULTISPLIT
from .._generated.multisplit.split import Rule, split
from .._runtime.call import Outputs, split_out
from .._runtime.checks import check_choice, check_integer
from .._runtime.errors import ArgumentError, ArgumentTypeError
from .._runtime.open_device import DeviceChoice
from .._runtime.operands import Operand
from .._runtime.structure import KernelCatalog
from .operation import Context, NumberType, Operation
from .pairs import Pairs, check_bits

_METHODS = {
    "direct": kernel.METHOD_DIRECT,
    "warp": kernel.METHOD_WARP,
    "block": kernel.METHOD_BLOCK,
}


class Split(NamedTuple):
    """Bucket `b` is `keys[offsets[b] : offsets[b + 1]]`. Without values, `values` is None."""

    keys: Any
    values: Any
    offsets: Any


@dataclass(frozen=True)
class _Source:
    code: int
    implied_buckets: int | None = None
    selector: Operand | None = None
    first_bit: int = 0
    bucket_of: str = ""


def _source(operation: Operation, name: str, value: object) -> _Source:
    if name == "bucket_ids":
        ids = operation.call.input(name, "u32", value, operation.first)
        return _Source(kernel.FROM_IDS, selector=ids)
    if name == "splitters":
        splitters = operation.call.input(name, operation.type, value)
        return _Source(kernel.FROM_SPLITTERS, splitters.length + 1, splitters)
    if name == "bits":
        first, end = check_bits(value, operation.type)
        return _Source(kernel.FROM_BITS, 1 << (end - first), first_bit=first)
    if not isinstance(value, str) or not value:
        raise ArgumentTypeError(
            "bucket_of must be the spec['bucket_of'] of a package from `npx warpsmith generate "
            "multisplit --bucket-of ... --target python`. Or compute bucket_ids with NumPy."
        )
    return _Source(kernel.FROM_FUNCTION, bucket_of=value)


def multisplit(
    keys: object,
    *,
    buckets: int | None = None,
    bucket_ids: object = None,
    splitters: object = None,
    bits: tuple[int, int] | None = None,
    bucket_of: str | None = None,
    values: object = None,
    method: Literal["direct", "warp", "block"] = "block",
    type: NumberType | None = None,
    value_type: NumberType | None = None,
    count: object = None,
    device: DeviceChoice | None = None,
    out: Outputs = None,
    kernels: KernelCatalog | None = None,
) -> Split:
    """Group the items by bucket, keeping their order. The arguments not listed are as in `sort`.

    Args:
        buckets: Needed with `bucket_ids` and `bucket_of`. The others imply it.
        bucket_ids: Each item's bucket.
        splitters: Ascending. A key's bucket is the number of splitters at or below it.
        bits: The bucket is bits `first` up to but not including `end` of the key, as stored.
        bucket_of: The function that `kernels` was generated with.
        method: On a GPU, whether items are grouped in each warp or block before they are written.
        out: `"device"`, or `(keys, values, offsets)` arrays to fill.
    """
    operation = Operation("keys", keys, type, count, device, kernels)
    code = _METHODS[check_choice("method", method, list(_METHODS))]
    sources = {
        "bucket_ids": bucket_ids,
        "splitters": splitters,
        "bits": bits,
        "bucket_of": bucket_of,
    }
    given = [name for name, value in sources.items() if value is not None]
    if len(given) != 1:
        named = " and ".join(given) or "none"
        raise ArgumentError(f"Give exactly one of {', '.join(sources)}, not {named}.")
    source = _source(operation, given[0], sources[given[0]])
    implied = source.implied_buckets
    most = int(MULTISPLIT["buckets"].max)
    total = check_integer("buckets", implied if buckets is None else buckets, 1, most)
    if implied not in (None, total):
        raise ArgumentError(f"buckets is {total}, but {given[0]} gives {implied}.")
    out_keys, out_values, out_offsets = split_out(out, Split._fields)
    pairs = Pairs(operation, values, value_type, out_keys, out_values)
    offsets = operation.call.output("out.offsets", "u32", total + 1, out_offsets)

    def run(c: Context) -> None:
        selector = c.scratch.words(0) if source.selector is None else source.selector.memory()
        rule = Rule(source.code, total, selector, source.first_bit, source.bucket_of)
        cargo, invalid = pairs.cargo(c.scratch), c.scratch.words(1)
        split(
            c.backend, c.catalog, c.scratch, c.length, rule, cargo, code, offsets.memory(), invalid
        )

    operation.run(run)
    return Split(*pairs.results(), offsets.value)
