"""Other libraries' CUDA arrays, and the order of their streams and ours, on the harness."""

import functools
import gc

import numpy as np
import pytest
from support import dlpack
from support.harness import LEGACY, PER_THREAD, DlpackArray, InterfaceArray
from support.model import by_key, plain

from warpsmith import ArgumentError, OutOfMemoryError, SlabHash, open_device
from warpsmith._runtime.call import Call

KEYS = np.arange(10, dtype="u4")
PROTOCOLS = {
    "dlpack": DlpackArray,
    "legacy dlpack": functools.partial(DlpackArray, major=0),
    "interface 3": InterfaceArray,
    "interface 3, default stream": functools.partial(InterfaceArray, stream=LEGACY),
    "interface 3, per-thread stream": functools.partial(InterfaceArray, stream=PER_THREAD),
    "interface 2": functools.partial(InterfaceArray, stream=LEGACY, version=2, without=["stream"]),
}


@pytest.fixture(params=PROTOCOLS)
def foreign(request, harness):
    return functools.partial(PROTOCOLS[request.param], harness)


@pytest.fixture
def table(cuda):
    table = SlabHash(device=cuda)
    table.insert(KEYS, KEYS + 100)
    return table


def test_the_harness_shows_a_wait_that_is_not_asked_for(harness, table):
    keys = InterfaceArray(harness, KEYS)
    keys.__cuda_array_interface__["stream"] = None
    assert not table.contains(keys).any()


@pytest.mark.parametrize("dtype", ["u4", "i8"])
@pytest.mark.parametrize("window", [slice(None), slice(3, 8), slice(1, 9, 3), slice(8, 0, -2)])
def test_reads_an_array_after_its_producers_work(foreign, table, dtype, window):
    keys = foreign(KEYS.astype(dtype), window)
    assert table.find(keys).values.tolist() == (KEYS + 100)[window].tolist()


def test_the_producers_later_work_follows_ours(foreign, table):
    keys = foreign(KEYS, slice(5))
    table.erase(keys)
    keys.queue_write(KEYS + 5)
    assert keys.read().tolist() == (KEYS + 5).tolist()
    assert sorted(table.entries().keys) == [5, 6, 7, 8, 9]


def test_fills_an_array_between_its_producers_work_and_touches_nothing_beside_it(foreign, table):
    values = foreign(np.full(5, 9, "u4"), slice(1, 4))
    found = foreign(np.full(5, 9, "u1"), slice(1, 4))
    assert table.find([1, 50, 2], out=(values, found)) == (values, found)
    assert values.read().tolist() == [9, 101, 0, 102, 9]
    assert found.read().tolist() == [9, 1, 0, 1, 9]


def test_makes_no_copy_when_type_and_layout_fit(foreign, cuda):
    keys = foreign(KEYS, slice(3, None))
    memory = Call(cuda).input("keys", "u32", keys).memory()
    assert cuda._backend.address_of(memory) == keys.address + 12


def test_takes_an_empty_array(foreign, table):
    assert plain(table.find(foreign(KEYS[:0]))) == [[], []]


def test_refuses_bad_arrays(foreign, table, cpu):
    with pytest.raises(ArgumentError, match=r"keys\[1\] is -1"):
        table.find(foreign(np.array([1, -1])))
    with pytest.raises(ArgumentError, match="one dimension"):
        table.find(foreign(KEYS.reshape(2, 5)))
    with pytest.raises(ArgumentError, match="out must be contiguous"):
        table.contains([1, 2], out=foreign(np.zeros(4, bool), slice(0, 4, 2)))
    keys = foreign(KEYS)
    with pytest.raises(ArgumentError, match=r"out\.values must not overlap keys"):
        table.find(keys, out=(keys, None))
    with pytest.raises(ArgumentError, match="keys is in CUDA memory, but the device is not CUDA"):
        SlabHash(device=cpu).find(keys)


def test_takes_what_only_the_cuda_interface_can_describe(harness, table):
    assert table.contains(InterfaceArray(harness, KEYS.astype(">u4"))).all()
    packed = np.rec.fromarrays([KEYS.astype("u1"), KEYS], names="a,b")
    assert table.contains(InterfaceArray(harness, packed, "b")).all()
    assert table.contains(
        InterfaceArray(harness, KEYS, mask=InterfaceArray(harness, KEYS < 99))
    ).all()
    with pytest.raises(ArgumentError, match=r"keys\[4\] is null"):
        table.find(InterfaceArray(harness, KEYS, mask=InterfaceArray(harness, KEYS != 4)))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stream": 0}, "The stream of keys must be an integer from 1"),
        ({"data": (KEYS.ctypes.data, False)}, "keys: .* is not CUDA device memory"),
        ({"shape": (11,)}, "keys: .* 40 bytes left"),
        ({"shape": (-1,)}, "The length of keys"),
        ({"typestr": "|O"}, "must hold integers or floats"),
        ({"data": None}, "malformed"),
    ],
)
def test_refuses_a_wrong_interface(harness, table, changes, message):
    keys = InterfaceArray(harness, KEYS)
    keys.__cuda_array_interface__.update(changes)
    with pytest.raises(ArgumentError, match=message):
        table.erase(keys)
    assert len(table) == 10


