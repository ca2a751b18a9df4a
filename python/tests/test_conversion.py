"""Every kind of host array is converted exactly, or refused at its first bad item."""

import array
import collections
import ctypes
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from support import dlpack
from support.model import DTYPES, LIMITS
from support.process import run_python

from warpsmith import ArgumentError, ArgumentTypeError, SlabHash, open_device
from warpsmith._runtime.call import Call

ITEMS = [7, 0, 200, 3]
U32 = np.array(ITEMS, "u4")
BIG = 2**63 + 1


def converted(data, element):
    return open_device("cpu").upload(data, element).read().tolist()


def unaligned(source):
    return np.frombuffer(b"\0" + source.tobytes(), source.dtype, offset=1)


class OnlyArrayMethod:
    def __array__(self, dtype=None, copy=None):
        return U32


class OnlyArrowStream:
    def __init__(self, chunks):
        self.__arrow_c_stream__ = chunks.__arrow_c_stream__


FITTING = {
    "array": U32,
    "read-only": np.frombuffer(U32.tobytes(), "u4"),
    "slice": np.array([9, *ITEMS, 9], "u4")[1:-1],
    "int32": U32.astype("i4"),
    "masked, with no gaps": np.ma.array(U32, mask=False),
    "array.array": array.array("I", ITEMS),
    "memoryview": memoryview(U32),
    "ctypes": (ctypes.c_uint32 * 4)(*ITEMS),
    "__array__": OnlyArrayMethod(),
    "pandas": pd.Series(U32, index=[3, 2, 1, 0]),
    "pandas index": pd.Index(U32),
    "pandas nullable": pd.Series(ITEMS, dtype="UInt32"),
    "pandas on arrow": pd.Series(ITEMS, dtype="uint32[pyarrow]"),
    "arrow": pa.array(U32),
    "arrow slice past nulls": pa.array([None] * 9 + ITEMS + [None], pa.uint32())[9:-1],
    "arrow chunk": pa.chunked_array([U32[:0], U32]),
    "polars": pl.Series(U32),
}
CONVERTIBLE = {
    **{code: U32.astype(code) for code in ("u1", "i2", "i8", "u8", "f2", "f4", "f8", "g", "O")},
    "big-endian": U32.astype(">u4"),
    "big-endian int64": U32.astype(">i8"),
    "strided": np.repeat(U32, 3)[::3],
    "reversed": U32[::-1].copy()[::-1],
    "field": np.rec.fromarrays([U32.astype("u1"), U32], names="a,b").b,
    "unaligned": unaligned(U32),
    "list": ITEMS,
    "tuple": tuple(ITEMS),
    "deque": collections.deque(ITEMS),
    "dict keys": dict.fromkeys(ITEMS).keys(),
    "numpy scalars": list(U32),
    "mixed numbers": [Fraction(14, 2), -0.0, Decimal(200), np.int8(3)],
    "strided memoryview": memoryview(np.repeat(U32, 2))[::2],
    "pandas int64": pd.Series(ITEMS),
    "pandas extension array": pd.array(ITEMS),
    "pandas categorical": pd.Series(ITEMS, dtype="category"),
    "pandas sparse": pd.Series(ITEMS, dtype="Sparse[int64]"),
    "arrow chunks": pa.chunked_array([ITEMS[:1], [], ITEMS[1:]], pa.int16()),
    "arrow dictionary": pa.array([5, *ITEMS]).dictionary_encode()[1:],
    "arrow stream": OnlyArrowStream(pa.chunked_array([ITEMS[:2], ITEMS[2:]])),
    "polars chunks": pl.concat([pl.Series(ITEMS[:3]), pl.Series(ITEMS[3:])], rechunk=False),
}


@pytest.mark.parametrize("kind", [*FITTING, *CONVERTIBLE])
def test_takes(cpu, kind):
    data = {**FITTING, **CONVERTIBLE}[kind]
    table = SlabHash(device=cpu)
    table.insert(data, data)
    assert len(table) == 4
    assert table.find(U32).values.tolist() == ITEMS


@pytest.mark.parametrize("kind", FITTING)
def test_makes_no_copy_when_type_and_layout_fit(cpu, kind):
    data = FITTING[kind]
    own = data.chunk(1) if kind == "arrow chunk" else data
    memory = Call(cpu).input("keys", "u32", data).memory()
    assert cpu._backend.address_of(memory) == np.asarray(own).ctypes.data


def test_takes_awkward_layouts_on_every_device(device):
    table = SlabHash(device=device)
    table.insert(CONVERTIBLE["big-endian"], CONVERTIBLE["unaligned"])
    assert table.find(FITTING["read-only"]).values.tolist() == ITEMS
    assert table.find(np.broadcast_to(200, 3)).values.tolist() == [200] * 3


