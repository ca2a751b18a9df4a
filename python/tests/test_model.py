"""Random sequences of calls on every device, against a dict."""

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import rule
from support.machines import FORMS, OUTS, machine_for, map_machine_for, run, with_apply
from support.model import MultiMapModel

from warpsmith import CuckooHash, SlabHash, SlabMultiMap


@pytest.mark.parametrize(
    ("key", "value"), [("u32", "u32"), ("i64", "f32"), ("i32", "i64"), ("u64", "none")]
)
def test_map(device, key, value):
    run(with_apply(map_machine_for(device, SlabHash, key, value), key, value), device)


@pytest.mark.parametrize(("key", "value"), [("u32", "u32"), ("i64", "f32")])
def test_multimap(device, key, value):
    base, keys, pairs = machine_for(device, SlabMultiMap, MultiMapModel, key, value)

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

    run(Machine, device)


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
