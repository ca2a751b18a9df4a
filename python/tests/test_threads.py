"""Threads, signals and forks."""

import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support.model import by_key, plain
from support.process import run_python

from warpsmith import ClosedError, DeviceError, SlabHash, SlabMultiMap, open_device


def in_threads(count, work):
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(work, range(count)))


def before_directory_insert(table, action):
    """Run `action` in the middle of a multimap's write, when only its items are stored."""
    directory = table._driver._directory
    insert = directory.insert

    def hooked(*args):
        del directory.insert
        action()
        insert(*args)

    directory.insert = hooked


def test_another_thread_runs_during_a_kernel():
    table = SlabHash(value="none", device=open_device("cpu", threads=1))
    table.insert([0])
    keys, found = np.zeros(1 << 23, "u4"), np.zeros(1 << 23, bool)
    # One kernel fills `found`. With the GIL held throughout, nobody could see it partly filled.
    for _ in range(50):
        found[:] = False
        thread = threading.Thread(target=table.contains, args=[keys], kwargs={"out": found})
        thread.start()
        partial = False
        while thread.is_alive() and not partial:
            partial = 0 < sum(found[:: len(found) // 16].tolist()) < 16
        thread.join()
        if partial:
            return
    pytest.fail("No thread ran during any kernel.")


@pytest.fixture
def frequent_switches():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(interval)


@pytest.mark.usefixtures("frequent_switches")
def test_threads_share_one_table_and_have_their_own(device):
    shared = SlabHash(device=device)
    rounds, size = (12, 5000) if device.kind == "cpu" else (4, 100)

    def work(_):
        own = SlabHash(device=device)
        for turn in range(rounds):
            keys = np.arange((turn + 1) * size)
            for table in shared, own:
                table.insert(keys, np.ones_like(keys), merge="sum")
            # Every batch adds to all of these keys or to none.
            assert len(set(shared.find(keys[:size]).values.tolist())) == 1
        return by_key(plain(own.entries()))

    keys = list(range(rounds * size))
    counts = [rounds - key // size for key in keys]
    assert in_threads(4, work) == [[keys, counts]] * 4
    assert by_key(plain(shared.entries())) == [keys, [4 * count for count in counts]]


def test_a_call_on_one_table_does_not_hold_up_another(cpu):
    first, second = SlabMultiMap(device=cpu), SlabHash(device=cpu)
    thread = threading.Thread(target=second.insert, args=([1], [2]))
    sizes = []
    before_directory_insert(
        first, lambda: (thread.start(), thread.join(60), sizes.append(len(second)))
    )
    first.insert([1], [1])
    assert sizes == [1]


@pytest.mark.parametrize("closed", ["table", "device", "array"])
def test_closing_lets_a_running_call_complete(closed):
    device = open_device("cpu", threads=1)
    table, keys = SlabMultiMap(device=device), device.upload(range(50_000), "u32")
    closer = threading.Thread(
        target={"table": table, "device": device, "array": keys}[closed].close
    )
    before_directory_insert(table, lambda: (closer.start(), closer.join(0.05)))
    table.insert(keys, keys)
    closer.join()
    with pytest.raises(ClosedError):
        table.find(keys)
    if closed == "array":
        assert table.contains(range(50_000)).all()


def test_ctrl_c_waits_for_the_end_of_a_write(cpu):
    table = SlabMultiMap(device=cpu)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        before_directory_insert(table, lambda: signal.raise_signal(signal.SIGINT))
        with pytest.raises(KeyboardInterrupt):
            table.insert([1, 1], [2, 3])
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)
    assert plain(table.entries()) == [[1, 1], [2, 3]]


def test_a_write_keeps_a_native_signal_handler():
    program = """
        import faulthandler, signal, sys, warpsmith
        signal.signal(signal.SIGTERM, lambda *_: print("python"))
        faulthandler.register(signal.SIGTERM, sys.stdout, chain=True)
        warpsmith.SlabHash(device="cpu").insert([1], [1])
        signal.raise_signal(signal.SIGTERM)
    """
    printed = run_python(program)
    assert "most recent call first" in printed and printed.endswith("python")


def test_a_write_stopped_by_another_exception_is_never_read(cpu):
    table = SlabMultiMap(device=cpu)
    before_directory_insert(table, lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        table.insert([1], [2])
    with pytest.raises(DeviceError, match="halfway"):
        len(table)


def test_a_finaliser_may_close_a_table_during_its_call_but_not_use_it(cpu):
    table = SlabMultiMap(device=cpu)

    def finaliser():
        with pytest.raises(DeviceError, match="during its own call"):
            len(table)
        table.close()

    before_directory_insert(table, finaliser)
    table.insert([1], [2])
    assert repr(table).endswith("closed>")


FORK = """
        import os, signal, sys, threading
        import numpy as np
        import warpsmith

        def in_child(check):
            sys.stdout.flush()
            if os.fork() == 0:
                signal.alarm(60)
                check()
                sys.exit()
            assert os.wait()[1] == 0
"""


def test_a_fork_during_other_threads_calls_sees_whole_writes():
    program = """
        table = warpsmith.SlabMultiMap(device=warpsmith.open_device("cpu", threads=2))
        keys = np.arange(20_000)
        started, stop = threading.Barrier(3), threading.Event()

        def churn():
            started.wait()
            while not stop.is_set():
                table.insert(keys, keys)
                table.erase_one(keys)
                warpsmith.SlabHash(device="cpu").close()

        def check():
            (count,) = set(table.count(keys).tolist())
            assert len(table) == count * len(keys)
            worker = threading.Thread(target=table.insert, args=(keys, keys))
            worker.start()
            worker.join()
            assert np.array_equal(table.find_all(keys).values, np.repeat(keys, count + 1))
            assert len(warpsmith.SlabHash(device="cpu")) == 0
            os._exit(0)

        threads = [threading.Thread(target=churn, daemon=True) for _ in range(2)]
        for thread in threads:
            thread.start()
        started.wait()
        for _ in range(20):
            in_child(check)
        stop.set()
        for thread in threads:
            thread.join()
        print(len(table))
    """
    assert run_python(FORK + program) == "0"


@pytest.mark.parametrize("kind", ["cuda", "webgpu"])
def test_a_forked_child_is_refused_its_parents_gpu(request, kind):
    request.getfixturevalue(kind)
    paths = request.getfixturevalue("harness").options if kind == "cuda" else {}
    program = """
        kind = sys.argv[1]
        table = warpsmith.SlabHash(device=kind)
        table.insert([1], [2])
        array = table.device.array("u32", 1)

        def check():
            for use in table.clear, array.read, lambda: warpsmith.open_device(kind):
                try:
                    use()
                except (warpsmith.DeviceError, warpsmith.DeviceUnavailableError) as error:
                    print("fork" in str(error) and "spawn" in str(error))
            for inherited in table, array, table.device:
                inherited.close()
            print(warpsmith.SlabHash().device.kind)

        in_child(check)
        print(*table.find([1]).values)
    """
    environment = (
        {"WARPSMITH_CUDA_DRIVER": paths["driver"], "WARPSMITH_NVRTC": paths["nvrtc"]}
        if paths
        else {}
    )
    printed = run_python(FORK + program, kind, **environment)
    assert printed.split() == ["True", "True", "True", "cpu", "2"]


def test_the_interpreter_exits_while_a_daemon_thread_is_in_a_kernel():
    program = """
        import threading, numpy, warpsmith
        table, keys = warpsmith.SlabHash(device="cpu"), numpy.arange(1 << 20)
        started = threading.Event()

        def churn():
            while True:
                table.insert(keys, keys)
                started.set()

        threading.Thread(target=churn, daemon=True).start()
        print(started.wait())
    """
    assert run_python(program) == "True"
