"""The WebGPU back end itself, driven with small shaders of its own."""

import json
import os
import re
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from warpsmith._runtime import errors
from warpsmith._runtime.webgpu import open_backend

GENERATED = Path(__file__).parents[1] / "src/warpsmith/_generated"
BUNDLED = sorted(GENERATED.glob("*/kernels/wgsl-*.json"))
if os.environ.get("WARPSMITH_EXHAUSTIVE") != "1":
    # CI has time for one module of each source and form: the last, which has the widest keys.
    BUNDLED = list({re.split(r"-\d", path.stem)[0]: path for path in BUNDLED}.values())


def opened(**options):
    try:
        return open_backend(**options)
    except errors.DeviceUnavailableError as error:
        if os.environ.get("CI"):
            raise
        pytest.skip(str(error))


@pytest.fixture(scope="module")
def backend():
    backend = opened()
    yield backend
    backend.close()


def shader(body, declarations=""):
    return f"""{declarations}
struct Launch {{ count: u32, addend: i32 }}
@group(0) @binding(0) var<uniform> launch: Launch;
@group(0) @binding(2) var<storage, read_write> data: array<u32>;
@compute @workgroup_size(1)
fn main(@builtin(workgroup_id) id: vec3u, @builtin(num_workgroups) grid: vec3u) {{
  let i = id.y * grid.x + id.x;
  if (i < launch.count) {{ {body} }}
}}"""


ADD = shader("data[i] += u32(launch.addend);")


def module_of(core=ADD, subgroup=None, **changes):
    signature = {
        "buffers": [{"name": "spare", "access": "unused"}, {"name": "data", "access": "write"}],
        "scalars": [{"name": "addend", "type": "i32"}],
        "groupSize": 1,
        "itemsPerGroup": 1,
        "cooperative": subgroup is not None,
        **changes,
    }
    forms = {"core": core, **({"subgroup": subgroup} if subgroup else {})}
    return {"id": "t", "target": "wgsl", "kernels": {"k": signature}, "shaders": {"k": forms}}


def run(backend, module, count=1, addend=1, cooperative=False):
    memory = backend.allocate(4 * count)
    backend.load(module).launch("k", count, [memory, memory], [addend], cooperative)
    return backend.read_words(memory, 0, count)


def contents(backend, memory):
    target = bytearray(b"?" * memory.bytes)
    backend.read(memory, memoryview(target))
    return target


