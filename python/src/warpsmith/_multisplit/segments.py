"""A stable sort of each segment of an array."""

from __future__ import annotations

from .._generated.multisplit import segments as driver
from .._generated.multisplit.job import Job
from .._results import Entries
from .._runtime.call import Outputs, split_out
from .._runtime.open_device import DeviceChoice
from .._runtime.structure import KernelCatalog
from .columns import run_job
from .operation import NumberType, Operation
from .pairs import Pairs
from .sort import ordering_of


def segmented_sort(
    keys: object,
    offsets: object,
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
    """Sort each segment on its own. The arguments not listed are as in `sort`.

    Args:
        offsets: Segment `s` is `keys[offsets[s] : offsets[s + 1]]`, and may be empty. The first
            offset is 0 and the last is the number of keys.
    """
    operation = Operation("keys", keys, type, count, device, kernels)
    ordering = ordering_of(descending, bits, operation.type)
    starts = operation.call.input("offsets", "u32", offsets)
    pairs = Pairs(operation, values, value_type, *split_out(out, Entries._fields))

    def run(job: Job) -> None:
        cargo, invalid = pairs.cargo(job.scratch), job.scratch.words(1)
        driver.segmented_sort(job, ordering, cargo, starts.memory(), starts.length, invalid)

    run_job(operation, run)
    return Entries(*pairs.results())
