"""A user's own kernels, through the package that is generated for them."""

import importlib
import sys

import numpy as np
import pytest
from support.process import run_node

import warpsmith


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    folder = tmp_path_factory.mktemp("custom")
    flags = "--bin-count 5 --bias -0.5 --negates --bin-of=(k)=>k>>>7 --total i64 --target python"
    cli = "packages/codegen/bin/warpsmith.js"
    source = "packages/codegen/test/kernels/own.kernel.ts"
    result = run_node(cli, "generate", source, *flags.split(), "--out", folder / "own_kernels")
    assert result.returncode == 0, result.stderr
    sys.path.insert(0, str(folder))
    yield importlib.import_module("own_kernels")
    sys.path.remove(str(folder))


@pytest.mark.parametrize("step", [1, 2])
@pytest.mark.parametrize("length", [0, 300])
def test_a_written_array_keeps_what_it_held(own, device, length, step):
    whole = np.arange(length * step, dtype=np.float32)
    expected = whole.copy()
    expected[::step] -= 2 * np.arange(length) + 0.5
    own.load(device=device).saxpy(length, 2, range(length), whole[::step])
    assert whole.tolist() == expected.tolist()


def test_a_record_is_a_dict_and_arrays_may_stay_on_the_device(own, device):
    kernels = own.load(device=device)
    totals = device.upload(np.array([-1, 2**40, -3, 4]))
    kernels.bump(9, {"totals": totals, "from_": 1, "doubles": False}, 2)
    kernels.bump(9, {"totals": totals, "from_": 0, "doubles": True}, count=3)
    assert totals.read().tolist() == [-2, 2**41 + 2, -4, 4]


def test_words_bytes_and_workgroups(own, device):
    kernels = own.load(device=device)
    flags = np.array([1, 2, 3], np.uint8)
    kernels.classify(3, [9, 9, 0, 0, 0, 9, 9, 9, 5], lambda_=5, flags=flags)
    assert flags.tolist() == [1, 7, 3]
    keys = np.random.default_rng(1).integers(2**32, size=2100, dtype=np.uint32)
    bins = np.full(5, 10, np.uint32)
    kernels.histogram(7, keys, 300, bins)
    assert bins.tolist() == (10 + np.bincount((keys >> 7) % 5)).tolist()


def test_a_wrong_argument_is_named_and_nothing_is_written(own, cpu):
    kernels = own.load(device=cpu)
    y = np.zeros(4, np.float32)
    totals = np.zeros(1, np.int64)
    for launch, message in [
        (lambda: kernels.saxpy(5, 1, range(5), y), "y has length 4, but a launch over 5 items"),
        (lambda: kernels.saxpy(4, 1, y, y), "y must not overlap x"),
        (lambda: kernels.saxpy(1, 1, y, [0]), "writes y, so it must be an array of float32"),
        (lambda: kernels.saxpy(1, 1, y, np.zeros(1)), "y must hold float32"),
        (lambda: kernels.saxpy(1, 1, y, np.frombuffer(bytes(4), np.float32)), "y is read-only"),
        (lambda: kernels.saxpy(1, "1", [1], y), "a must be a number"),
        (lambda: kernels.saxpy(-1, 1, [1], y), "count must be an integer"),
        (lambda: kernels.bump(1, totals, 1), "window must be a dict of totals, from_, doubles"),
        (lambda: kernels.bump(1, {"totals": totals, "from_": 0}, 1), "doubles.*True or False"),
        (lambda: kernels.classify(1, [1] * 4, 0, np.zeros(1, np.uint8)), "whole number of Words"),
    ]:
        with pytest.raises(warpsmith.WarpsmithError, match=message):
            launch()
    assert not y.any()
    assert not totals.any()


def test_the_package_has_the_constants_and_comments(own):
    assert own.constants["BIN_COUNT"] == 5
    assert own.Kernels.saxpy.__doc__ == 'y = a x + y, with a "quote", a \\ and a bias.'