def in_child(program, **env):
    setup = "from test_webgpu_backend import *\n"
    done = subprocess.run(
        [sys.executable, "-c", setup + textwrap.dedent(program)],
        cwd=Path(__file__).parent,
        env={**os.environ, **env},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stderr
    assert "Exception ignored" not in done.stderr
    return done.stdout


def test_every_structure_bundles_wgsl():
    applications = {GENERATED / "graph", GENERATED / "mesh"}
    structures = set(GENERATED.glob("[!_]*/")) - applications
    assert {path.parents[1] for path in BUNDLED} == structures != set()


@pytest.mark.parametrize("path", BUNDLED, ids=lambda path: path.stem)
def test_naga_compiles_the_bundled_kernels(path):
    backend = opened(subgroups=True, limits="default")
    from warpsmith._runtime.webgpu.pipeline import compile_pipeline

    module = json.loads(path.read_text(encoding="utf-8"))
    for name, signature in module["kernels"].items():
        forms = module["shaders"][name]
        assert ("subgroup" in forms) == signature["cooperative"]
        for form, code in forms.items():
            compile_pipeline(backend._device, f"{name} ({form})", signature, code)
    backend.close()


@pytest.mark.parametrize("body", ["data[i] = ;", "data[i] = true;", "data[i] = missing;"])
def test_a_broken_shader_raises_at_its_first_launch_and_the_device_lives_on(backend, body):
    broken = module_of(shader(body))
    backend.load(broken)
    for _ in range(2):
        with pytest.raises(errors.CompileError, match=r"Kernel t\.k did not compile"):
            run(backend, broken)
    assert run(backend, module_of(), addend=-1) == [2**32 - 1]


def test_a_launch_that_webgpu_refuses_raises(backend):
    both_bound = [{"name": "a", "access": "read"}, {"name": "b", "access": "write"}]
    with pytest.raises(errors.DeviceError, match=r"launching t\.k"):
        run(backend, module_of(buffers=both_bound))
    assert run(backend, module_of()) == [1]


@pytest.mark.parametrize("subgroups", [True, False])
def test_the_subgroup_form_runs_only_when_asked_for_and_available(subgroups):
    backend = opened(subgroups=subgroups)
    directives = "enable subgroups;\ndiagnostic(off, subgroup_uniformity);"
    module = module_of(subgroup=shader("data[i] = subgroupAdd(7u);", directives))
    assert backend.subgroups == subgroups
    assert run(backend, module, cooperative=False) == [1]
    assert run(backend, module, cooperative=True) == [7 if subgroups else 1]


def test_more_workgroups_than_one_dimension_holds():
    count = 2 * 65535 + 1
    assert run(opened(limits="default"), module_of(), count, addend=3) == [3] * count


def test_empty_memory_can_be_bound_cleared_and_grown(backend):
    empty = backend.allocate(0)
    backend.load(module_of(shader(""))).launch("k", 1, [empty, empty], [0], False)
    backend.clear(empty)
    assert contents(backend, empty) == b""
    backend.resize(empty, 5)
    assert contents(backend, empty) == bytes(5)


@pytest.mark.parametrize("size", [1, 4, 7, 2**16, 2**16 + 1, 2**25 + 6])
def test_bytes_round_trip_and_resizing_keeps_the_prefix(backend, size):
    data = np.random.default_rng(size).bytes(size)
    memory = backend.allocate(size)
    backend.write(memory, memoryview(data))
    assert contents(backend, memory) == data
    backend.resize(memory, size - 1)
    backend.resize(memory, size + 9)
    assert contents(backend, memory) == data[:-1] + bytes(10)
    backend.clear(memory)
    assert contents(backend, memory) == bytes(size + 9)


def test_words_are_ordered_with_launches(backend):
    memory = backend.allocate(12)
    program = backend.load(module_of())
    assert backend.load(module_of()) is program
    program.launch("k", 3, [memory, memory], [5], False)
    backend.write_words(memory, 1, [2**32 - 1])
    program.launch("k", 2, [memory, memory], [2], False)
    assert backend.read_words(memory, 0, 3) == [7, 1, 5]
    with pytest.raises(errors.ArgumentError, match="outside"):
        backend.read_words(memory, 2, 2)


def test_default_limits_are_named():
    backend = opened(limits="default")
    with pytest.raises(errors.DeviceLimitError, match="maxStorageBufferBindingSize") as raised:
        backend.allocate(2**27 + 4)
    assert (raised.value.limit, raised.value.requested) == (2**27, 2**27 + 4)
    with pytest.raises(errors.DeviceLimitError, match="maxComputeInvocationsPerWorkgroup"):
        run(backend, module_of(groupSize=257))
    roomy = shader("data[i] = room[i].x;", "var<workgroup> room: array<vec2<u32>, 2049>;")
    with pytest.raises(errors.DeviceLimitError, match="maxComputeWorkgroupStorageSize of 16392"):
        run(backend, module_of(roomy))


def test_freed_foreign_and_closed_memory_is_refused(backend):
    other = opened()
    memory, freed = other.allocate(4), other.allocate(4)
    program = other.load(module_of())
    program.launch("k", 1, [freed, freed], [1], False)
    freed.free()
    freed.free()
    with pytest.raises(errors.ClosedError, match="freed"):
        program.launch("k", 1, [freed, freed], [1], False)
    with pytest.raises(errors.ArgumentError, match="another device"):
        backend.clear(memory)
    other.close()
    other.close()
    with pytest.raises(errors.ClosedError, match="closed"):
        other.read_words(memory, 0, 1)


def test_threads_share_a_device(backend):
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda i: run(backend, module_of(), 50, addend=i), range(100))
    assert list(results) == [[i] * 50 for i in range(100)]


