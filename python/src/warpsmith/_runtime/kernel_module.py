"""What the generator emits and a device loads, as it is stored in JSON."""

from __future__ import annotations

from typing import Literal, TypedDict


class BufferParameter(TypedDict):
    name: str
    # `unused` marks a buffer that specialisation folded away: it is passed but never bound.
    access: Literal["read", "write", "unused"]


class ScalarParameter(TypedDict):
    name: str
    type: Literal["u32", "i32", "f32"]


class KernelSignature(TypedDict):
    buffers: list[BufferParameter]
    scalars: list[ScalarParameter]
    groupSize: int
    itemsPerGroup: int
    cooperative: bool


class _CoreShader(TypedDict):
    core: str


class Shaders(_CoreShader, total=False):
    subgroup: str


class _AnyModule(TypedDict):
    id: str
    target: str
    kernels: dict[str, KernelSignature]


class KernelModule(_AnyModule, total=False):
    """CPU and CUDA modules have `source`; WGSL modules have `shaders`."""

    source: str
    shaders: dict[str, Shaders]
    # The path of a folder of CPU modules built ahead of time.
    prebuilt: str
