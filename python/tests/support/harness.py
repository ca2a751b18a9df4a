"""The CUDA harness, and arrays in its memory as another library would hold them.

The harness runs a stream's work only when something waits for it, so a missing wait always shows.
"""

import ctypes
import json
from ctypes import byref, c_size_t, c_uint64, c_void_p

import numpy as np

from . import dlpack
from .process import run_node

PATHS = """
import { harness } from '@warpsmith/cuda-harness';
const { driver, nvrtc } = harness();
console.log(JSON.stringify({ driver, nvrtc }));
"""
LEGACY, PER_THREAD = 1, 2


class HarnessMissing(Exception):
    pass


class Harness:
    def __init__(self):
        result = run_node("--input-type=module", "-e", PATHS)
        if result.returncode != 0:
            raise HarnessMissing(f"The CUDA harness did not load: {result.stderr}")
        self.options = json.loads(result.stdout)
        self.library = ctypes.CDLL(self.options["driver"])
        self.library.ws_harness_counters.restype = ctypes.c_char_p
        self.context = c_void_p()
        assert self.library.cuInit(0) == 0
        assert self.library.cuDevicePrimaryCtxRetain(byref(self.context), 0) == 0

    def call(self, name, *args):
        assert self.library.cuCtxPushCurrent_v2(self.context) == 0
        status = getattr(self.library, name)(*args)
        assert self.library.cuCtxPopCurrent_v2(byref(c_void_p())) == 0
        assert status == 0, f"{name} failed with {status}"

    def counter(self, name):
        return json.loads(self.library.ws_harness_counters())[name]

    def fail_allocations(self, nth, count):
        self.library.ws_harness_fail_allocations(c_uint64(nth), c_uint64(count))

    def new_stream(self):
        stream = c_void_p()
        self.call("cuStreamCreate", byref(stream), 1)  # CU_STREAM_NON_BLOCKING
        return stream.value

    def order(self, first, waiter):
        event = c_void_p()
        self.call("cuEventCreate", byref(event), 0)
        self.call("cuEventRecord", event, c_void_p(first))
        self.call("cuStreamWaitEvent", c_void_p(waiter), event, 0)
        self.call("cuEventDestroy_v2", event)

    def queue_write(self, address, array, stream):
        data = array.tobytes()
        size = c_size_t(len(data))
        self.call("cuMemcpyHtoDAsync_v2", c_uint64(address), data, size, c_void_p(stream))

    def read(self, address, dtype, length, stream):
        array = np.empty(length, dtype)
        target, size = c_void_p(array.ctypes.data), c_size_t(array.nbytes)
        self.call("cuMemcpyDtoHAsync_v2", target, c_uint64(address), size, c_void_p(stream))
        self.call("cuStreamSynchronize", c_void_p(stream))
        return array


class GpuArray:
    """`base[window]` on the GPU. The upload is only queued, on a stream of the array's own."""

    def __init__(self, harness, base, window=slice(None), stream=None):
        self.harness, self.base = harness, base
        self.stream = stream or harness.new_stream()
        address = c_uint64()
        harness.call("cuMemAlloc_v2", byref(address), c_size_t(max(base.nbytes, 1)))
        self.address = address.value
        self.view = base[window]
        self.offset = self.view.ctypes.data - base.ctypes.data
        self.queue_write(base)

    def queue_write(self, base):
        self.harness.queue_write(self.address, base, self.stream)

    def read(self):
        return self.harness.read(self.address, self.base.dtype, self.base.size, self.stream)


class InterfaceArray(GpuArray):
    def __init__(self, *args, stream=None, without=(), **changes):
        super().__init__(*args, stream=stream)
        self.__cuda_array_interface__ = {
            "version": 3,
            "shape": self.view.shape,
            "typestr": self.view.dtype.str,
            "strides": None if self.view.flags.c_contiguous else self.view.strides,
            "data": (self.address + self.offset if self.view.size else 0, False),
            "stream": self.stream,
            **changes,
        }
        for name in without:
            del self.__cuda_array_interface__[name]


class DlpackArray(GpuArray):
    def __init__(self, *args, stream=None, index=0, **options):
        super().__init__(*args, stream=stream)
        self.producer = dlpack.Producer(
            self.view, self.address, self.offset, device=(dlpack.CUDA, index), **options
        )

    def __dlpack_device__(self):
        return self.producer.__dlpack_device__()

    def __dlpack__(self, *, stream=None, **options):
        self.harness.order(self.stream, stream or LEGACY)
        return self.producer.__dlpack__(**options)
