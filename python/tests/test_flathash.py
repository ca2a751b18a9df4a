"""The iceberg set, HashFight and the Bloom filter. The others are in test_model.py."""

import inspect

import numpy as np
import pytest
from support.model import by_key, plain

import warpsmith
from warpsmith import ArgumentError, BloomFilter, CapacityError, FlatHash, HashFight, IcebergSet
from warpsmith._generated.flathash import parameters


@pytest.mark.parametrize(
    "name",
    [
        "FlatHash",
        "PerfectHash",
        "FlatMultiMap",
        "BucketList",
        "BloomFilter",
        "IcebergSet",
        "HashFight",
    ],
)
def test_the_signature_has_the_parameters_and_their_defaults(name):
    given = inspect.signature(getattr(warpsmith, name)).parameters
    table = getattr(parameters, name.upper().removesuffix("SET"))
    options = given.keys() - {"device", "kernels", "keys", "values"}
    assert {option: given[option].default for option in options} == {
        option: parameter.default for option, parameter in table.items()
    }


def test_counting_at_a_high_load(device):
    keys = np.random.default_rng(1).integers(0, 3000, 5000, np.uint32)
    with FlatHash(device=device, max_load=0.97) as counts:
        counts.increment(keys)
        assert counts.stats().load > 0.9
        assert plain(counts.find(range(3000)).values) == np.bincount(keys, minlength=3000).tolist()


def test_the_first_of_equal_keys_is_new(device):
    keys = np.random.default_rng(2).integers(0, 6000, 9000, np.uint64) * 22_906_492
    distinct, firsts = np.unique(keys, return_index=True)
    with IcebergSet(key="u64", key_bits=37, device=device) as seen:
        is_new = np.concatenate([seen.find_or_put(part) for part in np.split(keys, 2)])
        assert np.flatnonzero(is_new).tolist() == sorted(firsts)
        assert sorted(plain(seen.entries().keys)) == distinct.tolist()
        assert (int(keys[0]) in seen, 1 in seen) == (True, False)
        with pytest.raises(ArgumentError, match="key_bits is 37"):
            seen.insert([2**37])
    with IcebergSet(device=device, max_bytes=4096) as small:
        small.insert([1])
        with pytest.raises(CapacityError, match="max_bytes is 4096"):
            small.insert(range(5000))
        assert plain(small.entries().keys) == [1]


def test_hash_fight_keeps_the_last_value(device):
    keys = np.random.default_rng(3).integers(-900, 900, 3000).tolist()
    model = dict(zip(keys, range(3000), strict=True))
    with HashFight(keys, range(3000), key="i32", tail_size=20, device=device) as table:
        assert table.stats().rounds > 2
        assert plain(table.find(range(-999, 999)).values) == [
            model.get(k, 0) for k in range(-999, 999)
        ]
        assert by_key(plain(table.entries())) == [sorted(model), [model[k] for k in sorted(model)]]


def test_a_bloom_filter_keeps_its_rate(device):
    with BloomFilter(capacity=2000, false_positive_rate=0.02, device=device) as seen:
        seen.insert(range(2000))
        assert seen.contains(range(2000)).all()
        assert 0.02 / 1.3 < seen.contains(range(2000, 22_000)).mean() < 0.02 * 1.3
        seen.clear()
        assert 5 not in seen