def test_refuses_another_gpu_and_a_read_only_result(harness, table):
    with pytest.raises(ArgumentError, match="keys is on CUDA device 1, not 0"):
        table.find(DlpackArray(harness, KEYS, index=1))
    found = InterfaceArray(harness, np.zeros(1, bool))
    found.__cuda_array_interface__["data"] = (found.address, True)
    with pytest.raises(ArgumentError, match="out is read-only"):
        table.contains([1], out=found)


@pytest.mark.parametrize("choice", ["own", None, LEGACY, PER_THREAD])
def test_dlpack_orders_the_consumers_stream_after_ours(harness, cuda, choice):
    stream = harness.new_stream() if choice == "own" else choice
    array = cuda.array("i64", 50)  # Its zeros are still queued.
    tensor = dlpack.Consumed(array.__dlpack__(stream=stream, max_version=(1, 0)))
    assert (tensor.device, tensor.length, tensor.dtype, tensor.flags) == ([2, 0], 50, (0, 64, 1), 0)
    assert not harness.read(tensor.address, "i8", 50, stream or LEGACY).any()
    tensor.delete()


def test_dlpack_takes_the_streams_and_devices_that_the_standard_allows(harness, cuda):
    array = cuda.upload(KEYS)
    own, copy = (dlpack.Consumed(array.__dlpack__(stream=-1, max_version=(1, 0), copy=wanted))
                 for wanted in (False, True))  # fmt: skip
    assert (own.flags, copy.flags) == (0, dlpack.IS_COPIED)
    assert own.address != copy.address
    assert harness.read(copy.address, "u4", 10, LEGACY).tolist() == KEYS.tolist()
    own.delete()
    copy.delete()
    with pytest.raises(ValueError, match="stream must be"):
        array.__dlpack__(stream=0)
    for options in {"dl_device": (2, 1)}, {"dl_device": (1, 0), "copy": False}:
        with pytest.raises(BufferError):
            array.__dlpack__(**options)


def test_the_cuda_interface_names_a_stream_that_orders_both_ways(harness, cuda, table):
    array = cuda.array("u32", 10)
    interface = array.__cuda_array_interface__
    (address, read_only), stream = interface["data"], interface["stream"]
    assert (interface["version"], interface["shape"], interface["typestr"]) == (3, (10,), "<u4")
    assert not read_only and not harness.read(address, "u4", 10, stream).any()
    harness.queue_write(address, KEYS, stream)
    assert table.find(array).values.tolist() == (KEYS + 100).tolist()
    assert cuda.array("u32", 0).__cuda_array_interface__["data"] == (0, False)


def test_a_consumers_write_on_the_default_stream_is_seen(harness, cuda, table):
    array = cuda.array("u32", 10)
    tensor = dlpack.Consumed(array.__dlpack__())
    harness.queue_write(tensor.address, KEYS, LEGACY)
    assert table.find(array).values.tolist() == (KEYS + 100).tolist()
    tensor.delete()


def test_exports_outlive_their_array_and_device(harness):
    gc.collect()
    before = harness.counter("allocatedBytes")
    with open_device("cuda", **harness.options) as device:
        table = SlabHash(device=device)
        table.insert(KEYS, KEYS + 100)
        values, found = table.find(KEYS, out="device")
        tensor = dlpack.Consumed(values.__dlpack__())
        interface = found.__cuda_array_interface__
        for closed in values, found, table:
            closed.close()
    del values, table, device, closed
    assert harness.read(tensor.address, "u4", 10, LEGACY).tolist() == (KEYS + 100).tolist()
    assert harness.read(interface["data"][0], "?", 10, interface["stream"]).all()
    tensor.delete()
    del found
    gc.collect()
    assert harness.counter("allocatedBytes") == before


def test_running_out_of_memory_at_any_point_loses_nothing(harness):
    failures = 0
    for nth in range(1, 100):
        with open_device("cuda", **harness.options) as device, SlabHash(device=device) as table:
            table.insert(KEYS, KEYS)
            harness.fail_allocations(nth, 1000)
            try:
                table.insert(range(5, 600), range(595))
                break
            except OutOfMemoryError:
                failures += 1
            finally:
                harness.fail_allocations(1, 0)
            assert by_key(plain(table.entries())) == [KEYS.tolist()] * 2
    assert 3 < failures < 99
