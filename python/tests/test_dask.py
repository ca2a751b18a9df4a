"""On worker processes of this machine. The last test kills one."""

import json
import os
import signal
import threading
import time
from collections import Counter

import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster

import warpsmith
from warpsmith.dask import ShardedMap, ShardLostError


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=3, processes=True, **options) as cluster, Client(cluster) as opened:
        yield opened


def pairs(table):
    keys, values = da.compute(*table.entries())
    assert len(keys) == len(table)
    return dict(zip(keys.tolist(), values.tolist(), strict=True))


def test_calls_mean_what_a_loop_would(client):
    random = np.random.default_rng(1)
    keys, queries = random.integers(-300, 300, 3000), random.integers(-400, 400, 500)
    with ShardedMap(client, key="i64", device="cpu") as table:
        table.insert(da.from_array(keys, chunks=700), da.arange(3000, chunks=450))
        table.erase(keys[:20])
        model = {int(key): i for i, key in enumerate(keys) if key not in keys[:20]}
        assert pairs(table) == model
        assert min(table.sizes()) > len(model) / 4
        expected = [[model.get(key, 0) for key in queries], [key in model for key in queries]]
        assert [part.tolist() for part in table.find(queries)] == expected
        lazy = table.find(da.from_array(queries, chunks=(200,)))
        table.insert(queries, np.full(500, 9))
        assert isinstance(lazy.values, da.Array)
        assert [part.tolist() for part in da.compute(*lazy)] == expected
        assert table.find([]).found.tolist() == []
    with pytest.raises(warpsmith.ClosedError):
        len(table)


def test_dask_arrays_stay_off_the_client(client):
    here = os.getpid()

    def make(block):
        assert os.getpid() != here
        return block % 7

    keys = da.arange(1000, chunks=300).map_blocks(make, meta=np.empty(0, np.int64))
    with ShardedMap(client, structure=warpsmith.BTree, device="cpu") as table:
        table.insert(keys, da.ones(1000, dtype="u4"), merge="sum")
        assert pairs(table) == Counter(i % 7 for i in range(1000))
        assert table.contains(keys[keys > 4]).sum().compute() == sum(i % 7 > 4 for i in range(1000))


def test_a_set_of_long_keys(client):
    with ShardedMap(client, key="i32", key_length=3, device="cpu") as table:
        table.insert(da.from_array(np.arange(60).reshape(20, 3), chunks=(7, 2)), range(20))
        assert table.find([[57, 58, 59], [3, 4, 5]]).values.tolist() == [19, 1]
    with ShardedMap(client, value="none", device="cpu") as seen:
        seen.insert([4, 2])
        assert seen.find([2, 3]).found.tolist() == [True, False]


def test_bad_input_changes_no_shard(client):
    with ShardedMap(client, device="cpu") as table:
        with pytest.raises(warpsmith.ArgumentError, match="-1"):
            table.insert(da.from_array(np.array([1, 2, 3, -1]), chunks=1), [1, 2, 3, 4])
        with pytest.raises(warpsmith.ArgumentError, match="same length"):
            table.insert([1, 2], [1])
        assert len(table) == 0


def test_a_checkpoint_is_replaced_and_checked(client, tmp_path):
    with ShardedMap(client, workers=sorted(client.nthreads())[:2], device="cpu") as table:
        table.checkpoint(tmp_path)
        table.insert(range(100), range(100))
        table.checkpoint(tmp_path)
    assert len([*tmp_path.iterdir()]) == 3
    with ShardedMap.restore(tmp_path, client, device="cpu") as wider:
        assert (len(wider.workers), pairs(wider)) == (3, {i: i for i in range(100)})
    shard = next(tmp_path.glob("*-1.wsnap"))
    shard.write_bytes(shard.read_bytes()[:-9])
    with pytest.raises(warpsmith.SnapshotError, match=f"{shard.name}.*truncated"):
        ShardedMap.restore(tmp_path, client, device="cpu")
    manifest = tmp_path / "manifest.json"
    fields = json.loads(manifest.read_text())
    for change in [{"generation": "../x"}, {"sizes": fields["sizes"][:1]}]:
        manifest.write_text(json.dumps({**fields, **change}))
        with pytest.raises(warpsmith.SnapshotError, match="corrupted"):
            ShardedMap.restore(tmp_path, client)


def test_a_checkpoint_replaces_a_spoilt_manifest_but_not_another_program_s(client, tmp_path):
    manifest = tmp_path / "manifest.json"
    with ShardedMap(client, device="cpu") as table:
        table.insert([1], [2])
        manifest.write_text('{"name": "an app"}')
        with pytest.raises(warpsmith.ArgumentError, match="another folder"):
            table.checkpoint(tmp_path)
        assert [path.read_text() for path in tmp_path.iterdir()] == ['{"name": "an app"}']
        manifest.unlink()
        table.checkpoint(tmp_path)
        manifest.write_text("")
        table.checkpoint(tmp_path)
    with ShardedMap.restore(tmp_path, client, device="cpu") as again:
        assert pairs(again) == {1: 2}


def test_a_worker_killed_midway_is_an_error_that_names_its_shard(client, tmp_path):
    table = ShardedMap(client, device="cpu")
    table.insert(range(900), range(900))
    table.checkpoint(tmp_path / "saved")
    victim = client.run(os.getpid)[table.workers[1]]
    started, killed = tmp_path / "started", tmp_path / "killed"

    def stall(block):
        started.touch()
        while not killed.exists():
            time.sleep(0.01)
        return block

    def kill():
        while not started.exists():
            time.sleep(0.01)
        os.kill(victim, signal.SIGKILL)
        killed.touch()

    threading.Thread(target=kill, daemon=True).start()
    with pytest.raises(ShardLostError, match="Shard 1 ") as caught:
        table.find(da.arange(900, chunks=300).map_blocks(stall, meta=np.empty(0, np.int64)))
    assert (caught.value.shard, caught.value.worker) == (1, table.workers[1])
    for call in (lambda: table.contains([1]), lambda: table.checkpoint(tmp_path / "saved")):
        with pytest.raises(ShardLostError):
            call()
    table.close()
    survivors = [table.workers[0], table.workers[2]]
    with ShardedMap.restore(tmp_path / "saved", client, workers=survivors, device="cpu") as again:
        assert pairs(again) == {i: i for i in range(900)}