@pytest.mark.parametrize("first", range(4))
def test_a_lost_device_raises_from_every_call(first):
    backend = opened()
    memory = backend.allocate(4)
    program = backend.load(module_of())
    program.launch("k", 1, [memory, memory], [1], False)
    backend.finish()
    backend._device.gpu.destroy()
    calls = [
        lambda: backend.read_words(memory, 0, 1),
        lambda: program.launch("k", 1, [memory, memory], [1], False),
        lambda: backend.allocate(4),
        backend.finish,
    ]
    for call in [calls[first], *calls]:
        with pytest.raises(errors.DeviceError, match="was lost"):
            call()
    backend.close()


def test_running_out_of_memory_raises_and_changes_nothing(backend):
    if not (backend.software and sys.platform == "linux"):
        pytest.skip("Only a software adapter's memory is bounded by the process's limit.")
    program = """
        import resource
        backend = open_backend()
        memory = backend.allocate(4)
        backend.write_words(memory, 0, [9])
        backend.finish()
        used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 2**28,) * 2)
        with pytest.raises(errors.OutOfMemoryError) as raised:
            backend.resize(memory, 2**29)
        print(raised.value.requested, memory.bytes, backend.read_words(memory, 0, 1))
    """
    assert in_child(program) == f"{2**29} 4 [9]\n"


def test_a_forked_child_gets_an_error_and_exits_and_the_parent_goes_on(backend):
    program = """
        backend = open_backend()
        memory, spare = backend.allocate(4), backend.allocate(4)
        backend.write_words(memory, 0, [9])
        run(backend, module_of())
        if os.fork() == 0:
            with pytest.raises(errors.DeviceError, match="fork.*spawn"):
                backend.read_words(memory, 0, 1)
            with pytest.raises(errors.DeviceUnavailableError, match="fork.*spawn"):
                open_backend()
            spare.free()
            backend.close()
            sys.exit()
        print(os.wait()[1], backend.read_words(memory, 0, 1))
    """
    assert in_child(program) == "0 [9]\n"


def test_an_interrupted_wait_leaves_the_device_usable(backend):
    program = """
        import gc, signal
        backend = open_backend()
        memory = backend.allocate(4)
        program = backend.load(module_of())
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        slow = shader("for (var n = 0u; n < 1u << 22u; n++) { data[0] = data[0] * 3u + n; }")
        backend.load(module_of(slow)).launch("k", 4, [memory, memory], [0], False)
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.02)
            while True:
                backend.finish()
        gc.collect()
        print(run(backend, module_of()))
    """
    assert in_child(program) == "[1]\n"


def test_a_process_exits_cleanly_with_a_device_open_and_work_queued(backend):
    program = """
        backend = open_backend()
        memory = backend.allocate(2**22)
        backend.load(module_of()).launch("k", 2**20, [memory, memory], [1], False)
        print("done")
    """
    assert in_child(program) == "done\n"


def test_a_missing_adapter_says_what_to_install():
    program = """
        with pytest.raises(errors.DeviceUnavailableError, match="no adapter was found.*driver"):
            open_backend()
    """
    in_child(program, WGPU_BACKEND_TYPE="Vulkan", VK_ICD_FILENAMES=os.devnull)


def test_opengl_is_never_used():
    program = """
        with pytest.raises(errors.DeviceUnavailableError, match="only OpenGL|no adapter"):
            open_backend()
    """
    in_child(program, WGPU_BACKEND_TYPE="OpenGL")


def test_hardware_only_refuses_a_software_adapter(backend, monkeypatch):
    if not backend.software:
        pytest.skip("This adapter is hardware.")
    monkeypatch.setattr("warpsmith._runtime.webgpu._may_have_gpu", lambda: True)
    with pytest.raises(errors.DeviceUnavailableError, match="runs on the CPU"):
        open_backend(hardware_only=True)
