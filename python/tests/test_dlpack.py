"""DLPack on the host, and device arrays."""

import gc
import threading
import weakref

import numpy as np
import pytest
from support import dlpack
from support.process import run_python

from warpsmith import ArgumentError, ClosedError, SlabHash, open_device
from warpsmith._runtime.call import Call


@pytest.fixture
def table(cpu):
    table = SlabHash(device=cpu)
    table.insert(range(10), range(100, 110))
    return table


@pytest.mark.parametrize("major", [0, 1])
@pytest.mark.parametrize("window", [slice(2, 6), slice(1, 9, 3), slice(8, 2, -2), slice(0)])
@pytest.mark.parametrize("dtype", ["u4", "i8", "f2"])
def test_consumes_a_capsule_and_deletes_it_once(table, major, window, dtype):
    keys = np.arange(10, dtype=dtype)[window]
    producer = dlpack.Producer(keys, offset=24, major=major, flags=dlpack.READ_ONLY)
    assert table.find(producer).values.tolist() == list(range(100, 110))[window]
    assert list(map(dlpack.name_of, producer.capsules)) == [dlpack.USED[major == 1]]
    assert len(producer.deleted) == 1


def test_uses_a_tensor_in_place_and_keeps_it_until_the_call_ends(cpu):
    keys = np.arange(4, dtype="u4")
    producer = dlpack.Producer(keys)
    operand = Call(cpu).input("keys", "u32", producer)
    assert cpu._backend.address_of(operand.memory()) == keys.ctypes.data
    assert producer.deleted == []


class OnlyDlpack:
    def __init__(self, array):
        self.__dlpack__, self.__dlpack_device__ = array.__dlpack__, array.__dlpack_device__


def test_consumes_numpys_capsules(table):
    keys, found = np.arange(12)[::-5], np.ones(3, bool)
    keys.flags.writeable = False
    table.contains(OnlyDlpack(keys), out=OnlyDlpack(found))
    assert found.tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("view", "options", "message"),
    [
        (np.ones((2, 2), "u4"), {}, "one dimension"),
        (np.ones((), "u4"), {}, "one dimension"),
        (np.ones(2, "u4"), {"major": 2}, "DLPack 2"),
        (np.array([1, -1]), {}, r"keys\[1\] is -1"),
    ],
)
def test_deletes_a_tensor_that_it_refuses(table, view, options, message):
    producer = dlpack.Producer(view, **options)
    with pytest.raises(ArgumentError, match=message):
        table.find(producer)
    gc.collect()
    assert len(producer.deleted) == 1


@pytest.mark.parametrize(("kind", "message"), [(2, "CUDA memory"), (8, "DLPack type 8")])
def test_refuses_memory_that_the_host_cannot_read(table, kind, message):
    with pytest.raises(ArgumentError, match=message):
        table.find(dlpack.Producer(np.ones(2, "u4"), address=8, device=(kind, 0)))


def test_reports_a_producers_refusal(table):
    with pytest.raises(ArgumentError, match=r"keys could not be read.*byte order"):
        table.find(OnlyDlpack(np.ones(2, ">u4")))


@pytest.mark.parametrize("flags", [dlpack.READ_ONLY, dlpack.IS_COPIED])
def test_writes_only_to_the_callers_own_writable_memory(table, flags):
    with pytest.raises(ArgumentError, match="out is read-only"):
        table.contains([1], out=dlpack.Producer(np.zeros(1, bool), flags=flags))


def test_never_writes_a_result_to_the_copy_that_an_array_method_gives(table):
    class Unshareable(OnlyDlpack):
        def __array__(self, dtype=None, copy=None):
            return np.array([1], "u4")

    array = Unshareable(np.ones(1, ">u4"))
    assert table.find(array).values.tolist() == [101]
    with pytest.raises(ArgumentError, match="byte order"):
        table.find([1], out=(array, None))


