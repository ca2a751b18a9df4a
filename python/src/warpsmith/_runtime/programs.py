"""What loading and launching have in common on every device."""

from __future__ import annotations

import struct
from collections.abc import Sequence

from .backend import Backend, Memory
from .errors import ArgumentError, DeviceLimitError
from .kernel_module import KernelModule, KernelSignature

_FORMATS = {"u32": "I", "i32": "i", "f32": "f"}


def check_target(module: KernelModule, target: str) -> None:
    if module["target"] != target:
        raise ArgumentError(f"Module {module['id']} is for {module['target']}, not {target}.")


def check_launch(
    module: KernelModule,
    kernel: str,
    count: int,
    buffers: Sequence[Memory],
    scalars: Sequence[float],
) -> tuple[KernelSignature, bytes]:
    """Return the kernel's signature, and the scalars as 32-bit words."""
    signature = module["kernels"].get(kernel)
    if signature is None:
        raise ArgumentError(f"Module {module['id']} has no kernel {kernel!r}.")
    wanted = len(signature["buffers"]), len(signature["scalars"])
    if (len(buffers), len(scalars)) != wanted:
        raise ArgumentError(
            f"Kernel {kernel} takes {wanted[0]} buffers and {wanted[1]} scalars, "
            f"not {len(buffers)} and {len(scalars)}."
        )
    if not 0 <= count < 2**32:
        raise ArgumentError(f"The item count must be from 0 to {2**32 - 1}, not {count}.")
    layout = "<" + "".join(_FORMATS[scalar["type"]] for scalar in signature["scalars"])
    try:
        return signature, struct.pack(layout, *scalars)
    except (struct.error, OverflowError) as error:
        raise ArgumentError(f"Kernel {kernel} cannot take the scalars {scalars}.") from error


def check_buffer_bytes(backend: Backend, size: int) -> None:
    if size > backend.max_buffer_bytes:
        raise DeviceLimitError(
            f"A buffer of {size} bytes is over this device's {backend.max_buffer_limit} of "
            f"{backend.max_buffer_bytes}.",
            limit=backend.max_buffer_bytes,
            requested=size,
        )
    if size < 0:
        raise ArgumentError(f"A size in bytes cannot be {size}.")