@pytest.mark.parametrize(
    "empty",
    [[], range(0), np.array([]), pd.Series([]), pa.array([]), pl.Series([], dtype=pl.Int8)],
    ids=lambda empty: type(empty).__module__,
)
def test_an_empty_batch_may_have_any_type(empty):
    assert converted(empty, "u32") == []


@pytest.mark.parametrize(
    "data",
    [
        [BIG, 1],
        [BIG, 1.0],
        [np.uint64(BIG), np.int64(1)],
        np.array([BIG, 1], object),
        pd.Series([BIG, 1], dtype="UInt64"),
        pd.Series([BIG, 1], dtype="uint64[pyarrow]"),
        pd.Series([BIG, 1], dtype="category"),
        pl.Series([BIG, 1], dtype=pl.UInt64),
        range(BIG, 0, 1 - BIG),
    ],
)
def test_large_integers_never_pass_through_a_float(data):
    assert converted(data, "u64") == [BIG, 1]


GAPPED = [2**60 + 1, 2, None, 4]
WITH_NULLS = {
    "masked": np.ma.array([1, 2, -3, 4], mask=[0, 0, 1, 0]),
    "pandas nullable": pd.Series(GAPPED, dtype="Int64", index=[3, 2, 1, 0]),
    "pandas nullable index": pd.Index(GAPPED, dtype="Int64"),
    "pandas on arrow": pd.Series(GAPPED, dtype="int64[pyarrow]"),
    "pandas categorical": pd.Series(pd.Categorical.from_codes([1, 0, -1], [2, 2**60 + 1])),
    "arrow": pa.array(GAPPED),
    "arrow slice": pa.array([None] * 7 + GAPPED)[7:],
    "arrow chunks": pa.chunked_array([GAPPED[:1], GAPPED[1:]]),
    "arrow null index": pa.array(GAPPED).dictionary_encode(),
    "arrow null in dictionary": pa.array(GAPPED).dictionary_encode(null_encoding="encode"),
    "polars": pl.Series(GAPPED),
}


@pytest.mark.parametrize("kind", WITH_NULLS)
def test_names_the_first_null(cpu, kind):
    with pytest.raises(ArgumentError, match=r"^keys\[2\] is null"):
        SlabHash(key="i64", device=cpu).contains(WITH_NULLS[kind])


@pytest.mark.parametrize(
    ("data", "element", "start"),
    [
        (np.array([1, -1, 2**32]), "u32", "data[1] is -1, but u32 needs an integer from 0 to 4294"),
        (np.r_[np.arange(200_000), 2**32, -1], "u32", "data[200000] is 4294967296"),
        (np.array([1, 2**31], "u4"), "i32", "data[1] is 2147483648"),
        (np.array([1, BIG], "u8"), "i64", f"data[1] is {BIG}"),
        (np.array([1, np.nan]), "u32", "data[1] is nan"),
        (pd.Series([1, None]), "u32", "data[1] is nan"),
        (np.array([1, 2.5]), "u32", "data[1] is 2.5"),
        (np.array([1, 2.0**53]), "i64", "data[1] is 9007199254740992.0, a float so large"),
        (np.array([1, 1e39]), "f32", "data[1] is 1e+39"),
        (np.array([1, 2**24 + 1]), "f32", "data[1] is 16777217"),
        (pa.array([1, -1, None]), "u32", "data[1] is -1"),
        (pa.nulls(2), "u32", "data[0] is null"),
        (pd.Series([0.5, None], dtype="Float64"), "f32", "data[1] is null"),
        ([1, 2**64], "u64", f"data[1] is {2**64}"),
        ([-1, BIG], "u64", "data[0] is -1"),
        ([1, 10**5000], "u64", "data[1] is an integer of 16610 bits"),
        ([1, Decimal("1e999999999")], "u64", "data[1] is Decimal"),
        ([1, Fraction(1, 2)], "u32", "data[1] is Fraction(1, 2)"),
        ([1, None], "f32", "data[1] is None"),
        ([1, pd.NA], "u32", "data[1] is an object of type NAType"),
        ([1, True], "u32", "data[1] is True"),
        ([1, np.timedelta64(1)], "u32", "data[1] is 1"),
        ([1, "2"], "u32", "data[1] is '2'"),
        ([[1, 2]], "u32", "data[0] is an object of type list"),
        (range(2**32 - 5, 2**32 + 9, 2), "u32", "data[3] is 4294967297"),
        (range(10**30), "u64", f"data has {10**30} items, but a batch takes at most 2^30"),
        (np.broadcast_to(1, 2**30 + 1), "u32", "data has 1073741825 items"),
        (np.array(5), "u32", "data must have one dimension, but has shape ()"),
        (np.ones((2, 1), "u4"), "u32", "data must have one dimension, but has shape (2, 1)"),
        (pd.DataFrame({"a": [1]}), "u32", "data must have one dimension"),
    ],
    ids=lambda part: part[:24] if isinstance(part, str) else type(part).__name__,
)
def test_refuses(data, element, start):
    with pytest.raises(ArgumentError) as caught:
        converted(data, element)
    assert str(caught.value).startswith(start)


