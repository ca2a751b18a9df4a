"""Histograms of even bins, or of those between splitters."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._generated.multisplit.histogram import Range, histogram_of_range, histogram_of_splitters
from .._generated.multisplit.job import Job
from .._generated.multisplit.parameters import MULTISPLIT
from .._runtime.arrays.elements import RANGES
from .._runtime.checks import check_integer, check_number
from .._runtime.errors import ArgumentError, ArgumentTypeError
from .._runtime.open_device import DeviceChoice
from .._runtime.operands import Operand
from .._runtime.structure import KernelCatalog
from .columns import first_column, run_job
from .operation import NumberType, Operation

_LARGEST_FLOAT = float(np.finfo(np.float32).max)
_WORD = 1 << 32


def _check_range(ends: object, element: str) -> Range:
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise ArgumentTypeError("range must be (low, high).")
    if element == "f32":
        numbers = [check_number("range", end, -_LARGEST_FLOAT, _LARGEST_FLOAT) for end in ends]
        floats = np.array(numbers, np.float32)
        if floats[0] >= floats[1]:
            raise ArgumentError("range must be two numbers that ascend as float32.")
        low, high = floats.view(np.uint32).tolist()
    else:
        held = RANGES[element]
        low = check_integer("range[0]", ends[0], held.start, held.stop - 1)
        high = check_integer("range[1]", ends[1], low + 1, held.stop)
    return Range(low % _WORD, low // _WORD % _WORD, high % _WORD, high // _WORD % _WORD)


def histogram(
    keys: object,
    *,
    bins: int | None = None,
    range: tuple[float, float] | None = None,
    splitters: object = None,
    type: NumberType | None = None,
    count: object = None,
    device: DeviceChoice | None = None,
    out: object = None,
    kernels: KernelCatalog | None = None,
) -> Any:
    """Return, as uint32, the number of keys in each bin. The arguments not listed are as in `sort`.

    Args:
        bins: The number of equal parts to cut `range` into.
        range: `(low, high)`. Keys below `low` or from `high` up, and NaNs, are not counted.
        splitters: In place of both. Ascending; a key's bin is the number at or below it.
    """
    operation = Operation("keys", keys, type, count, device, kernels)
    if any((option is None) == (splitters is None) for option in (bins, range)):
        raise ArgumentError("Give bins and range, or else splitters alone.")
    most = int(MULTISPLIT["buckets"].max)
    rule: Range | Operand
    if splitters is None:
        rule = _check_range(range, operation.type)
        total = check_integer("bins", bins, 1, most)
    else:
        rule = operation.call.input("splitters", operation.type, splitters)
        total = check_integer("The bin count of splitters", rule.length + 1, 1, most)
    counts = operation.call.output("out", "u32", total, out)

    def run(job: Job) -> None:
        column = first_column(operation)
        if isinstance(rule, Range):
            histogram_of_range(job, column, total, rule, counts.memory())
        else:
            invalid = job.scratch.words(1)
            histogram_of_splitters(job, column, total, rule.memory(), counts.memory(), invalid)

    run_job(operation, run)
    return counts.value
