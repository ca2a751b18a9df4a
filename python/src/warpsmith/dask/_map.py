"""One table a worker, with each batch split by owner, as WarpCore does over GPUs."""

from __future__ import annotations

import inspect
import operator
import os
import threading
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dask.array as da
import numpy as np
from distributed import Client, Future, default_client

from .._generated.maps.merges import MERGES
from .._maps.map import Merge
from .._results import Entries, Found
from .._runtime.checks import check_choice, check_integer, describe
from .._runtime.errors import ArgumentError, ArgumentTypeError, ClosedError
from .._slabhash.map import SlabHash
from .._snapshot.savable import USUAL_MEMORY_LIMIT
from . import _tasks as tasks
from ._checkpoint import (
    Manifest,
    check_complete,
    read_manifest,
    read_shard,
    read_spec,
    replaced_files,
)
from ._cluster import Cluster
from ._tasks import STRUCTURES, Column

_FOUND = Column("found", "bool", 1)
_CHUNK_ROWS = 2**22


class ShardedMap:
    """A map or set with one shard on each worker. Each call returns when it has taken effect.

    Args:
        client: By default, the current one.
        structure: `SlabHash`, `CuckooHash`, `FlatHash`, `PerfectHash`, `BTree` or `Lsm`.
        workers: Their addresses. By default, all that are there now.
        options: Each shard's, such as `key`, `value` and `device`.
    """

    def __init__(
        self,
        client: Client | None = None,
        *,
        structure: type = SlabHash,
        workers: Sequence[str] | None = None,
        **options: Any,
    ) -> None:
        if structure not in STRUCTURES.values():
            names = ", ".join(STRUCTURES)
            raise ArgumentError(f"structure must be one of {names}, not {describe(structure)}.")
        self._structure = structure.__name__
        inspect.signature(structure).bind(**options)
        spec = STRUCTURES[self._structure]._kind.spec_of(options)
        self._columns = [
            Column(f"{name}s", spec[name], spec.get(f"{name}_length", 1))
            for name in ("key", "value")
            if spec[name] != "none"
        ]
        client = client or default_client()
        alive = sorted(client.nthreads())
        chosen = alive if workers is None else list(workers)
        if not chosen or not set(chosen) <= set(alive):
            raise ArgumentError(f"A map needs some of the cluster's workers, which are {alive}.")
        self._cluster = Cluster(client, chosen)
        self._turn = threading.RLock()
        self._closed = False
        try:
            self._on_shards(tasks.create, self._structure, options)
        except BaseException:
            self.close()
            raise

    @property
    def workers(self) -> list[str]:
        """The address of each shard's worker."""
        return [shard.worker for shard in self._cluster.shards]

    def insert(self, keys: object, values: object = None, *, merge: Merge = "last") -> None:
        """Store the pairs, with the result of a loop over them."""
        check_choice("merge", merge, MERGES)
        if (values is None) != (len(self._columns) == 1):
            raise ArgumentTypeError("A map takes values, and a set takes none.")
        arrays = [keys] if values is None else [keys, values]
        with self._call():
            self._write(self._chunks_of(arrays), tasks.insert, merge)

    def erase(self, keys: object) -> None:
        """Remove the keys that are there."""
        with self._call():
            self._write(self._chunks_of([keys]), tasks.erase)

    def find(self, keys: object) -> Found:
        """Return values and flags in query order: Dask arrays for Dask keys, and else NumPy's."""
        if len(self._columns) == 1:
            return Found(None, self.contains(keys))
        return Found(*self._ask(keys, tasks.find, [self._columns[1], _FOUND]))

    def contains(self, keys: object) -> Any:
        """Like `find`, for the flags alone."""
        return self._ask(keys, tasks.contains, [_FOUND])[0]

    def entries(self) -> Entries:
        """Return Dask arrays with a chunk for each shard."""
        cluster = self._cluster
        with self._call():
            listed = [cluster.on(shard, tasks.entries) for shard in cluster.shards]
            keys, *values = (
                cluster.as_array([cluster.anywhere(operator.getitem, x, i) for x in listed], column)
                for i, column in enumerate(self._columns)
            )
        return Entries(keys, values[0] if values else None)

    def sizes(self) -> list[int]:
        """Return the entries of each shard."""
        return self._on_shards(tasks.size)

    def __len__(self) -> int:
        return sum(self.sizes())

    def checkpoint(self, folder: str | os.PathLike[str]) -> None:
        """Save to a folder that all machines share, replacing its checkpoint atomically."""
        path = Path(folder).absolute()
        cluster = self._cluster
        with self._call():
            path.mkdir(parents=True, exist_ok=True)
            unwanted = replaced_files(path)
            manifest = Manifest(self._structure, uuid.uuid4().hex, [0] * len(cluster.shards))
            files = manifest.paths(path)
            try:
                saving = [
                    cluster.on(shard, tasks.save, files[shard.number]) for shard in cluster.shards
                ]
                sizes = cluster.finish(saving)
                if not all(map(os.path.exists, files)):
                    raise ArgumentError(f"The client and the workers do not share {path}.")
            except BaseException:
                _remove(files)
                raise
            manifest._replace(sizes=sizes).write(path)
            _remove(unwanted)

    @classmethod
    def restore(
        cls,
        folder: str | os.PathLike[str],
        client: Client | None = None,
        *,
        workers: Sequence[str] | None = None,
        memory_limit: int = USUAL_MEMORY_LIMIT,
        **options: Any,
    ) -> ShardedMap:
        """Load a checkpoint onto any number of workers. The options are those of `load`."""
        path = Path(folder).absolute()
        limit = check_integer("memory_limit", memory_limit, 1, 2**53 - 1)
        manifest = read_manifest(path)
        check_complete(manifest, path)
        name, files = manifest.structure, manifest.paths(path)
        # A shard's share differs with their number, so its old limit does not carry over.
        spec = {**read_spec(name, files[0], limit), "max_bytes": None, **options}
        restored = cls(client, structure=STRUCTURES[name], workers=workers, **spec)
        try:
            chunks = [
                restored._cluster.anywhere(
                    read_shard, name, file, size, restored._columns, spec, limit
                )
                for file, size in zip(files, manifest.sizes, strict=True)
            ]
            restored._write(chunks, tasks.insert, "last")
        except BaseException:
            restored.close()
            raise
        return restored

    def close(self) -> None:
        """Free the shards. Nothing else does, until their workers end."""
        with self._turn:
            was_open, self._closed = not self._closed, True
            if was_open and self._cluster.client.status == "running":
                self._cluster.client.run(tasks.drop, self._cluster.id, on_error="ignore")

    def __enter__(self) -> ShardedMap:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @contextmanager
    def _call(self) -> Iterator[None]:
        with self._turn:
            if self._closed:
                raise ClosedError("This ShardedMap has been closed.")
            self._cluster.check()
            yield

    def _on_shards(self, task: Callable[..., object], *arguments: object) -> list[Any]:
        cluster = self._cluster
        with self._call():
            return cluster.finish([cluster.on(shard, task, *arguments) for shard in cluster.shards])

    def _chunks_of(self, arrays: list[Any]) -> list[Any]:
        """Return each chunk's futures: of its keys, and of its values if there are any."""
        client = self._cluster.client
        arrays = [
            array if isinstance(array, da.Array) else column.convert(array)
            for column, array in zip(self._columns, arrays, strict=False)
        ]
        lazy = [array for array in arrays if isinstance(array, da.Array)]
        if any(array.ndim == 0 for array in lazy):
            raise ArgumentError("A Dask array must have a row for each key, and not be a scalar.")
        if any(np.isnan(array.shape[0]) for array in lazy) and len(arrays) > 1:
            raise ArgumentError("The chunks' sizes are unknown. Call compute_chunk_sizes() first.")
        if len(arrays) > 1 and len(arrays[0]) != len(arrays[1]):
            lengths = f"{len(arrays[0])} and {len(arrays[1])}"
            raise ArgumentError(f"keys and values must have the same length, but have {lengths}.")
        if lazy:
            ends = np.cumsum(lazy[0].chunks[0])[:-1]
        else:
            ends = np.arange(_CHUNK_ROWS, len(arrays[0]), _CHUNK_ROWS)

        def futures_of(array: Any) -> Any:
            if not isinstance(array, da.Array):
                return client.scatter(np.split(array, ends), hash=False)
            rows = {} if array is lazy[0] else {0: lazy[0].chunks[0]}
            whole_rows = dict.fromkeys(range(1, array.ndim), -1)
            if rows or whole_rows:
                array = array.rechunk({**rows, **whole_rows})
            return client.compute(list(array.to_delayed().ravel()))

        return [list(chunk) for chunk in zip(*map(futures_of, arrays), strict=True)]

    def _route(self, chunks: list[Any]) -> list[Future[Any]]:
        cluster = self._cluster
        count = len(cluster.shards)
        return [cluster.anywhere(tasks.route, chunk, self._columns, count) for chunk in chunks]

    def _write(self, chunks: list[Any], task: Callable[..., None], *arguments: object) -> None:
        cluster = self._cluster
        routed = self._route(chunks)
        # Routing checks the input, so a bad chunk is found before any shard changes.
        cluster.finish([cluster.anywhere(bool, chunk) for chunk in routed])
        steps: list[Future[Any]] = []
        for shard in cluster.shards:
            previous = None
            for chunk in routed:
                part = cluster.anywhere(tasks.part_of, chunk, shard.number)
                previous = cluster.on(shard, task, part, *arguments, previous)
                steps.append(previous)
        cluster.finish(steps)

    def _ask(self, keys: object, task: Callable[..., object], columns: list[Column]) -> list[Any]:
        cluster = self._cluster
        with self._call():
            fields: list[list[Future[Any]]] = [[] for _ in columns]
            for chunk in self._route(self._chunks_of([keys])):
                answers = [
                    cluster.on(shard, task, cluster.anywhere(tasks.part_of, chunk, shard.number))
                    for shard in cluster.shards
                ]
                order = cluster.anywhere(tasks.order_of, chunk)
                for i, field in enumerate(fields):
                    field.append(cluster.anywhere(tasks.in_order, order, answers, i))
            if isinstance(keys, da.Array):
                return [cluster.as_array(*pair) for pair in zip(fields, columns, strict=True)]
            return [np.concatenate(cluster.finish(field)) for field in fields]


def _remove(paths: list[str]) -> None:
    for path in paths:
        Path(path).unlink(missing_ok=True)
