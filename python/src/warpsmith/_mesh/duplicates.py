"""Searches for equal tuples."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

from .._generated.mesh.duplicates import HASHES, METHODS, Method, Tuples, list_external, search
from .._generated.mesh.launchers import AS_GIVEN, UNORDERED
from .._generated.mesh.lists import Job
from .._runtime.call import Outputs, split_out
from .._runtime.checks import check_boolean, check_choice, check_integer
from .._runtime.errors import ArgumentError
from .._runtime.open_device import DeviceChoice
from .job import open_job

MethodName = Literal["hashFight", "sort", "sortById"]
HashName = Literal["fnv", "morton", "xor"]


class Duplicates(NamedTuple):
    """For each tuple, the index of the first that equals it, and whether another does."""

    first: Any
    repeated: Any


def _method(job: Job, method: object, hash: object, points: object) -> Method:
    name, kind = check_choice("method", method, METHODS), check_choice("hash", hash, HASHES)
    if points is not None and kind != "morton":
        raise ArgumentError("points are only for the morton hash.")
    cloud = job.scratch.input("points", "f32", [] if points is None else points, 3)
    return Method(name, kind, cloud, len(cloud) // 3)


def external_faces(
    tetrahedra: object,
    *,
    method: MethodName = "hashFight",
    hash: HashName = "fnv",
    points: object = None,
    device: DeviceChoice | None = None,
    out: object = None,
) -> Any:
    """Return the faces that only one tetrahedron has, as rows of three vertex ids.

    Args:
        tetrahedra: Four ids a cell, flat or in rows.
        method: `"sort"` sorts hashes, and `"sortById"` the ids. Only the speed differs.
        points: For `"morton"`: x, y and z of each vertex. Without them, it interleaves the ids.
    """
    with open_job(device, tetrahedra) as job:
        cells = job.scratch.input("tetrahedra", "u32", tetrahedra, 4)
        listed = list_external(job, cells, len(cells) // 4, _method(job, method, hash, points))
        faces = job.scratch.output("out", "u32", listed.length, out, 3)
        job.kernels.write_faces(listed.length, cells, listed.items, faces.target)
        return faces.value


def find_duplicates(
    tuples: object,
    *,
    width: int,
    unordered: bool = True,
    method: MethodName = "hashFight",
    hash: HashName = "fnv",
    points: object = None,
    device: DeviceChoice | None = None,
    out: Outputs = None,
) -> Duplicates:
    """Find the equal tuples of 1 to 4 ids. The other options are those of `external_faces`.

    Args:
        unordered: Whether tuples are equal if they have the same ids in any order.
    """
    width = check_integer("width", width, 1, 4)
    form = UNORDERED if check_boolean("unordered", unordered) else AS_GIVEN
    out_first, out_repeated = split_out(out, Duplicates._fields)
    with open_job(device, tuples) as job:
        ids = job.scratch.input("tuples", "u32", tuples, width)
        count = len(ids) // width
        first = job.scratch.output("out.first", "u32", count, out_first)
        repeated = job.scratch.output("out.repeated", "bool", count, out_repeated)
        found = search(
            job, Tuples(ids, width, form, count), _method(job, method, hash, points), True
        )
        job.kernels.report_duplicates(
            count, found.repeated, found.firsts, first.target, repeated.target
        )
        return Duplicates(first.value, repeated.value)
