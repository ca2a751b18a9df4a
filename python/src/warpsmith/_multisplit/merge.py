"""A stable merge."""

from __future__ import annotations

from .._generated.multisplit import merge as driver
from .._generated.multisplit.columns import Columns
from .._generated.multisplit.job import Column, Job, no_column
from .._results import Entries
from .._runtime.call import Outputs, is_on_device, split_out
from .._runtime.checks import check_boolean
from .._runtime.errors import ArgumentError, ArgumentTypeError
from .._runtime.open_device import DeviceChoice
from .._runtime.operands import Operand
from .._runtime.structure import KernelCatalog
from .columns import run_job
from .operation import NumberType, Operation


def merge(
    a: object,
    b: object,
    *,
    values: tuple[object, object] | None = None,
    descending: bool = False,
    type: NumberType | None = None,
    value_type: NumberType | None = None,
    count: object = None,
    device: DeviceChoice | None = None,
    out: Outputs = None,
    kernels: KernelCatalog | None = None,
) -> Entries:
    """Merge two arrays that are in `sort`'s order. Of equal keys, those of `a` come first.

    The arguments not listed are as in `sort`.

    Args:
        b: Converted to the type of `a`.
        values: Those of `a` and those of `b`, which are converted to the type of the first.
        descending: The order of both inputs, and so of the result.
        count: Use only this many items of `a`.
    """
    operation = Operation("a", a, type, count, device, kernels)
    call, keys_a = operation.call, operation.first
    descending = check_boolean("descending", descending)
    keys_b = call.input("b", operation.type, b)
    length = keys_a.length + keys_b.length
    out_keys, out_values = split_out(out, Entries._fields)
    values_a = values_b = values_out = None
    if values is not None:
        if not isinstance(values, tuple | list) or len(values) != 2:
            raise ArgumentTypeError("values must be (the values of a, the values of b).")
        values_a, element = operation.numbers(
            "values[0]", values[0], "value_type", value_type, keys_a
        )
        values_b = call.input("values[1]", element, values[1], keys_b)
        values_out = call.output("out.values", element, length, out_values)
    elif out_values is not None and not is_on_device(out_values):
        raise ArgumentError("out.values needs values.")
    keys_out = call.output("out.keys", operation.type, length, out_keys)

    def run(job: Job) -> None:
        def side(keys: Operand, carried: Operand | None) -> driver.Side:
            column = no_column(job) if carried is None else Column(carried.memory(), element)
            return driver.Side(Column(keys.memory(), operation.type), column, keys.length)

        first, second = side(keys_a, values_a), side(keys_b, values_b)
        moved = job.scratch.words(0) if values_out is None else values_out.memory()
        output = Columns(keys_out.memory(), moved)
        driver.merge(job, first, second, descending, output, job.scratch.words(1))

    run_job(operation, run)
    return Entries(keys_out.value, None if values_out is None else values_out.value)
