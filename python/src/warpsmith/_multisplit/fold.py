"""Scan, reduce and reduce by key."""

from __future__ import annotations

from typing import Any, Literal, get_args

from .._generated.multisplit.fold import fold
from .._generated.multisplit.job import Column, Job, no_column
from .._results import Entries
from .._runtime.call import Outputs
from .._runtime.checks import check_boolean, check_choice
from .._runtime.open_device import DeviceChoice
from .._runtime.structure import KernelCatalog
from .columns import CountedResults, first_column, run_job
from .operation import NumberType, Operation

Operator = Literal["sum", "min", "max"]


def scan(
    values: object,
    *,
    op: Operator = "sum",
    inclusive: bool = False,
    type: NumberType | None = None,
    count: object = None,
    device: DeviceChoice | None = None,
    out: object = None,
    kernels: KernelCatalog | None = None,
) -> Any:
    """Return the fold of the values before each one. The arguments not listed are as in `sort`.

    The fold of no values is 0 for a sum, and otherwise the type's highest or lowest value.

    Args:
        op: Integer sums wrap. A NaN wins `"min"` and `"max"`, and -0 is below +0.
        inclusive: Each result includes its own value.
    """
    operation = Operation("values", values, type, count, device, kernels)
    op = check_choice("op", op, get_args(Operator))
    inclusive = check_boolean("inclusive", inclusive)
    result = operation.call.output("out", operation.type, operation.first.length, out)

    def run(job: Job) -> None:
        fold(job, first_column(operation), op, no_column(job)).scan(inclusive, result.memory())

    run_job(operation, run)
    return result.value


def reduce(
    values: object,
    *,
    op: Operator = "sum",
    type: NumberType | None = None,
    count: object = None,
    device: DeviceChoice | None = None,
    out: object = None,
    kernels: KernelCatalog | None = None,
) -> Any:
    """Return the fold of all values as a Python number, or in `out`, an array of one element.

    The arguments are as in `scan`.
    """
    operation = Operation("values", values, type, count, device, kernels)
    op = check_choice("op", op, get_args(Operator))
    result = operation.call.output("out", operation.type, 1, out)

    def run(job: Job) -> None:
        fold(job, first_column(operation), op, no_column(job)).reduce(result.memory())

    run_job(operation, run)
    return result.value.item() if out is None else result.value


def reduce_by_key(
    keys: object,
    values: object,
    *,
    op: Operator = "sum",
    type: NumberType | None = None,
    value_type: NumberType | None = None,
    count: object = None,
    device: DeviceChoice | None = None,
    out: Outputs = None,
    kernels: KernelCatalog | None = None,
) -> Entries:
    """Return the first key and the folded values of each run of equal neighbouring keys.

    Keys compare as in `unique`, `op` is as in `scan`, and the other arguments are as in `sort`.

    Args:
        out: `"device"`, or `(keys, values, count)`: arrays of the input's length, and one of a
            single uint32 for the number of runs.
    """
    operation = Operation("keys", keys, type, count, device, kernels)
    op = check_choice("op", op, get_args(Operator))
    folded, element = operation.numbers("values", values, "value_type", value_type, operation.first)
    results = CountedResults(operation, out, keys=operation.type, values=element)

    def run(job: Job) -> None:
        shares = fold(job, Column(folded.memory(), element), op, first_column(operation))
        runs = results.count(job)
        shares.count_runs(runs)
        shares.reduce_runs(*results.memories(lambda: job.backend.read_words(runs, 0, 1)[0]))

    run_job(operation, run)
    return Entries(*results.values())
