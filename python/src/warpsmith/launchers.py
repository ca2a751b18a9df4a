"""What the package generated from a user's kernel file runs on. Programs import that instead."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ._runtime.arrays.elements import MAX_BATCH, RANGES
from ._runtime.call import Call
from ._runtime.checks import check_boolean, check_integer, describe
from ._runtime.device import Device
from ._runtime.errors import ArgumentError, ArgumentTypeError, CompileError
from ._runtime.kernel_loader import catalog_in
from ._runtime.open_device import DeviceChoice, open_device
from ._runtime.operands import Operand

__all__ = ["Buffer", "DeviceChoice", "Kernel", "Launchers", "Record", "Scalar"]


@dataclass(frozen=True)
class Buffer:
    name: str
    type: str
    # The array's items in one of the buffer's elements.
    width: int
    writes: bool
    # Every invocation is sure to use the element at its own index.
    per_item: bool


@dataclass(frozen=True)
class Scalar:
    name: str
    type: str


@dataclass(frozen=True)
class Record:
    name: str
    fields: Sequence[Buffer | Scalar | Record]


@dataclass(frozen=True)
class Kernel:
    name: str
    takes_groups: bool
    parameters: Sequence[Buffer | Scalar | Record]


def _leaves(
    name: str, shape: Buffer | Scalar | Record, value: object
) -> Iterator[tuple[str, Buffer | Scalar, object]]:
    if not isinstance(shape, Record):
        yield name, shape, value
        return
    if not isinstance(value, Mapping):
        names = ", ".join(field.name for field in shape.fields)
        raise ArgumentTypeError(f"{name} must be a dict of {names}, not {describe(value)}.")
    for field in shape.fields:
        yield from _leaves(f"{name}[{field.name!r}]", field, value.get(field.name))


def _scalar(name: str, shape: Scalar, value: object) -> float:
    if shape.type == "bool":
        return int(check_boolean(name, value))
    if shape.type != "f32":
        return check_integer(name, value, RANGES[shape.type][0], RANGES[shape.type][-1])
    if not isinstance(value, numbers.Real) or isinstance(value, bool):
        raise ArgumentTypeError(f"{name} must be a number, not {describe(value)}.")
    try:
        with np.errstate(over="ignore"):
            return float(np.float32(float(value)))
    except OverflowError:
        return -math.inf if value < 0 else math.inf


def _check_length(name: str, shape: Buffer, length: int, count: int) -> None:
    if length % shape.width:
        raise ArgumentError(
            f"{name} has {length} words, which is not a whole number of Words<{shape.width}>."
        )
    if shape.per_item and length < count * shape.width:
        raise ArgumentError(
            f"{name} has length {length}, but a launch over {count} items "
            f"needs {count * shape.width}."
        )


class Launchers:
    """The kernels of one file, loaded on a device."""

    def __init__(self, folder: Path, kernels: Sequence[Kernel], device: DeviceChoice) -> None:
        self._device = open_device(device)
        self._kernels = {kernel.name: kernel for kernel in kernels}
        state = self._device._state
        target = state.backend.target
        modules = {key.split("/")[0]: read for key, read in catalog_in(folder).items()}
        if target not in modules:
            raise CompileError(
                f"These kernels were not generated for the {self._device.kind} device. "
                f"Run `npx warpsmith generate` with `--target python,{target}`."
            )
        self._program = state.run(lambda: state.backend.load(modules[target]()))

    @property
    def device(self) -> Device:
        """The device that runs the kernels."""
        return self._device

    def _launch(self, name: str, count: int, values: Sequence[object]) -> None:
        kernel = self._kernels[name]
        call = Call(self._device)
        count = check_integer("groups" if kernel.takes_groups else "count", count, 0, MAX_BATCH)
        leaves = [
            leaf
            for shape, value in zip(kernel.parameters, values, strict=True)
            for leaf in _leaves(shape.name, shape, value)
        ]
        scalars = [_scalar(n, shape, v) for n, shape, v in leaves if isinstance(shape, Scalar)]
        buffers = [(n, shape, v) for n, shape, v in leaves if isinstance(shape, Buffer)]
        operands: dict[str, Operand] = {}
        # Inputs go first, so that each written array is checked against them all.
        for label, shape, value in sorted(buffers, key=lambda buffer: buffer[1].writes):
            add = call.update if shape.writes else call.input
            operands[label] = add(label, shape.type, value)
            _check_length(label, shape, operands[label].length, count)

        def launch() -> None:
            memories = [operands[label].memory() for label, _, _ in buffers]
            # For a workgroup kernel, the cooperative form is the one that has warps.
            self._program.launch(name, count, memories, scalars, kernel.takes_groups)

        self._device._state.run(lambda: call.execute(launch))
