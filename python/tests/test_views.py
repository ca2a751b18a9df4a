"""Tables of vectors, and a user's kernels that call structures."""

import importlib
import sys
import threading

import numpy as np
import pytest
from support.process import run_node

import warpsmith


@pytest.fixture(scope="module")
def generate(tmp_path_factory):
    folder = tmp_path_factory.mktemp("views")

    def generated(name, *words):
        cli = "packages/codegen/bin/warpsmith.js"
        result = run_node(cli, "generate", *words, "--out", folder / name)
        assert result.returncode == 0, result.stderr
        importlib.invalidate_caches()
        return importlib.import_module(name)

    sys.path.insert(0, str(folder))
    yield generated
    sys.path.remove(str(folder))


@pytest.fixture(scope="module")
def own(generate):
    return generate("tables", "packages/codegen/test/kernels/tables.kernel.ts", "-t", "python")


def test_keys_of_several_numbers_are_rows(device):
    table = warpsmith.SlabHash(key="u64", key_length=2, device=device)
    table.insert(
        np.array([[1, 2**64 - 1], [2**64 - 1, 1], [1, 2**64 - 1]], np.uint64),
        [5, 6, 7],
        merge="sum",
    )
    assert table.find([(1, 2**64 - 1), (1, 1)]).values.tolist() == [12, 0]
    assert sorted(table.entries().keys.tolist()) == [[1, 2**64 - 1], [2**64 - 1, 1]]
    assert ((2**64 - 1, 1) in table, (-1, 1) in table) == (True, False)
    with pytest.raises(warpsmith.ArgumentError, match="2 numbers a row, not 3"):
        table.find(np.zeros((2, 3), int))


def test_vector_values_and_an_own_hash(generate, cpu):
    flags = [
        "--value",
        "f32",
        "--value-length",
        "2",
        "--hash",
        "(key) => key[0] % 7",
        "-t",
        "python,cpu",
    ]
    table = generate("vectors", "flathash", *flags).create(device=cpu)
    table.insert([7, 14, 7], [[1, -2], [3, 4], [0.5, 8]], merge="min")
    out = np.ones((3, 2), np.float32)
    assert table.find([14, 7, 0], out=(out, None)).values is out
    assert out.tolist() == [[3, 4], [0.5, -2], [0, 0]]


def test_a_kernel_inserts_and_the_table_grows(own, device):
    keys = np.arange(900, dtype=np.uint32) % 700
    table = warpsmith.SlabHash(device=device)
    taken = np.zeros(900, np.uint8)
    own.load(device=device).store(900, keys, 1, table.writer(merge="sum"), taken)
    assert table.find(range(700)).values.tolist() == np.bincount(keys, range(1, 901)).tolist()
    table.clear()
    with pytest.raises(warpsmith.CapacityError, match="more than 5 inserts"):
        own.load(device=device).store(700, keys, 1, table.writer(inserts=5), taken[:700])
    assert sorted(table.entries().keys) == np.flatnonzero(taken[:700]).tolist()


def test_threads_share_a_tree_and_two_tables(own, device):
    tree = warpsmith.BTree(key="i32", value="i64", device=device)
    tree.insert([-5, 2, 3], [-(2**40), 20, 30])
    voxels = warpsmith.SlabHash(key="i32", key_length=3, device=device)
    voxels.insert([(-5, 0, 4), (3, 0, -4), (9, 0, -10)], [1, 1, 1])
    matched = warpsmith.SlabHash(key="i64", value="none", device=device)
    join = own.load(device=device).join
    threads = [
        threading.Thread(target=join, args=(2, keys, tree, voxels, matched))
        for keys in ([-5, 2], [3, 9])
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(matched.entries().keys) == [-(2**40), 30]
    with pytest.raises(warpsmith.ArgumentError, match="voxels must be a SlabHash with the options"):
        join(1, [1], tree, matched, matched)
