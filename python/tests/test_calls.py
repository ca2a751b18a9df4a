"""Options, results and Python's habits."""

import copy
import gc
import inspect
import pickle
import weakref

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from support.model import plain

import warpsmith
from warpsmith import ArgumentError, ClosedError, Op, SlabHash, SlabMultiMap
from warpsmith._generated.slabhash.parameters import SLABHASH, SLABMULTIMAP


@pytest.fixture
def table(cpu):
    table = SlabHash(device=cpu)
    table.insert([1, 2, 2**32 - 1], [10, 20, 30])
    return table


@pytest.mark.parametrize(
    ("structure", "parameters"), [(SlabHash, SLABHASH), (SlabMultiMap, SLABMULTIMAP)]
)
def test_the_signature_has_every_parameter_of_the_spec(structure, parameters):
    defaults = {name: p.default for name, p in inspect.signature(structure).parameters.items()}
    expected = {name: parameter.default for name, parameter in parameters.items()}
    assert defaults == {**expected, "device": "auto", "kernels": None}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"key": "u33"}, "key must be one of 'u32', .* not 'u33'. Did you mean 'u32'"),
        ({"key": np.uint32}, "key must be one of"),
        ({"value": None}, "value must be one of .*'none', not None"),
        ({"capacity": -1}, "capacity must be an integer from 0"),
        ({"capacity": 1.5}, "capacity must be an integer"),
        ({"seed": True}, "seed must be an integer"),
        ({"lanes": True}, "lanes must be one of"),
        ({"max_load": float("nan")}, "max_load must be a number"),
        ({"reorder": 1}, "reorder must be True or False"),
        ({"max_bytes": 8}, "max_bytes 8 cannot hold"),
        ({"kernels": "folder"}, "kernels must be"),
        ({"device": "gpu"}, "device must be one of"),
    ],
)
def test_refuses_a_bad_option(options, message):
    with pytest.raises(ArgumentError, match=message):
        SlabHash(**{"device": "cpu", **options})


def test_options_reach_the_driver(cpu):
    table = SlabHash(device=cpu, bucket_count=np.int64(3), grow_buckets=np.False_)
    table.insert(range(500), range(500))
    assert (table.stats().buckets, table.stats().size) == (3, 500)


def test_a_spec_that_is_not_bundled_says_how_to_generate_it(cpu):
    with pytest.raises(warpsmith.CompileError, match=r"npx warpsmith generate .* --target python"):
        SlabHash(device=cpu, bucket_size=3)


def test_results_are_named_numpy_arrays(cpu, table):
    result = table.find([2, 3])
    assert (result.values.dtype, result.found.dtype) == (np.uint32, np.bool_)
    assert result.values[result.found].tolist() == [20]
    assert table.entries()._fields == ("keys", "values")
    assert SlabMultiMap(device=cpu).find_all([1]).offsets.tolist() == [0, 0]


def test_a_set_takes_no_values_and_a_map_needs_them(cpu, table):
    keys = SlabHash(value="none", device=cpu)
    keys.insert({1, 2})
    assert plain(keys.apply([Op.erase, Op.insert, Op.find], [1, 3, 2])) == [None, [1, 0, 1]]
    for call in (
        lambda: keys.insert([1], [1]),
        lambda: keys.insert([1], merge="sum"),
        lambda: keys.find([1], out=(np.zeros(1, "u4"), None)),
        lambda: table.insert([1]),
    ):
        with pytest.raises(ArgumentError, match="set"):
            call()


def test_an_error_names_the_option_to_change(cpu):
    for max_bytes, error in [(8, warpsmith.ArgumentError), (20_000, warpsmith.CapacityError)]:
        with pytest.raises(error) as caught:
            SlabHash(device=cpu, max_bytes=max_bytes).insert(range(9000), range(9000))
        assert pickle.loads(pickle.dumps(caught.value)).option == "max_bytes"


def test_a_refused_write_changes_nothing(device):
    table = SlabHash(device=device, max_bytes=20_000)
    table.insert([1], [10])
    for error, message, call in [
        (ValueError, "same length, but have 2 and 1", lambda: table.insert([1, 2], [5])),
        (ValueError, r"values\[1\] is -1", lambda: table.insert([1, 2], [5, -1])),
        (ValueError, "Did you mean 'sum'", lambda: table.insert([1], [5], merge="sums")),
        (ValueError, "unknown codes", lambda: table.apply(b"\2\3", [1, 1], [0, 0])),
        (warpsmith.CapacityError, "20000", lambda: table.insert(range(9000), range(9000))),
    ]:
        with pytest.raises(error, match=message):
            call()
        assert plain(table.entries()) == [[1], [10]]


