"""A sparse voxel hash of a point cloud."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

import numpy as np

from .._generated.mesh.launchers import AXIS_BITS, Kernels
from .._generated.mesh.lists import Job, count_up
from .._generated.mesh.voxels import (
    CONNECTIVITIES,
    POINTS_A_VOXEL,
    Voxels,
    axes_of,
    count_points,
    list_shared,
    number_voxels,
)
from .._runtime.checks import check_choice, check_number
from .._runtime.errors import ArgumentError
from .._runtime.open_device import DeviceChoice
from .._runtime.structure import Parameter
from .._slabhash.map import SlabHash
from .._snapshot.format import Columns
from .._snapshot.savable import Kind, Savable, Spec
from .._toolkit import Holder, Toolkit
from .job import open_job


def _new_table(job: Job, capacity: int) -> SlabHash:
    return SlabHash(key="i32", key_length=3, capacity=capacity, device=job.scratch.device)


class VoxelHash(Holder, Savable):
    """The voxels that a point cloud occupies. `from_points` makes one.

    Their ids count from 0, in the order of x, then y, then z. Points and voxels are rows of three.
    """

    _kind = Kind(
        "VoxelHash",
        {"voxel_size": Parameter("number", "", default=1, min=0.99e-20, max=1.01e20)},
        is_application=True,
    )

    def __init__(
        self, kernels: Kernels, kept: Toolkit, table: SlabHash, voxels: Voxels, size: float
    ) -> None:
        def free() -> None:
            kept.free()
            table.close()

        super().__init__(kernels.device, free)
        self._kernels = kernels
        self._table = table
        self._voxels = voxels
        self._size = size
        self._spec = {"voxel_size": size}

    @classmethod
    def from_points(
        cls, points: object, *, voxel_size: float, device: DeviceChoice | None = None
    ) -> VoxelHash:
        """Build one whose voxels have this edge. Voxel 0 starts at the origin."""
        size = float(np.float32(check_number("voxel_size", voxel_size, 1e-20, 1e20)))
        with open_job(device, points) as job:
            cloud = job.scratch.input("points", "f32", points, 3)
            count = len(cloud) // 3
            table = _new_table(job, count // POINTS_A_VOXEL)
            count_points(job, cloud, count, size, table.writer(merge="sum"))
            return cls._from_counts(job, table, size)

    @property
    def voxel_count(self) -> int:
        """The occupied voxels."""
        return self._voxels.count

    @property
    def voxel_size(self) -> float:
        """The edge of a voxel, rounded to `f32`."""
        return self._size

    def voxels(self, *, out: object = None) -> Any:
        """Return the coordinates of each voxel."""
        with self._job() as job:
            return self._pick(job, count_up(job, self.voxel_count), self.voxel_count, out)

    def counts(self, *, out: object = None) -> Any:
        """Return the number of points in each voxel."""
        count = self.voxel_count
        with self._job() as job:
            result = job.scratch.output("out", "u32", count, out)
            job.kernels.pick_counts(
                count, self._voxels.point_counts, count_up(job, count), result.target
            )
            return result.value

    def find(self, points: object, *, out: object = None) -> Any:
        """Return the id of each point's voxel, or -1 if that is empty."""
        with self._job() as job:
            cloud = job.scratch.input("points", "f32", points, 3)
            ids = job.scratch.output("out", "i32", len(cloud) // 3, out)
            job.kernels.find_points(len(cloud) // 3, cloud, self._size, self._table, ids.target)
            return ids.value

    def neighbours(
        self, voxels: object, *, connectivity: Literal[6, 18, 26] = 26, out: object = None
    ) -> Any:
        """Return a row of neighbours' ids for each of any voxels, with -1 for an empty one."""
        width = check_choice("connectivity", connectivity, CONNECTIVITIES)
        with self._job() as job:
            centres = job.scratch.input("voxels", "i32", voxels, 3)
            count = len(centres) // 3
            ids = job.scratch.output("out", "i32", count, out, width)
            job.kernels.find_neighbours(
                count, centres, axes_of(width), width, self._table, ids.target
            )
            return ids.value

    def intersect(self, other: VoxelHash, *, out: object = None) -> Any:
        """Return the coordinates of the voxels that both occupy: where two surfaces meet."""
        if not isinstance(other, VoxelHash) or other.voxel_size != self._size:
            raise ArgumentError(
                f"other must be a VoxelHash with the same voxel_size, {self._size}."
            )
        other._check()
        with self._job() as job:
            shared = list_shared(job, self._voxels, other._table)
            return self._pick(job, shared.items, shared.length, out)

    def __repr__(self) -> str:
        state = f"device={self.device.kind}{' closed' * self._closed}"
        return f"<VoxelHash voxels={self.voxel_count} {state}>"

    @contextmanager
    def _job(self) -> Iterator[Job]:
        with self._scratch() as scratch:
            yield Job(self._kernels, scratch)

    def _pick(self, job: Job, ids: object, count: int, out: object) -> Any:
        result = job.scratch.output("out", "i32", count, out, 3)
        job.kernels.pick_voxels(count, self._voxels.coordinates, ids, result.target)
        return result.value

    @classmethod
    def _from_counts(cls, job: Job, table: SlabHash, size: float) -> VoxelHash:
        count = len(table)
        entries = table.entries(out=(job.scratch.ints(3 * count), job.scratch.words(count)))
        kept = Toolkit(job.scratch.device)
        voxels = number_voxels(job, kept, Voxels(count, *entries), table)
        return cls(job.kernels, kept, table, voxels, size)

    def _contents(self) -> Columns:
        return {"voxels": self.voxels(), "counts": self.counts()}

    @classmethod
    def _column_types(cls, spec: Spec) -> dict[str, str]:
        return {"voxels": "i32", "counts": "u32"}

    @classmethod
    def _from_columns(cls, columns: Columns, options: Spec) -> VoxelHash:
        voxels, counts = columns.values()
        reach = 2 ** (AXIS_BITS - 1)
        if ((voxels < -reach) | (voxels >= reach)).any():
            raise ArgumentError("a voxel is over 2^22 from the origin.")
        with open_job(options["device"], voxels) as job:
            table = _new_table(job, len(counts))
            table.insert(voxels, counts)
            return cls._from_counts(job, table, float(np.float32(options["voxel_size"])))
