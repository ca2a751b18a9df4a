"""What runs on the workers. Tables stay in their processes, out of Dask's sight."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from distributed import Variable, get_client
from numpy.typing import NDArray

from .._btree.tree import BTree
from .._cuckoo.map import CuckooHash
from .._flathash.maps import FlatHash, PerfectHash
from .._lsm.log import Lsm
from .._maps.map import MapStructure
from .._multisplit.split import multisplit
from .._runtime.arrays.sources import check_not_raw, source_of, to_host
from .._runtime.errors import ArgumentError, DeviceError
from .._runtime.open_device import open_device
from .._slabhash.map import SlabHash
from .._snapshot.savable import Spec

Array = NDArray[Any]

STRUCTURES: dict[str, Any] = {
    structure.__name__: structure
    for structure in (SlabHash, CuckooHash, FlatHash, PerfectHash, BTree, Lsm)
}

_tables: dict[Shard, MapStructure[Any]] = {}


class ShardLostError(DeviceError):
    """The worker that held a shard has gone. `shard` is its number."""

    def __init__(self, shard: int, worker: str) -> None:
        super().__init__(
            f"Shard {shard} was lost with its worker, {worker}. Restore the map from a checkpoint."
        )
        self.shard = shard
        self.worker = worker

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.shard, self.worker)


class Shard(NamedTuple):
    map_id: str
    number: int
    worker: str

    def table(self) -> MapStructure[Any]:
        if self not in _tables:  # A new process has the old one's address.
            raise ShardLostError(self.number, self.worker)
        return _tables[self]


class Column(NamedTuple):
    """The type of the keys or of the values, and the numbers in each."""

    name: str
    type: str
    width: int

    def shape(self, length: float) -> tuple[Any, ...]:
        return (length,) if self.width == 1 else (length, self.width)

    def convert(self, data: Any) -> Array:
        """Check and convert by the rules of a table's own calls."""
        if self.width > 1 and np.shape(data)[1:] != (self.width,):
            raise ArgumentError(f"{self.name} must have {self.width} numbers a row.")
        flat = np.reshape(data, -1) if self.width > 1 else data
        check_not_raw(self.name, flat, self.type)
        backend = open_device("cpu")._state.backend
        array = to_host(self.name, source_of(self.name, flat, backend), self.type, backend)
        return array.reshape(self.shape(len(array) // self.width))


class Part(NamedTuple):
    keys: Array
    values: Array | None


class Routed(NamedTuple):
    """`order` has the place in the chunk of each item of the parts, end to end."""

    parts: list[Part]
    order: Array


def owners_of(keys: Array, shard_count: int) -> Array:
    """SplitMix64's finaliser. No table uses it, so a shard's keys still fill its buckets."""
    bits = np.zeros(len(keys), np.uint64)
    for word in np.atleast_2d(keys.T):
        bits ^= word.astype(np.uint64)
        bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        bits ^= bits >> np.uint64(31)
    return ((bits >> np.uint64(32)) * np.uint64(shard_count) >> np.uint64(32)).astype(np.uint32)


def route(chunks: Sequence[object], columns: Sequence[Column], shard_count: int) -> Routed:
    """Split a chunk by owner. Multisplit is stable, so equal keys keep their order."""
    keys, *values = (column.convert(chunk) for column, chunk in zip(columns, chunks, strict=False))
    if values and len(values[0]) != len(keys):
        raise ArgumentError(f"A chunk has {len(keys)} keys and {len(values[0])} values.")
    places = np.arange(len(keys), dtype=np.uint32)
    owners = owners_of(keys, shard_count)
    order, _, offsets = multisplit(places, bucket_ids=owners, buckets=shard_count, device="cpu")
    parts = [
        Part(keys[owned], values[0][owned] if values else None)
        for owned in np.split(order, offsets[1:-1])
    ]
    return Routed(parts, order)


def part_of(routed: Routed, shard: int) -> Part:
    return routed.parts[shard]


def order_of(routed: Routed) -> Array:
    return routed.order


def in_order(order: Array, answers: Sequence[Sequence[Array]], field: int) -> Array:
    joined = np.concatenate([answer[field] for answer in answers])
    ordered = np.empty_like(joined)
    ordered[order] = joined
    return ordered


def publish(array: Array, name: str) -> int:
    """Keep a result as plain data: redoing a lost task would ask a map that has changed."""
    client = get_client()
    Variable(name, client).set(client.scatter([array], hash=False, direct=True)[0])
    return len(array)


def create(shard: Shard, structure: str, options: Spec) -> None:
    _tables[shard] = STRUCTURES[structure](**options)


def drop(map_id: str) -> None:
    for shard in [shard for shard in list(_tables) if shard.map_id == map_id]:
        _tables.pop(shard).close()


def insert(shard: Shard, part: Part, merge: Any, _after: object) -> None:
    shard.table().insert(*part, merge=merge)


def erase(shard: Shard, part: Part, _after: object) -> None:
    shard.table().erase(part.keys)


def find(shard: Shard, part: Part) -> tuple[Any, ...]:
    return tuple(shard.table().find(part.keys))


def contains(shard: Shard, part: Part) -> tuple[Any, ...]:
    return (shard.table().contains(part.keys),)


def entries(shard: Shard) -> tuple[Any, ...]:
    return tuple(shard.table().entries())


def size(shard: Shard) -> int:
    return len(shard.table())


def save(shard: Shard, path: str) -> int:
    shard.table().save(path)
    return size(shard)
