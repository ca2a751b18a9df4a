"""The CPU device: a thread pool whose kernels work on host arrays in place."""

from __future__ import annotations

from .backend import NativeBackend
from .core import DeviceOptions


class CpuBackend(NativeBackend):
    target = "cpu"
    orders_requests = True
    prefers_cooperative = False

    def __init__(self, threads: int = 0, isa: str = "") -> None:
        super().__init__(DeviceOptions(threads=threads, isa=isa.encode() or None))