@pytest.mark.parametrize(
    "data",
    [
        *("123", b"1234", bytearray(4), 5, np.uint32(5), None, {1: 2}, iter([1]), list),
        *(np.ones(2, code) for code in ("?", "c8", "U1", "S1", "M8[s]", "m8[s]", "u4,u4")),
        *(pd.Series(["a"]), pd.Series([True], dtype="boolean")),
        *(pa.array(["a"]), pa.array([True]), pa.array(["a"]).dictionary_encode()),
        *(pa.array([1], pa.timestamp("s")), pa.table({"a": [1]}), pl.DataFrame({"a": [1]})),
        *(pl.Series(["a"], dtype=pl.Categorical), dlpack.Producer(np.ones(2, "c8"))),
    ],
    ids=lambda data: type(data).__name__,
)
def test_refuses_what_holds_no_numbers(cpu, data):
    with pytest.raises(ArgumentTypeError, match=r"^keys"):
        SlabHash(device=cpu).erase(data)


def test_floats_round_to_the_nearest_f32():
    floats = [0.1, math.inf, 3.4028235e38, 1e-50]
    expected = [13421773 / 2**27, math.inf, (2**24 - 1) * 2.0**104, 0.0]
    assert converted(floats, "f32") == converted([*floats, 1], "f32")[:-1] == expected
    assert math.isnan(converted(pd.Series([math.nan]), "f32")[0])


def check_exact_or_refused(data, items, element, fits):
    misfits = [i for i, item in enumerate(items) if not fits(item)]
    if not misfits:
        assert converted(data, element) == items
        return
    with pytest.raises(ArgumentError, match=rf"^data\[{misfits[0]}\] "):
        converted(data, element)


EDGES = [sign * 2**bits + step for bits in (0, 7, 8, 24, 31, 32, 53, 63, 64)
         for sign in (1, -1) for step in (-1, 0, 1)]  # fmt: skip


@pytest.mark.parametrize("element", DTYPES)
def test_every_integer_type_at_every_edge(element):
    def fits(item):
        if element == "f32":
            return item == 0 or abs(item) // (int(item) & -int(item)) < 2**24
        return LIMITS[element][0] <= item <= LIMITS[element][1]

    for item in EDGES:
        for items in [1, item], [1.0, item], [Fraction(1), item], range(item, item + 1):
            check_exact_or_refused(items, list(items), element, fits)
        for dtype in (f"{order}{kind}{size}" for order in "<>" for kind in "iu" for size in "1248"):
            if np.iinfo(dtype).min <= item <= np.iinfo(dtype).max:
                check_exact_or_refused(np.array([1, item], dtype), [1, item], element, fits)


@settings(max_examples=200)
@given(st.data(), st.sampled_from(list(LIMITS)), st.sampled_from(["f2", "f4", "f8", ">f8"]))
def test_floats_are_taken_when_whole(data, element, dtype):
    near_edges = st.sampled_from(
        [float(edge) for edge in EDGES if abs(edge) < 300 or "2" not in dtype]
    )
    items = data.draw(st.lists(near_edges | arrays.from_dtype(np.dtype(dtype)), max_size=3))
    floats = np.array(items, dtype)
    safe = {"2": 2**11, "4": 2**24, "8": 2**53}[dtype[-1]]
    least, most = LIMITS[element]
    for form in floats, list(floats):
        check_exact_or_refused(
            form,
            floats.tolist(),
            element,
            lambda item: item.is_integer() and abs(item) < safe and least <= item <= most,
        )


@given(*[st.sampled_from(EDGES)] * 2, st.integers(0, 5), st.sampled_from(list(LIMITS)))
def test_ranges(start, step, length, element):
    items = range(start, start + step * length, step or 1)
    least, most = LIMITS[element]
    check_exact_or_refused(items, list(items), element, lambda item: least <= item <= most)


def test_arrow_memory_is_released():
    before = pa.total_allocated_bytes()
    for last in 1, None:
        column = pa.array([1] * 1000 + [last])
        for data in column, pa.chunked_array([column, column]):
            try:
                converted(data, "u32")
            except ArgumentError:
                assert last is None
    del column, data
    assert pa.total_allocated_bytes() == before


def test_imports_no_other_array_library():
    program = """
        import sys, warpsmith
        warpsmith.SlabHash(device="cpu").insert([1], range(1))
        print({"pandas", "pyarrow", "polars", "torch", "cupy", "jax", "wgpu"} & set(sys.modules))
    """
    assert run_python(program) == "set()"
