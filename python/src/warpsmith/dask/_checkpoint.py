"""A checkpoint is a snapshot for each shard, and a manifest that is written last."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import NamedTuple

from .._runtime.checks import is_integer
from .._runtime.errors import ArgumentError, SnapshotError
from .._snapshot.savable import Spec
from .._snapshot.streams import reading, replace_file
from ._tasks import STRUCTURES, Array, Column

_MANIFEST = "manifest.json"
_VERSION = 1
_MOST_MANIFEST_BYTES = 2**20


class Manifest(NamedTuple):
    structure: str
    generation: str
    sizes: list[int]

    def path_of(self, folder: Path, shard: int) -> Path:
        return folder / f"shard-{self.generation}-{shard}.wsnap"

    def paths(self, folder: Path) -> list[str]:
        return [str(self.path_of(folder, shard)) for shard in range(len(self.sizes))]

    def write(self, folder: Path) -> None:
        text = json.dumps({"version": _VERSION, **self._asdict()})
        replace_file(folder / _MANIFEST, [text.encode()])


def read_manifest(folder: Path) -> Manifest:
    path = folder / _MANIFEST
    with open(path, "rb") as file:
        text = file.read(_MOST_MANIFEST_BYTES)
    try:
        fields = json.loads(text)
        version = fields["version"]
        if version == _VERSION:
            found = Manifest(*(fields[name] for name in Manifest._fields))
            is_named = found.structure in STRUCTURES and re.fullmatch(
                "[0-9a-f]{32}", found.generation
            )
            if is_named and found.sizes and all(map(is_integer, found.sizes)):
                return found
    except (ValueError, TypeError, KeyError, RecursionError):
        version = _VERSION
    if version != _VERSION:
        raise SnapshotError(f"{path} has version {version!r}, and this release reads {_VERSION}.")
    raise SnapshotError(f"{path} is corrupted: it is not the manifest of a checkpoint.")


def replaced_files(folder: Path) -> list[str]:
    """Return the shards of the folder's checkpoint, and refuse to replace another manifest."""
    try:
        return read_manifest(folder).paths(folder)
    except FileNotFoundError:
        return []
    except SnapshotError as error:
        if any(folder.glob("shard-*.wsnap")):
            return []
        raise ArgumentError(
            f"{folder / _MANIFEST} is not a checkpoint's. Use another folder."
        ) from error


def check_complete(manifest: Manifest, folder: Path) -> None:
    """The manifest has no checksum, and the keys of a shard that it left out would be misses."""
    unlisted = manifest.path_of(folder, len(manifest.sizes))
    if unlisted.exists():
        raise SnapshotError(f"{folder / _MANIFEST} is corrupted: it does not list {unlisted}.")


def read_spec(structure: str, path: str, memory_limit: int) -> Spec:
    with reading(path) as reader:
        spec: Spec = STRUCTURES[structure]._check_header(reader.header(), memory_limit)
    return spec


def read_shard(
    structure: str, path: str, size: int, columns: list[Column], spec: Spec, memory_limit: int
) -> list[Array]:
    try:
        _, arrays = STRUCTURES[structure]._read_snapshot(path, memory_limit, spec)
    except SnapshotError as error:
        raise SnapshotError(f"{path}: {error}") from error
    pairs = list(zip(columns, arrays.values(), strict=True))
    if any(array.size != size * column.width for column, array in pairs):
        raise SnapshotError(f"{path} does not have the {size} entries that the manifest lists.")
    return [array.reshape(column.shape(size)) for column, array in pairs]
