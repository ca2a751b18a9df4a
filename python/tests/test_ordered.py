"""The ordered maps against a dict, and the sorted index against NumPy."""

import importlib
import inspect
import sys

import numpy as np
import pytest
from hypothesis import strategies as st
from hypothesis.stateful import invariant, rule
from support.machines import FORMS, OUTS, items_of, map_machine_for, run, with_apply
from support.model import DTYPES, LIMITS, OrderedModel, plain
from support.process import run_node

from warpsmith import ArgumentError, BTree, CapacityError, Lsm, SortedIndex
from warpsmith._generated.btree.parameters import BTREE, SORTEDINDEX
from warpsmith._generated.lsm.parameters import LSM


def ordered_machine_for(device, structure, key, value, choices):
    tidy = "cleanup" if structure is Lsm else "stats"
    base = map_machine_for(device, structure, key, value, OrderedModel, choices=choices, tidy=tidy)
    bounds = st.lists(st.tuples(items_of(key), items_of(key)) | st.just(LIMITS[key]), max_size=8)

    class Machine(with_apply(base, key, value) if structure is BTree else base):
        @rule(bounds=bounds, limit=st.none() | st.integers(0, 5), form=FORMS, out=OUTS)
        def select(self, bounds, limit, form, out):
            lists = [[pair[i] for pair in bounds] for i in range(2)]
            arrays = [self.batch(items, key, form) for items in lists]
            assert plain(self.table.range(*arrays, limit=limit, out=out)) == self.model.range(
                *lists, limit
            )
            assert plain(self.table.count(*arrays, out=out)) == self.model.count(*lists)
            if value != "none":
                assert plain(self.table.sum(*arrays, out=out)) == self.model.sum(*lists)

        @rule(
            method=st.sampled_from(["successor", "predecessor"]),
            keys=st.lists(items_of(key), max_size=20),
            form=FORMS,
            out=OUTS,
        )
        def step(self, method, keys, form, out):
            self.compare(method, keys, form, out=out)

        @invariant()
        def is_in_order(self):
            assert plain(self.table.entries()) == self.model.entries()

    return Machine


@pytest.mark.parametrize(
    ("structure", "key", "value", "choices"),
    [
        (BTree, "u32", "u32", [{}, {"fill": 1}]),
        (BTree, "i64", "f32", [{"fill": 0.5}]),
        (Lsm, "i32", "i32", [{}, {"auto_cleanup": False}]),
        (Lsm, "u64", "none", [{}]),
    ],
)
def test_random_calls(device, structure, key, value, choices):
    run(ordered_machine_for(device, structure, key, value, choices), device, share=2)


@pytest.mark.parametrize(("structure", "fanout"), [(BTree, 4), (Lsm, 32)])
def test_another_fanout_with_ordered_and_hot_input(cpu, tmp_path, monkeypatch, structure, fanout):
    name = structure.__name__.lower()
    script = f"""
        import {{ generate }} from '@warpsmith/codegen';
        const spec = {{ structure: '{name}', fanout: {fanout}, targets: ['python'] }};
        await generate(spec, {{ out: process.argv[1] }});"""
    result = run_node("--input-type=module", "--eval", script, tmp_path / f"own_{name}")
    assert result.returncode == 0, result.stderr
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    kernels = importlib.import_module(f"own_{name}").kernels
    model = OrderedModel("u32")
    with structure(device=cpu, fanout=fanout, kernels=kernels) as table:
        for keys in [np.arange(900), np.arange(2000, 500, -1), np.arange(3000) % 3 + 700]:
            for part in np.array_split(keys, 7):
                table.insert(part, part, merge="sum")
                model.insert(part.tolist(), part.tolist(), "sum")
        bounds = [0, 800, 650], [2**32 - 1, 700, 750]
        assert plain(table.range(*bounds)) == model.range(*bounds)


@pytest.mark.parametrize("structure", [BTree, Lsm])
def test_columns_and_refusals(cpu, structure):
    with structure(device=cpu) as table:
        table.insert([10, 20, 30], [2, 0, 1])
        assert plain(table.sum([0, 25], [20, 99], column=[5, -7, 2**40])) == [2**40 + 5, -7]
        assert plain(table.sum([0], [99], column=np.array([1, 2, 4], "f4") / 4)) == [1.75]
        with pytest.raises(CapacityError, match="do not fit 64 bits"):
            table.sum([0], [99], column=[2**62] * 3)
        with pytest.raises(ArgumentError, match="column has 2 rows"):
            table.sum([0], [99], column=[1, 2])
        with pytest.raises(CapacityError, match="3 entries, or 24 bytes, and max_bytes is 23"):
            table.range([0], [99], max_bytes=23)
        with pytest.raises(ArgumentError, match="limit"):
            table.range([0], [99], limit=-1)
        with pytest.raises(ArgumentError, match="same length"):
            table.count([0], [1, 2])
        assert plain(table.range([0], [99], limit=2, max_bytes=23).keys) == [10, 20]


@pytest.mark.parametrize(
    ("key", "options"), [("u32", {}), ("i64", {"method": "binary", "reorder": True})]
)
def test_sorted_index(device, key, options):
    random = np.random.default_rng(2)
    edges = np.array(LIMITS[key], DTYPES[key])
    keys, lo, hi = (
        np.r_[edges, random.integers(0, 3000, n, edges.dtype)] for n in (5000, 900, 900)
    )
    keys.sort()
    lower, found = np.searchsorted(keys, lo), np.isin(lo, keys)
    with SortedIndex(keys, key=key, device=device, **options) as index:
        assert (len(index), int(keys[9]) in index, 3001 in index) == (len(keys), True, False)
        assert plain(index.lower_bound(lo)) == plain(lower)
        assert plain(index.upper_bound(lo, out="device")) == plain(
            np.searchsorted(keys, lo, "right")
        )
        assert plain(index.find(lo)) == plain((lower * found, found))
        ends = np.maximum(lower, np.searchsorted(keys, hi, "right"))
        assert plain(index.range(lo, hi)) == plain((lower, ends))
    with pytest.raises(ArgumentError, match="keys must ascend"):
        SortedIndex([2, 1], key=key, device=device, **options)


@pytest.mark.parametrize(
    ("structure", "parameters"), [(BTree, BTREE), (Lsm, LSM), (SortedIndex, SORTEDINDEX)]
)
def test_the_signature_has_the_parameters_and_their_defaults(structure, parameters):
    given = inspect.signature(structure).parameters
    own = given.keys() - {"device", "kernels", "keys"}
    assert {name: given[name].default for name in own} == {
        name: parameter.default for name, parameter in parameters.items()
    }
