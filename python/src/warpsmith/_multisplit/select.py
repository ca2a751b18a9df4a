"""Compact, unique and gather."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .._generated.multisplit import select as driver
from .._generated.multisplit.job import Column, Job, no_column
from .._runtime.arrays import views
from .._runtime.arrays.sources import source_of
from .._runtime.call import Outputs
from .._runtime.device_array import DeviceArray
from .._runtime.open_device import DeviceChoice
from .._runtime.structure import KernelCatalog
from .columns import CountedResults, first_column, run_job
from .operation import NumberType, Operation


def _flag_type(operation: Operation, flags: object) -> str:
    """Booleans and bytes are read as they lie. Other flags are converted to uint32."""
    if isinstance(flags, DeviceArray):
        dtype = flags.dtype
    else:
        source = source_of("flags", flags, operation.device._state.backend)
        if not isinstance(source, views.Column | views.CudaView):
            return "bool" if isinstance(next(iter(source), 0), bool | np.bool_) else "u32"
        dtype = source.items.dtype if isinstance(source, views.Column) else source.dtype
    return "bool" if dtype == np.bool_ else "u8" if dtype == np.uint8 else "u32"


def _keep(operation: Operation, flags: Callable[[Job], Column], out: Outputs) -> Any:
    results = CountedResults(operation, out, **{operation.first.name: operation.type})

    def run(job: Job) -> None:
        kept = driver.keep(job, first_column(operation), flags(job))
        kept.write(results.memories(kept.read_count)[0], results.count(job))

    run_job(operation, run)
    return results.values()[0]


def compact(
    values: object,
    flags: object,
    *,
    type: NumberType | None = None,
    count: object = None,
    device: DeviceChoice | None = None,
    out: Outputs = None,
    kernels: KernelCatalog | None = None,
) -> Any:
    """Return the values whose flag is set, in order. The arguments not listed are as in `sort`.

    Args:
        flags: Booleans, or integers that fit uint32, of which all but 0 are set.
        out: `"device"`, or `(values, count)`: an array of the input's length, and one of a single
            uint32 for the number kept.
    """
    operation = Operation("values", values, type, count, device, kernels)
    element = _flag_type(operation, flags)
    marks = operation.call.input("flags", element, flags, operation.first)
    return _keep(operation, lambda _: Column(marks.memory(), element), out)


def unique(
    keys: object,
    *,
    type: NumberType | None = None,
    count: object = None,
    device: DeviceChoice | None = None,
    out: Outputs = None,
    kernels: KernelCatalog | None = None,
) -> Any:
    """Return the first of each run of equal neighbouring keys. The arguments are as in `compact`.

    -0 equals +0, and all NaNs are equal.
    """
    return _keep(Operation("keys", keys, type, count, device, kernels), no_column, out)


def gather(
    values: object,
    indices: object,
    *,
    type: NumberType | None = None,
    count: object = None,
    device: DeviceChoice | None = None,
    out: object = None,
    kernels: KernelCatalog | None = None,
) -> Any:
    """Return `values[indices]`. The arguments not listed are as in `sort`.

    Args:
        indices: Each from 0 up to but not including the length of `values`.
        count: Use only this many of the indices.
    """
    operation = Operation("values", values, type, count, device, kernels)
    places = operation.call.input("indices", "u32", indices)
    result = operation.call.output("out", operation.type, places.length, out)

    def run(job: Job) -> None:
        column, invalid = first_column(operation), job.scratch.words(1)
        driver.gather(job, column, places.memory(), places.length, result.memory(), invalid)

    run_job(operation, run)
    return result.value