@pytest.mark.parametrize("dtype", ["?", "u1", "u4", "i4", "u8", "i8", "f4"])
def test_a_device_array_holds_what_it_is_given(device, dtype):
    data = np.arange(7).astype(dtype)
    with device.upload(data) as array:
        assert (array.dtype, array.shape, len(array)) == (data.dtype, (7,), 7)
        assert np.asarray(array).tolist() == data.tolist()
        assert device.array(array.type, 7).read().tolist() == [0] * 7
        array.write(data[::-1])
        exported = np.from_dlpack(array, device="cpu")
        assert (exported.dtype, exported.tolist()) == (data.dtype, data[::-1].tolist())
        with pytest.raises(ArgumentError, match="must have length 7, but has 6"):
            array.write(data[1:])
    assert repr(array) == f"<DeviceArray {array.type}[7] on {device.kind}, closed>"
    with pytest.raises(ClosedError):
        array.read()


def test_upload_needs_a_type_that_it_cannot_read_off_the_data(cpu):
    for data in [1], np.ones(1):
        with pytest.raises(TypeError, match="Give the type"):
            cpu.upload(data)


def test_a_device_array_of_another_type_is_converted(device):
    table = SlabHash(device=device)
    table.insert(device.upload([5], "i64"), device.upload([6], "u8"))
    assert table.find([5]).values.tolist() == [6]
    with pytest.raises(ArgumentError, match=r"keys\[1\] is -5"):
        table.find(device.upload([5, -5], "i32"))
    with pytest.raises(ArgumentError, match="keys belongs to another device"):
        table.find(open_device("cpu", threads=1).array("u32", 1))


def test_an_export_shares_memory_unless_a_copy_is_asked_for(cpu):
    array = cpu.upload([1, 2], "i64")
    shared, copied = np.from_dlpack(array), np.from_dlpack(array, copy=True)
    array.write([3, 4])
    assert (shared.tolist(), copied.tolist()) == ([3, 4], [1, 2])
    assert np.from_dlpack(cpu.array("u32", 0)).shape == (0,)
    assert not hasattr(array, "__cuda_array_interface__")


def test_an_export_outlives_its_array_and_device():
    with open_device("cpu", threads=1) as device, device.upload(np.arange(1 << 20)) as array:
        exported = np.from_dlpack(array)
    del device, array
    gc.collect()
    assert np.array_equal(exported, np.arange(1 << 20))


@pytest.mark.parametrize("max_version", [None, (0, 8), (1, 0), (2, 0)])
def test_the_deleter_frees_from_a_thread_without_the_gil(cpu, max_version):
    with cpu.upload([1.5, 2.5], "f32") as array:
        allocation = weakref.ref(array._allocation)
        tensor = dlpack.Consumed(array.__dlpack__(max_version=max_version))
    assert tensor.versioned == (max_version is not None and max_version[0] > 0)
    assert (tensor.device, tensor.ndim, tensor.length, tensor.dtype) == ([1, 0], 1, 2, (2, 32, 1))
    assert allocation() is not None
    thread = threading.Thread(target=tensor.delete)
    thread.start()
    thread.join()
    assert allocation() is None


def test_a_capsule_that_nobody_takes_frees_its_memory(cpu):
    with cpu.array("u32", 1) as array:
        allocation = weakref.ref(array._allocation)
        array.__dlpack__()
    assert allocation() is None


def test_webgpu_memory_is_not_exported(webgpu):
    with pytest.raises(BufferError, match="call read"):
        webgpu.array("u32", 1).__dlpack__()


def test_the_deleter_may_run_after_the_interpreter_has_gone():
    program = """
        import ctypes, numpy, warpsmith
        from support import dlpack

        array = warpsmith.open_device("cpu").array("u32", 1000)
        kept = numpy.from_dlpack(array), array.__dlpack__()
        tensor = dlpack.Consumed(array.__dlpack__(max_version=(1, 0)))
        at_exit = getattr(ctypes.CDLL(None), "__cxa_atexit")
        print(at_exit(ctypes.c_void_p(tensor.deleter), ctypes.c_void_p(tensor.pointer), None))
    """
    assert run_python(program) == "0"
