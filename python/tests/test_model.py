"""Random sequences of calls on every device, against a dict."""

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import rule
from support.machines import FORMS, OPTIONS, OUTS, machine_for, map_machine_for, run, with_apply
from support.model import MultiMapModel

from warpsmith import (
    BucketList,
    CuckooHash,
    FlatHash,
    FlatMultiMap,
    PerfectHash,
    SlabHash,
    SlabMultiMap,
)


@pytest.mark.parametrize(
    ("key", "value"), [("u32", "u32"), ("i64", "f32"), ("i32", "i64"), ("u64", "none")]
)
def test_map(device, key, value):
    run(with_apply(map_machine_for(device, SlabHash, key, value), key, value), device)


@pytest.mark.parametrize(
    ("structure", "key", "value", "choices"),
    [
        (SlabMultiMap, "u32", "u32", OPTIONS),
        (SlabMultiMap, "i64", "f32", OPTIONS),
        (FlatMultiMap, "u32", "u32", [{}, {"max_load": 0.97}]),
        (BucketList, "i32", "i64", [{}, {"first_chunk": 3, "growth": 2}]),
    ],
)
def test_multimap(device, structure, key, value, choices):
    base, keys, pairs = machine_for(device, structure, MultiMapModel, key, value, choices)

    class Machine(base):
        @rule(pairs=pairs, form=FORMS)
        def insert(self, pairs, form):
            self.insert_pairs(pairs, form)

        @rule(method=st.sampled_from(["erase_one", "erase_all"]), keys=keys, form=FORMS)
        def erase(self, method, keys, form):
            self.compare(method, keys, form)

        @rule(method=st.sampled_from(["count", "find_all"]), keys=keys, form=FORMS, out=OUTS)
        def list_values(self, method, keys, form, out):
            self.compare(method, keys, form, out=out)

    run(Machine, device, share=2)


@pytest.mark.parametrize(
    ("preset", "key", "value"),
    [
        ("bucketed", "u32", "u32"),
        ("hive", "i32", "f32"),
        ("dycuckoo", "i32", "i32"),
        ("compact", "u32", "u32"),
        ("node", "u32", "f32"),
        ("twoLevel", "i64", "f32"),
    ],
)
def test_cuckoo(device, preset, key, value):
    choices = [{"preset": preset}, {"preset": preset, "bucket_count": 1, "grow_buckets": False}]
    machine = map_machine_for(device, CuckooHash, key, value, choices=choices, tidy="rehash")
    run(machine, device, share=2)


@pytest.mark.parametrize(("structure", "tidy"), [(FlatHash, "flush"), (PerfectHash, "stats")])
def test_flat_and_perfect(device, structure, tidy):
    choices = [{}, {"max_load": 0.8, "capacity": 100}]
    run(
        map_machine_for(device, structure, "i32", "f32", choices=choices, tidy=tidy),
        device,
        share=2,
    )
