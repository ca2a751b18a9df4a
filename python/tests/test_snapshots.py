import io
import json
import os
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import warpsmith
from warpsmith import SlabHash, SnapshotError

CHECKOUT = Path(__file__).parents[2]
FIXTURES = sorted((CHECKOUT / "test/snapshots/v1").glob("*.wsnap"))
TOP = 2**32 - 1
MAP = (lambda s: s.find([7, 0, TOP, 99, 1]), [[20, TOP, 0, 5, 0], [1, 1, 1, 1, 0]])
MULTI = (lambda s: s.find_all([7, 1, 0, TOP, 99]), [[0, 3, 3, 4, 5, 6], [30, 10, 20, TOP, 0, 5]])
ANSWERS = {
    **dict.fromkeys(["SlabHash", "CuckooHash", "FlatHash", "PerfectHash"], MAP),
    **dict.fromkeys(["BTree", "Lsm", "HashFight"], MAP),
    **dict.fromkeys(["SlabMultiMap", "FlatMultiMap", "BucketList", "CuckooMultiMap"], MULTI),
    "DenseIds": (lambda s: [s.keys_of(range(4))], [[0, 7, 99, TOP]]),
    "IcebergSet": (lambda s: [s.contains([7, 0, 2**20 - 1, 1])], [[1, 1, 1, 0]]),
    "BloomFilter": (lambda s: [s.contains([7, 0, TOP, 99, 1, 2])], [[1, 1, 1, 1, 0, 0]]),
    "SortedIndex": (lambda s: [s.lower_bound([-5, -4, 4, 5, 10])], [[0, 1, 1, 3, 4]]),
    "Matcher": (lambda s: s.find_all("xABcd"), [[1, 2], [0, 1]]),
    "Graph": (lambda s: [s.shortest_paths(0).distances], [[0, 0.5, 2.5, np.inf]]),
    "VoxelHash": (lambda s: [s.voxels(), s.counts()], [[[-1, 0, 6], [2, 2, 2]], [1, 2]]),
}


def forge(header, *arrays, version=1):
    """Written from the manual's table alone."""
    text = json.dumps(header).encode()
    data = bytes.fromhex("8957534e0d0a1a0a") + struct.pack("<II", version, len(text)) + text
    data += struct.pack("<I", zlib.crc32(data))
    for array in arrays:
        data += struct.pack(f"<{len(array)}I", *array) + bytes(len(array) % 2 * 4)
    return data + struct.pack("<I", zlib.crc32(data))


def header_of(spec, length=1):
    columns = [{"name": name, "type": "u32", "length": length} for name in ("keys", "values")]
    return {"structure": "SlabHash", "spec": spec, "columns": columns}


def one_pair(**spec):
    return forge(header_of(spec), [7], [8])


def load(source, **options):
    return SlabHash.load(source, device="cpu", **options)


def test_every_class_that_saves_has_a_fixture():
    savable = {name for name in warpsmith.__all__ if hasattr(getattr(warpsmith, name), "save")}
    assert savable == {path.stem for path in FIXTURES} == set(ANSWERS)


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.stem)
def test_version_1_opens_and_is_saved_again(cpu, path):
    ask, expected = ANSWERS[path.stem]
    old = getattr(warpsmith, path.stem).load(path, device=cpu)
    again = type(old).load(old.save(), device=cpu)
    for structure in (old, again):
        assert [part.tolist() for part in ask(structure)] == expected


def test_typescript_loads_what_python_saves(cpu, tmp_path):
    for path in FIXTURES:
        getattr(warpsmith, path.stem).load(path, device=cpu).save(tmp_path / path.name)
    program = """
        import { cases } from './test/snapshots/cases.ts';
        for (const { Class, name, check } of cases) {
          await check(await Class.load(`${process.argv[1]}/${name}.wsnap`, { device: 'cpu' }));
          console.log(name);
        }"""
    command = ["node", "--import", "tsx", "--input-type=module", "--eval", program, tmp_path]
    names = subprocess.run(command, cwd=CHECKOUT, stdout=subprocess.PIPE, text=True).stdout
    assert set(names.split()) == set(ANSWERS)


