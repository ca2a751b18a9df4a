import functools
import os

import pytest
from hypothesis import HealthCheck, settings
from support.harness import Harness, HarnessMissing

import warpsmith

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")


def required(create):
    try:
        return create()
    except (warpsmith.DeviceUnavailableError, HarnessMissing) as error:
        if os.environ.get("CI"):
            raise
        pytest.skip(str(error))


@pytest.fixture(scope="session")
def harness():
    return required(Harness)


@pytest.fixture(scope="session")
def cpu():
    return warpsmith.open_device("cpu", threads=2)


@pytest.fixture(scope="session")
def webgpu():
    return required(functools.partial(warpsmith.open_device, "webgpu"))


@pytest.fixture(scope="session")
def cuda(harness):
    return warpsmith.open_device("cuda", **harness.options)


@pytest.fixture(params=["cpu", "webgpu", "cuda"])
def device(request):
    return request.getfixturevalue(request.param)
