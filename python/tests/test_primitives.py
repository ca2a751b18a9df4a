import numpy as np
import pytest
from numpy.testing import assert_array_equal

import warpsmith as ws

LENGTH = 1500
UFUNCS = {"sum": np.add, "min": np.minimum, "max": np.maximum}


def numbers(dtype, length=LENGTH, seed=1):
    rng = np.random.default_rng(seed)
    if dtype == np.float32:
        return (rng.integers(-64, 64, length) / 4).astype(dtype)
    return rng.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, length, dtype)


def same(actual, expected):
    assert_array_equal(actual, expected, strict=True)


@pytest.mark.parametrize("dtype", [np.uint32, np.float32, np.int64])
def test_folds(device, dtype):
    values = numbers(dtype)
    keys = np.sort(numbers(np.float32))
    distinct, heads = np.unique(keys, return_index=True)
    for op, ufunc in UFUNCS.items():
        folds = ufunc.accumulate(values, dtype=dtype)
        same(ws.scan(values, op=op, inclusive=True, device=device), folds)
        assert ws.reduce(values, op=op, device=device) == folds[-1].item()
        runs = ws.reduce_by_key(keys, values, op=op, device=device)
        same(runs.keys, distinct)
        same(runs.values, ufunc.reduceat(values, heads, dtype=dtype))
    same(ws.scan(values, device=device), np.cumsum(np.insert(values[:-1], 0, 0), dtype=dtype))


def test_compact_unique_and_gather(device):
    values = numbers(np.int64)
    mask = values % 3 == 0
    for flags in (mask, mask.tolist(), mask.astype(np.uint8), mask * 256, device.upload(mask)):
        same(ws.compact(values, flags, device=device), values[mask])
    same(ws.unique(np.sort(values % 99), device=device), np.unique(values % 99))
    same(ws.gather(values, values % LENGTH, device=device), values[values % LENGTH])
    same(ws.unique(values[:0], device=device), values[:0])


def test_histograms(device):
    floats = numbers(np.float32)
    expected = np.histogram(floats[floats < 8], 12, (-4, 8))[0].astype(np.uint32)
    same(ws.histogram(floats, bins=12, range=(-4, 8), device=device), expected)
    splitters = [-3, 0, 0, 2.25]
    expected = np.bincount(np.searchsorted(splitters, floats, "right")).astype(np.uint32)
    same(ws.histogram(floats, splitters=splitters, device=device), expected)
    wide = numbers(np.int64)
    expected = np.bincount([(key + 2**63) * 7 >> 64 for key in wide.tolist()]).astype(np.uint32)
    same(ws.histogram(wide, bins=7, range=(-(2**63), 2**63), device=device), expected)


def test_merge_is_stable(device):
    a, b = (np.sort(numbers(np.float32, seed=seed))[::-1] for seed in (1, 2))
    places = np.arange(2 * LENGTH)
    merged = ws.merge(a, b, values=np.split(places, 2), descending=True, device=device)
    order = np.argsort(-np.concatenate([a, b]), kind="stable")
    same(merged.keys, np.concatenate([a, b])[order])
    same(merged.values, order)


def test_segmented_sort(device):
    keys, offsets = numbers(np.float32), [0, 0, 3, 3, 1100, LENGTH]
    order = np.lexsort((keys, np.repeat(range(5), np.diff(offsets))))
    got = ws.segmented_sort(keys, offsets, values=range(LENGTH), device=device)
    same(got.keys, keys[order])
    same(got.values, order)


def test_results_and_counts_stay_on_the_device(device):
    keys = device.upload(np.array([4, 4, 5, 5, 5, 6], np.uint32))
    out, count = device.array("u32", 6), device.array("u32", 1)
    assert ws.unique(keys, count=5, out=(out, count)) is out
    assert count.read().tolist() == [2]
    assert ws.reduce(out, count=count, out="device").read().tolist() == [9]
    runs = ws.reduce_by_key(keys, keys, out="device")
    assert [array.read().tolist() for array in runs] == [[4, 5, 6], [8, 15, 6]]
    sums = np.zeros(6, np.uint32)
    ws.reduce_by_key(keys, keys, out=(out, sums, count))
    assert sums[: count.read()[0]].tolist() == [8, 15, 6]


@pytest.mark.parametrize(
    ("message", "function", "arguments", "options"),
    [
        ("op must be one of", ws.scan, [[1]], {"op": "mean"}),
        ("same length", ws.compact, [[1], [True, False]], {}),
        ("out needs an array", ws.unique, [[1]], {"out": (np.zeros(1, np.int64), None)}),
        ("indices must be below", ws.gather, [[1], [1]], {}),
        (r"indices\[0\] is -1", ws.gather, [[1], [-1]], {}),
        ("b must be in ascending order", ws.merge, [[1], [3, 2]], {}),
        ("values must be", ws.merge, [[1], [2]], {"values": [[1]]}),
        ("offsets must", ws.segmented_sort, [[1, 2], [0, 1]], {}),
        ("Give bins and range", ws.histogram, [[1]], {"bins": 2}),
        (r"range\[1\] must", ws.histogram, [[1]], {"bins": 2, "range": (1, 1)}),
        ("range must", ws.histogram, [[1]], {"bins": 2, "range": (0, np.inf), "type": "f32"}),
        ("splitters must ascend", ws.histogram, [[1]], {"splitters": [2, 1]}),
    ],
)
def test_bad_arguments(cpu, message, function, arguments, options):
    with pytest.raises(ws.ArgumentError, match=message):
        function(*arguments, device=cpu, **options)
