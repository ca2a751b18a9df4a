"""Compiles a kernel's shader, and lays out its workgroups."""

from __future__ import annotations

import re
from dataclasses import dataclass

import wgpu
from wgpu.classes import GPUBindGroupLayout, GPUBuffer, GPUComputePipeline, GPUError

from ..errors import CompileError
from ..kernel_module import KernelSignature
from .checked_device import CheckedDevice, is_loss, reason_of
from .forking import guard

# The standard requires these directives. naga knows neither, and goes by the device's features.
_SUBGROUP_DIRECTIVES = re.compile(
    r"^(enable subgroups|diagnostic\(off, subgroup_uniformity\));", re.MULTILINE
)
_WORKGROUP_ARRAY = re.compile(r"^var<workgroup> \w+: array<(?:vec(\d))?.*, (\d+)u?>;", re.MULTILINE)


@dataclass(frozen=True)
class Pipeline:
    compiled: GPUComputePipeline
    layout: GPUBindGroupLayout
    # Rewritten before each launch; the queue orders that write after the previous dispatch.
    uniform: GPUBuffer


def plan_dispatch(device: CheckedDevice, label: str, groups: int) -> tuple[int, int]:
    """Lay workgroups over two dimensions, with fewer than one row's count to spare."""
    rows = -(-groups // device.limit("maxComputeWorkgroupsPerDimension"))
    device.check_limit(label, "maxComputeWorkgroupsPerDimension", rows)
    return -(-groups // rows), rows


def _workgroup_bytes(code: str) -> int:
    """wgpu leaves this limit unchecked. The generator declares only arrays of words or vectors."""
    arrays = _WORKGROUP_ARRAY.findall(code)
    return sum(4 * int(lanes or 1) * int(length) for lanes, length in arrays)


def _layout_entries(signature: KernelSignature) -> list[wgpu.BindGroupLayoutEntry]:
    kinds = {0: "uniform"} | {
        binding: "read-only-storage" if buffer["access"] == "read" else "storage"
        for binding, buffer in enumerate(signature["buffers"], 1)
        if buffer["access"] != "unused"
    }
    return [
        wgpu.BindGroupLayoutEntry(
            binding=binding, visibility=wgpu.ShaderStage.COMPUTE, buffer={"type": kind}
        )
        for binding, kind in kinds.items()
    ]


def compile_pipeline(
    device: CheckedDevice, label: str, signature: KernelSignature, code: str
) -> Pipeline:
    entries = _layout_entries(signature)
    device.check_limit(label, "maxStorageBuffersPerShaderStage", len(entries) - 1)
    device.check_limit(label, "maxComputeInvocationsPerWorkgroup", signature["groupSize"])
    device.check_limit(label, "maxComputeWorkgroupSizeX", signature["groupSize"])
    device.check_limit(label, "maxComputeWorkgroupStorageSize", _workgroup_bytes(code))

    gpu = device.gpu
    with device.attempt(f"compiling {label}"):
        layout = guard(gpu.create_bind_group_layout(label=label, entries=entries))
        pipeline_layout = guard(gpu.create_pipeline_layout(bind_group_layouts=[layout]))
        try:
            shader = gpu.create_shader_module(label=label, code=_SUBGROUP_DIRECTIVES.sub("", code))
            compute = wgpu.ProgrammableStage(module=guard(shader), entry_point="main")
            compiled = gpu.create_compute_pipeline(
                label=label, layout=pipeline_layout, compute=compute
            )
        except GPUError as error:
            if is_loss(error):
                raise
            raise CompileError(f"Kernel {label} did not compile. {reason_of(error)}") from error
        size = (len(signature["scalars"]) // 4 + 1) * 16
        uniform = device.create_buffer(size, wgpu.BufferUsage.UNIFORM | wgpu.BufferUsage.COPY_DST)
        return Pipeline(guard(compiled), layout, uniform)
