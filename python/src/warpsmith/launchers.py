"""What the package generated from a user's kernel file runs on. Programs import that instead."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ._runtime.arrays.elements import MAX_BATCH, RANGES
from ._runtime.arrays.rows import flat_target, flattened
from ._runtime.backend import Memory
from ._runtime.call import Call
from ._runtime.checks import check_boolean, check_integer, describe
from ._runtime.device import Device
from ._runtime.errors import ArgumentError, ArgumentTypeError, CompileError, WarpsmithError
from ._runtime.kernel_loader import catalog_in
from ._runtime.lending import Lender, Parts, Writer
from ._runtime.open_device import DeviceChoice, open_device
from ._runtime.operands import Operand

__all__ = [
    "Buffer",
    "DeviceChoice",
    "Kernel",
    "Launchers",
    "Record",
    "Scalar",
    "Structure",
    "Writer",
]

_GPU_WORKGROUP_SIZE = 128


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
class Structure:
    name: str
    class_name: str
    spec: str
    # One catalog key for each target.
    views: Sequence[str]
    writes: bool
    buffers: Sequence[str]
    scalars: Sequence[str]


@dataclass(frozen=True)
class Record:
    name: str
    fields: Sequence[Buffer | Scalar | Structure | Record]


@dataclass(frozen=True)
class Kernel:
    name: str
    takes_groups: bool
    parameters: Sequence[Buffer | Scalar | Structure | Record]


_Leaf = tuple[str, Buffer | Scalar | Structure, object]
_Loan = tuple[str, bool, Writer]


def _leaves(
    name: str, shape: Buffer | Scalar | Structure | Record, value: object
) -> Iterator[_Leaf]:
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


def _operands(call: Call, leaves: Sequence[_Leaf], count: int) -> dict[str, Operand]:
    buffers = [(n, shape, v) for n, shape, v in leaves if isinstance(shape, Buffer)]
    operands: dict[str, Operand] = {}
    # Inputs go first, so that each written array is checked against them all.
    for label, shape, value in sorted(buffers, key=lambda buffer: buffer[1].writes):
        if shape.writes:
            operand = call.update(label, shape.type, flat_target(label, value, shape.width))
        else:
            operand = call.input(label, shape.type, flattened(label, value, shape.width))
        _check_length(label, shape, operand.length, count)
        operands[label] = operand
    return operands


def _writer(name: str, shape: Structure, value: object, device: Device) -> Writer:
    writer = value if isinstance(value, Writer) else Writer(value)
    view = getattr(writer.structure, "_view", None)
    if not isinstance(view, str):
        raise ArgumentTypeError(f"{name} must be a {shape.class_name}, not {describe(value)}.")
    if writer.structure.device is not device:
        raise ArgumentError(f"{name} belongs to another device.")
    if view in shape.views:
        return writer
    if any(other.split("@")[0] == view.split("@")[0] for other in shape.views):
        raise ArgumentError(
            f"The code that takes {name} is from another version of Warpsmith. Generate it again."
        )
    raise ArgumentError(
        f"{name} must be a {shape.class_name} with the options {shape.spec}, "
        "as the generated code has them."
    )


def _loans(leaves: Sequence[_Leaf], device: Device) -> list[_Loan]:
    """Order the structures as every thread does, so that no two wait for each other."""
    loans: dict[int, _Loan] = {}
    for label, shape, value in leaves:
        if isinstance(shape, Structure):
            writer = _writer(label, shape, value, device)
            if twin := loans.get(id(writer.structure)):
                raise ArgumentError(f"{label} must not be the same structure as {twin[0]}.")
            loans[id(writer.structure)] = (label, shape.writes, writer)
    return [loans[identity] for identity in sorted(loans)]


def _holding(
    loans: Sequence[_Loan], threads: int, lent: dict[str, Parts], body: Callable[[], None]
) -> None:
    if not loans:
        return body()
    label, writes, writer = loans[0]
    failures: list[WarpsmithError] = []

    def use(parts: Parts) -> None:
        lent[label] = parts
        # This structure's waiting inserts are stored even if another's cannot be.
        try:
            _holding(loans[1:], threads, lent, body)
        except WarpsmithError as error:
            failures.append(error)

    lender: Lender = writer.structure
    lender._lend(writes, threads if writer._room is None else writer._room, writer._merge, use)
    if failures:
        raise failures[0]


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
        plain = {n: _scalar(n, shape, v) for n, shape, v in leaves if isinstance(shape, Scalar)}
        operands = _operands(call, leaves, count)
        lent: dict[str, Parts] = {}

        def launch() -> None:
            memories: list[Memory] = []
            scalars: list[float] = []
            for label, shape, _ in leaves:
                if isinstance(shape, Structure):
                    memories += [lent[label].buffers[part] for part in shape.buffers]
                    scalars += [lent[label].scalars[part] for part in shape.scalars]
                elif isinstance(shape, Buffer):
                    memories.append(operands[label].memory())
                else:
                    scalars.append(plain[label])
            # For a workgroup kernel, the cooperative form is the one that has warps.
            self._program.launch(name, count, memories, scalars, kernel.takes_groups)

        threads = min(MAX_BATCH, count * (_GPU_WORKGROUP_SIZE if kernel.takes_groups else 1))
        loans = _loans(leaves, self._device)
        self._device._state.run(
            lambda: _holding(loans, threads, lent, lambda: call.execute(launch))
        )