def test_out_is_filled_and_returned_and_nothing_beside_it_changes(device):
    table = SlabHash(device=device)
    table.insert([1, 2], [10, 20])
    for window in slice(1, 4), slice(4, None, -2):
        for order in "<>":
            values, found = np.full(5, 9, order + "u4"), np.full(5, 9, "u1")
            expected = values.copy(), found.copy()
            expected[0][window], expected[1][window] = [20, 0, 10], [1, 0, 1]
            out = values[window], found[window]
            result = table.find([2, 3, 1], out=out)
            assert result.values is out[0] and result.found is out[1]
            assert plain((values, found)) == plain(expected)
    resident = table.find([9, 9], out="device")
    assert table.find([1, 5], out=resident) == resident
    assert plain(resident) == [[10, 0], [True, False]]
    assert table.contains([5, 2], out=bytearray(2)) == b"\0\1"


@pytest.mark.parametrize(
    ("out", "message"),
    [
        ((np.zeros(3, "u4"), None), "out.values must have length 2, but has 3"),
        ((np.zeros(2, "i8"), None), "out.values must hold uint32, but holds int64"),
        ((np.broadcast_to(np.uint32(0), 2), None), "out.values is read-only"),
        ((None, b"ab"), "out.found is read-only"),
        (([0, 0], None), "writable array"),
        ((pd.Series([0, 0], dtype="u4"), None), "writable array"),
        ((pa.array([0, 0], pa.uint32()), None), "writable array"),
        ((np.ma.zeros(2, "u4"), None), "writable array"),
        (np.zeros(2, "u4"), r"out must be 'device' or a tuple \(values, found\)"),
        ("cuda", "out must be 'device'"),
    ],
)
def test_refuses_a_bad_out(table, out, message):
    with pytest.raises(ArgumentError, match=message):
        table.find([1, 2], out=out)


def test_out_must_not_overlap_an_argument(device):
    table = SlabHash(device=device)
    host, resident = np.zeros(4, "u4"), device.array("u32", 3)
    pairs = [(host[:3], host[1:]), (resident, resident)]
    if device.kind == "cpu":
        pairs.append((np.from_dlpack(resident), resident))
    for keys, values in pairs:
        with pytest.raises(ArgumentError, match=r"out\.values must not overlap keys"):
            table.find(keys, out=(values, None))


def test_in_is_false_for_a_key_that_the_type_cannot_hold(table):
    for key in 1, 2**32 - 1, 2.0, np.int8(1), np.array(2), np.array(2.0):
        assert key in table
    for key in 3, -1, 2**32 + 1, 10**400, 1.5, float("nan"), "1", b"1", None, True, (1,), pd.NA:
        assert key not in table
    for batch in [1], np.array([1]):
        with pytest.raises(TypeError, match=r"contains\(\)"):
            _ = batch in table


def test_len_repr_and_with(table):
    with table as same:
        assert same is table and len(table) == 3 and table
        assert repr(table) == "<SlabHash key=u32 value=u32 device=cpu size=3>"
    assert repr(table) == "<SlabHash key=u32 value=u32 device=cpu closed>"
    table.close()
    for use in len, lambda t: "a" in t, lambda t: t.find([1]), lambda t: t.__enter__():
        with pytest.raises(ClosedError, match="This SlabHash has been closed"):
            use(table)


@pytest.mark.parametrize("structure", [SlabHash, SlabMultiMap])
@pytest.mark.parametrize("ending", ["close", "drop"])
def test_memory_is_freed_at_once(cpu, structure, ending):
    gc.disable()
    try:
        table = structure(device=cpu)
        table.insert([1], [1])
        driver = table._driver if structure is SlabHash else table._driver._directory
        handle = weakref.ref(driver.table.growth.store.slabs.handle)
        del driver
        if ending == "close":
            table.close()
        else:
            del table
        assert handle() is None
    finally:
        gc.enable()


@pytest.mark.parametrize("duplicate", [pickle.dumps, copy.copy, copy.deepcopy])
def test_nothing_on_a_device_is_pickled_or_copied(cpu, table, duplicate):
    for original in table, cpu, cpu.array("u32", 1):
        with pytest.raises(TypeError, match="cannot be pickled or copied"):
            duplicate(original)


def test_a_table_is_told_how_to_copy_itself(table):
    with pytest.raises(TypeError, match=r"save\(\) and load\(\)"):
        copy.copy(table)


@pytest.mark.parametrize(
    ("name", "builtin"),
    [
        ("ArgumentError", ValueError),
        ("ArgumentTypeError", TypeError),
        ("ClosedError", ValueError),
        ("OutOfMemoryError", MemoryError),
        *((f"{name}Error", RuntimeError) for name in ("Capacity", "Compile", "Device")),
        *((f"Device{name}Error", RuntimeError) for name in ("Limit", "Unavailable")),
    ],
)
def test_errors_are_ordinary_and_pickle(name, builtin):
    error = pickle.loads(pickle.dumps(getattr(warpsmith, name)("why")))
    assert isinstance(error, builtin) and isinstance(error, warpsmith.WarpsmithError)
    assert (type(error).__name__, str(error)) == (name, "why")


def test_a_limit_survives_pickling(cpu):
    with pytest.raises(warpsmith.DeviceLimitError) as caught:
        cpu.array("u64", 2**40)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.limit, error.requested) == (2**34, 2**43)
