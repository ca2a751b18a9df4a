from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from .._generated.mesh.launchers import load
from .._generated.mesh.lists import Job
from .._runtime.open_device import DeviceChoice
from .._toolkit import Toolkit, device_for


@contextmanager
def open_job(device: DeviceChoice | None, first: object) -> Iterator[Job]:
    kernels = load(device=device_for(device, first))
    with Toolkit(kernels.device) as scratch:
        yield Job(kernels, scratch)
