import importlib
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from support.process import run_node

import warpsmith


@pytest.mark.parametrize("dtype", ["uint32", "int32", "float32", "uint64", "int64"])
def test_sort_is_numpys_stable_sort(device, dtype):
    bits = np.random.default_rng(1).integers(0, 256, 1100 * 8, dtype=np.uint8).view(dtype)
    keys = np.concatenate([bits[:1100], bits[:200]])
    order = np.argsort(keys, kind="stable")
    got = warpsmith.sort(keys, values=np.arange(len(keys)), device=device)
    assert got.keys.dtype == dtype and got.keys.tobytes() == keys[order].tobytes()
    np.testing.assert_array_equal(got.values, order)
    np.testing.assert_array_equal(warpsmith.argsort(keys, device=device), order)


@settings(max_examples=8)
@given(data=st.data())
def test_multisplit_is_a_stable_sort_by_bucket(cpu, webgpu, cuda, data):
    buckets = data.draw(st.sampled_from([2, 200, 3000]))
    ids = data.draw(arrays(np.int64, st.integers(0, 1200), elements=st.integers(0, buckets - 1)))
    method = data.draw(st.sampled_from(["direct", "warp", "block"]))
    keys = np.arange(len(ids), dtype=np.uint32)
    for device in (cpu, webgpu, cuda):
        got = warpsmith.multisplit(
            keys, buckets=buckets, bucket_ids=ids, method=method, device=device
        )
        assert got.values is None
        np.testing.assert_array_equal(got.keys, np.argsort(ids, kind="stable"))
        np.testing.assert_array_equal(np.diff(got.offsets), np.bincount(ids, minlength=buckets))


def test_arrays_and_a_count_can_stay_on_the_device(device):
    keys = device.upload(np.array([59, 46, 6, 25, 3], np.uint32))
    got = warpsmith.multisplit(keys, splitters=[21], count=4, out="device")
    assert got.keys.read()[:4].tolist() == [6, 59, 46, 25]
    assert got.offsets.read().tolist() == [0, 1, 4]


def test_types_are_widened_but_never_rounded_unasked(cpu):
    assert warpsmith.sort([2**40, -1], device=cpu).keys.tolist() == [-1, 2**40]
    small = warpsmith.sort(np.array([1, -3], np.int8), descending=True, device=cpu).keys
    assert (small.dtype, small.tolist()) == (np.int32, [1, -3])
    with pytest.raises(TypeError, match="type='f32'"):
        warpsmith.sort(np.array([0.1]), device=cpu)
    assert warpsmith.sort(np.array([0.5, -1]), type="f32", device=cpu).keys.tolist() == [-1, 0.5]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "exactly one"),
        ({"buckets": 2, "bucket_ids": [0, 2]}, r"below buckets \(2\)"),
        ({"buckets": 3, "bits": (0, 1)}, "bits gives 2"),
        ({"splitters": [3, 1]}, "must ascend"),
        ({"buckets": 2, "bucket_of": lambda key: 0}, "--bucket-of"),
    ],
)
def test_bad_arguments_name_the_cause(cpu, options, message):
    with pytest.raises(warpsmith.WarpsmithError, match=message):
        warpsmith.multisplit([1, 2], device=cpu, **options)


def test_a_generated_bucket_function(webgpu, tmp_path, monkeypatch):
    flags = ["--buckets", "3", "--bucket-of", "(é) => é % 3", "--target", "wgsl,python"]
    cli = "packages/codegen/bin/warpsmith.js"
    result = run_node(cli, "generate", "multisplit", *flags, "--out", tmp_path / "by_three")
    assert result.returncode == 0, result.stderr
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    module = importlib.import_module("by_three")
    got = warpsmith.multisplit(
        range(7),
        type="u32",
        buckets=3,
        bucket_of=module.spec["bucket_of"],
        kernels=module.kernels,
        device=webgpu,
    )
    assert got.keys.tolist() == [0, 3, 6, 1, 4, 2, 5]
