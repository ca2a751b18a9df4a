import importlib.util

import pytest
from support.process import run_python

from warpsmith import ArgumentError, ClosedError, DeviceUnavailableError, SlabHash, open_device
from warpsmith._runtime import open_device as opening
from warpsmith._runtime.native.cpu import CpuBackend


def test_a_device_without_options_is_shared_until_it_is_closed():
    shared = open_device("cpu")
    assert open_device("cpu") is shared is open_device(shared) is SlabHash(device="cpu").device
    assert open_device("cpu", threads=1) is not shared
    shared.close()
    assert len(SlabHash(device="cpu")) == 0


def test_options_apply():
    device = open_device("cpu", threads=3, isa="portable")
    assert (device.kind, device.threads, device.isa, device.index) == ("cpu", 3, "portable", None)
    assert repr(device) == f"<Device cpu {device.name!r}, portable, threads=3>"
    table = SlabHash(device=device)
    table.insert(range(50_000), range(50_000))
    assert table.find([49_999]).values.tolist() == [49_999]


@pytest.mark.parametrize(
    ("choice", "options", "message"),
    [
        ("cdua", {}, "Did you mean 'cuda'"),
        (None, {}, "device must be one of"),
        ("cpu", {"threads": 0}, "threads must be an integer from 1 to 255"),
        ("cpu", {"isa": "sse"}, "isa must be one of"),
        ("cpu", {"index": 0}, "has no option index. Its options are: threads, isa"),
        ("auto", {"driver": "x"}, "has no option driver"),
        ("webgpu", {"subgroups": "yes"}, "subgroups must be True or False"),
        ("cuda", {"driver": "a\0b"}, "driver must be a path"),
    ],
)
def test_refuses_bad_options(choice, options, message):
    with pytest.raises(ArgumentError, match=message):
        open_device(choice, **options)


def test_a_named_device_never_falls_back(tmp_path, harness):
    with pytest.raises(DeviceUnavailableError, match=r"^The cuda device is unavailable: .*absent"):
        open_device("cuda", driver=tmp_path / "absent.so")
    with pytest.raises(DeviceUnavailableError, match="no device with index 7"):
        open_device("cuda", index=7, **harness.options)


@pytest.mark.parametrize(
    ("present", "expected"),
    [
        (["cuda", "hardware", "cpu"], "cuda"),
        (["hardware", "cpu"], "webgpu"),
        (["software", "cpu"], "cpu"),
        (["software"], "webgpu"),
    ],
)
def test_auto_prefers_gpus_and_takes_a_software_adapter_last(monkeypatch, present, expected):
    def backend_if(name):
        if name not in present:
            raise DeviceUnavailableError(name)
        return CpuBackend(threads=1)

    def open_webgpu(hardware_only=False):
        return backend_if("software" if "software" in present and not hardware_only else "hardware")

    monkeypatch.setattr(opening, "_shared", {})
    monkeypatch.setattr(opening, "CudaBackend", lambda system_driver: backend_if("cuda"))
    monkeypatch.setattr(opening, "CpuBackend", lambda: backend_if("cpu"))
    monkeypatch.setattr(opening.webgpu, "open_backend", open_webgpu)
    assert open_device().kind == expected


def test_auto_never_takes_a_driver_named_in_the_environment(harness):
    program = """
        from warpsmith import open_device
        named = open_device("cuda")
        print(named.kind, named is open_device("cuda"), open_device().name != named.name)
    """
    paths = harness.options
    printed = run_python(
        program, WARPSMITH_CUDA_DRIVER=paths["driver"], WARPSMITH_NVRTC=paths["nvrtc"]
    )
    assert printed == "cuda True True"


def test_finds_the_nvrtc_wheel_of_this_interpreter(harness):
    (wheels,) = importlib.util.find_spec("nvidia").submodule_search_locations
    program = """
        import sys, warpsmith
        warpsmith.open_device("cuda", driver=sys.argv[1])
        print(*{line.split()[-1] for line in open("/proc/self/maps") if "libnvrtc.so" in line})
    """
    unset = dict.fromkeys(["VIRTUAL_ENV", "CONDA_PREFIX", "WARPSMITH_NVRTC"], "")
    assert run_python(program, harness.options["driver"], **unset).startswith(wheels)


@pytest.mark.parametrize("kind", ["cpu", "webgpu", "cuda"])
def test_a_closed_device_refuses_calls(request, kind):
    request.getfixturevalue(kind)
    options = {"cpu": {"threads": 1}, "webgpu": {"limits": "default"}}.get(kind)
    with open_device(kind, **options or request.getfixturevalue("harness").options) as device:
        table, array = SlabHash(device=device), device.array("u32", 1)
    device.close()
    for use in table.clear, array.read, lambda: SlabHash(device=device):
        with pytest.raises(ClosedError, match="The device has been closed"):
            use()
    assert repr(table).endswith("unusable>")
    table.close()
