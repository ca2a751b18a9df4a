"""Thread remapping."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._generated.mesh.lists import count_up
from .._multisplit.split import multisplit
from .._runtime.call import Outputs, split_out
from .._runtime.checks import check_integer
from .._runtime.open_device import DeviceChoice
from .job import open_job


class Branches(NamedTuple):
    """The elements of branch `b` are `order[offsets[b] : offsets[b + 1]]`, ascending."""

    order: Any
    offsets: Any


def group_by_branch(
    branches: object,
    *,
    branch_count: int = 2,
    device: DeviceChoice | None = None,
    out: Outputs = None,
) -> Branches:
    """Group elements by the branch, a bool or an integer, that each takes in a kernel.

    If thread `i` then works on `order[i]`, a warp diverges only where two branches meet.
    """
    count = check_integer("branch_count", branch_count, 1, 2**16)
    order, offsets = split_out(out, Branches._fields)
    first = branches[0] if isinstance(branches, list | tuple) and branches else None
    is_flags = isinstance(first, bool | np.bool_) or getattr(branches, "dtype", None) == np.bool_
    with open_job(device, branches) as job:
        given = np.asarray(branches).astype(np.uint32) if is_flags else branches
        ids = job.scratch.input("branches", "u32", given)
        split = multisplit(
            count_up(job, len(ids)),
            buckets=count,
            bucket_ids=ids,
            device=job.scratch.device,
            out=(order, None, offsets),
        )
        return Branches(split.keys, split.offsets)
