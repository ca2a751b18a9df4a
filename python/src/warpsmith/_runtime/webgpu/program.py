"""Launches the kernels of one module, compiling each on its first use."""

from __future__ import annotations

import struct
from collections.abc import Sequence

import wgpu
from wgpu.classes import GPUBuffer

from ..backend import Memory
from ..errors import CompileError
from ..kernel_module import KernelModule
from ..programs import check_launch
from .checked_device import CheckedDevice
from .forking import guard
from .memory import STORAGE, GpuMemory
from .pipeline import Pipeline, compile_pipeline, plan_dispatch

# A binding must hold at least one element of the shader's array, whatever its type.
_PLACEHOLDER_BYTES = 256


class GpuProgram:
    def __init__(self, device: CheckedDevice, module: KernelModule, subgroups: bool) -> None:
        self._device = device
        self._module = module
        self._subgroups = subgroups
        self._pipelines: dict[str, Pipeline] = {}
        # Stand in for empty memories. One for each binding, as writable bindings may not alias.
        self._placeholders: dict[int, GPUBuffer] = {}

    def launch(
        self,
        kernel: str,
        count: int,
        buffers: Sequence[Memory],
        scalars: Sequence[float],
        cooperative: bool,
    ) -> None:
        device = self._device
        signature, scalar_words = check_launch(self._module, kernel, count, buffers, scalars)
        memories = [GpuMemory.on(device, memory) for memory in buffers]
        if count == 0:
            return
        label, code = self._shader(kernel, cooperative and signature["cooperative"])
        with device.attempt(f"launching {label}"):
            if label not in self._pipelines:
                self._pipelines[label] = compile_pipeline(device, label, signature, code)
            pipeline = self._pipelines[label]
            grid = plan_dispatch(device, label, -(-count // signature["itemsPerGroup"]))
            entries = [wgpu.BindGroupEntry(binding=0, resource=pipeline.uniform)]
            for i, parameter in enumerate(signature["buffers"]):
                if parameter["access"] != "unused":
                    entries.append(self._entry(i + 1, memories[i]))
            group = guard(device.gpu.create_bind_group(layout=pipeline.layout, entries=entries))
            uniform_words = struct.pack("<I", count) + scalar_words
            device.gpu.queue.write_buffer(pipeline.uniform, 0, uniform_words)
            with device.commands() as encoder:
                compute = guard(encoder.begin_compute_pass(label=label))
                compute.set_pipeline(pipeline.compiled)
                compute.set_bind_group(0, group)
                compute.dispatch_workgroups(*grid)
                compute.end()

    def _shader(self, kernel: str, cooperative: bool) -> tuple[str, str]:
        name = self._module["id"]
        forms = self._module["shaders"].get(kernel)
        if forms is None:
            raise CompileError(f"Module {name} has no shader for {kernel}.")
        if cooperative and self._subgroups and "subgroup" in forms:
            return f"{name}.{kernel} (subgroups)", forms["subgroup"]
        return f"{name}.{kernel}", forms["core"]

    def _entry(self, binding: int, memory: GpuMemory) -> wgpu.BindGroupEntry:
        buffer = memory.buffer
        if memory.bytes == 0:
            if binding not in self._placeholders:
                self._placeholders[binding] = self._device.create_buffer(
                    _PLACEHOLDER_BYTES, STORAGE
                )
            buffer = self._placeholders[binding]
        return wgpu.BindGroupEntry(binding=binding, resource=buffer)