def test_one_device_loads_what_another_saved(cpu, device):
    table = SlabHash.load(one_pair(), device=device)
    table.insert([0], [TOP])
    assert SlabHash.load(table.save(), device=cpu).find([0, 7]).values.tolist() == [TOP, 8]


def test_long_keys_a_single_pattern_and_an_empty_graph(cpu):
    table = SlabHash(key="i32", key_length=3, device=cpu)
    table.insert([[1, -2, 3]], [4])
    assert load(table.save()).find([[1, -2, 3]]).values.tolist() == [4]
    matcher = warpsmith.Matcher.load(warpsmith.Matcher("ab", device=cpu).save(), device=cpu)
    assert matcher.find_all("xab").tolist() == [1]
    empty = warpsmith.Graph.from_edges([], [], vertex_count=3, device=cpu)
    assert warpsmith.Graph.load(empty.save(), device=cpu).vertex_count == 3


def test_tuning_without_kernels_gives_way():
    for spec in ({"bucketSize": 5}, {"hash": "(key) => 1"}, {"maxBytes": 1}):
        assert load(one_pair(**spec)).find([7]).values.tolist() == [8]


def test_streams_that_move_a_few_bytes_at_a_time():
    class Trickle(io.BytesIO):
        def read(self, size):
            return super().read(min(size, 3))

        def write(self, data):
            return super().write(data[:3])

    stream = Trickle()
    load(one_pair()).save(stream)
    stream.seek(0)
    assert 7 in load(stream)
    with pytest.raises(TypeError, match="binary mode"):
        load(io.StringIO())


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(_):
        raise OSError("No space left")

    path = tmp_path / "table"
    path.write_bytes(b"old")
    path.chmod(0o600)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fail)
        with pytest.raises(OSError, match="No space"):
            load(one_pair()).save(path)
    assert ([*tmp_path.iterdir()], path.read_bytes()) == ([path], b"old")
    load(one_pair()).save(path)
    assert (7 in load(path), path.stat().st_mode & 0o777) == (True, 0o600)


def test_every_truncation_and_changed_bit_is_refused():
    good = one_pair()
    for at in range(len(good)):
        for source in (good[:at], io.BytesIO(good[:at])):
            with pytest.raises(SnapshotError, match="truncated"):
                load(source)
        for bit in range(8):
            with pytest.raises(SnapshotError):
                load(good[:at] + bytes([good[at] ^ 1 << bit]) + good[at + 1 :])


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (b"key,value", "not a Warpsmith snapshot"),
        (forge(header_of({}), version=2), "version 2"),
        (one_pair() * 2, "more follows"),
        (one_pair(key="u64"), "columns"),
        (one_pair(device="cuda"), "device"),
        (one_pair(bucketCount=2**27), "memory_limit"),
        (forge(header_of({}, 2**50)), "memory_limit"),
        (io.BytesIO(forge(header_of({}, 2**28))), "truncated"),
        ((CHECKOUT / "test/snapshots/v1/BTree.wsnap").read_bytes(), "not a SlabHash"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(source, cause):
    with pytest.raises(SnapshotError, match=cause):
        load(source)


WILD = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=4,
)
FIELDS = st.sampled_from(["seed", "maxLoad", "bucketCount", "capacity", "maxBytes", "key", "hash"])


@settings(max_examples=400)
@given(
    WILD
    | st.dictionaries(FIELDS, WILD, max_size=2).map(header_of)
    | WILD.map(lambda length: header_of({}, length))
    | st.dictionaries(st.sampled_from([*header_of({})]), WILD).map(lambda x: header_of({}) | x)
)
def test_any_header_is_loaded_or_refused(header):
    try:
        table = load(forge(header, [7], [8]), memory_limit=2**24)
    except SnapshotError:
        return
    assert table.find([7]).values.tolist() == [8]
