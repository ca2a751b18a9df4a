"""The arguments and results of one public call, for any structure."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, Literal, TypeVar

import numpy as np

from .arrays.elements import DTYPES, check_length, new_array
from .arrays.rows import flat_target, flattened, row_count
from .arrays.sources import check_not_raw, source_of, target_of, to_host
from .arrays.views import CudaView
from .checks import describe
from .device import Device
from .device_array import DeviceArray
from .errors import ArgumentError, ArgumentTypeError, WarpsmithError
from .native.cuda import CudaBackend
from .operands import ForeignOperand, HostOperand, Operand, ResidentOperand, overlap

T = TypeVar("T")

# The `out` of a call that has several result arrays. None in the tuple asks for a new array.
Outputs = tuple[object, ...] | Literal["device"] | None


def is_on_device(out: object) -> bool:
    return isinstance(out, str) and out == "device"


def split_out(out: object, names: Sequence[str]) -> Sequence[object]:
    """Return the `out` of each array of a result that has several."""
    if out is None or is_on_device(out):
        return [out] * len(names)
    if isinstance(out, tuple) and len(out) == len(names):
        return out
    given = f"a tuple of {len(out)}" if isinstance(out, tuple) else describe(out)
    raise ArgumentTypeError(f"out must be 'device' or a tuple ({', '.join(names)}), not {given}.")


def _check_result_type(name: str, dtype: np.dtype[Any], element: str) -> None:
    wanted = DTYPES[element]
    kinds = "bu" if element == "bool" else wanted.kind
    if dtype.kind not in kinds or dtype.itemsize != wanted.itemsize:
        raise ArgumentTypeError(f"{name} must hold {wanted}, but holds {dtype}.")


class Call:
    """Arguments are checked and converted as they are added, before any lock is taken."""

    def __init__(self, device: Device) -> None:
        device._state.check()
        self._device = device
        self._backend = device._state.backend
        self._inputs: list[Operand] = []
        self._outputs: list[Operand] = []

    def input(
        self, name: str, element: str, value: object, like: Operand | None = None, width: int = 1
    ) -> Operand:
        """Add a batch, of the same length as `like`. Kernels must not write to it.

        Lengths are counted in rows of `width` numbers.
        """
        operand = self._input(name, element, flattened(name, value, width))
        operand.length = row_count(name, operand.length, width)
        if like is not None and like.length != operand.length:
            raise ArgumentError(
                f"{like.name} and {name} must have the same length, "
                f"but have {like.length} and {operand.length}."
            )
        self._inputs.append(operand)
        return operand

    def output(
        self, name: str, element: str, length: int, out: object = None, width: int = 1
    ) -> Operand:
        """Add a result, after the inputs. Kernels must write every element.

        This may also be called while the call runs, when the length is known only then.
        """
        length *= width
        if out is None:
            array = new_array(DTYPES[element], length)
            shaped = array if width == 1 else array.reshape(-1, width)
            operand: Operand = HostOperand(name, array, self._backend, shaped)
        else:
            out = DeviceArray(self._device, element, length) if is_on_device(out) else out
            operand = self._given_output(name, element, flat_target(name, out, width))
            operand.value = out
            if operand.length != length:
                raise ArgumentError(f"{name} must have length {length}, but has {operand.length}.")
            self._check_apart(operand)
        self._outputs.append(operand)
        return operand

    def update(self, name: str, element: str, value: object) -> Operand:
        """Add, after the inputs, an array that kernels read and write."""
        if value is None or isinstance(value, str | list | tuple | range):
            raise ArgumentTypeError(
                f"The kernel writes {name}, so it must be an array of {DTYPES[element]}, "
                f"not {describe(value)}."
            )
        operand = self._given_output(name, element, value)
        check_length(name, operand.length)
        self._check_apart(operand)
        if isinstance(operand, HostOperand):
            operand.keep_contents()
        self._outputs.append(operand)
        return operand

    def execute(self, body: Callable[[], T]) -> T:
        """Run `body` and deliver the results. Afterwards no kernel is using the caller's arrays."""
        try:
            result = body()
            for output in self._outputs:
                output.deliver()
            self._backend.finish()
        except BaseException:
            with suppress(WarpsmithError):
                self._backend.finish()
            raise
        finally:
            for operand in self._inputs + self._outputs:
                operand.free()
        return result

    def _check_apart(self, operand: Operand) -> None:
        for other in self._inputs + self._outputs:
            if overlap(operand, other, self._backend):
                raise ArgumentError(f"{operand.name} must not overlap {other.name}.")

    def _input(self, name: str, element: str, value: object) -> Operand:
        backend = self._backend
        if isinstance(value, DeviceArray):
            check_length(name, len(value))
            operand = self._resident(name, value)
            if value.type == element:
                return operand
            value = value.read()
        check_not_raw(name, value, element)
        source = source_of(name, value, backend)
        if (
            isinstance(source, CudaView)
            and isinstance(backend, CudaBackend)
            and source.dtype == DTYPES[element]
            and source.is_packed
            and source.mask is None
        ):
            return ForeignOperand(name, None, source, backend)
        return HostOperand(name, to_host(name, source, element, backend), backend)

    def _given_output(self, name: str, element: str, out: object) -> Operand:
        if isinstance(out, DeviceArray):
            _check_result_type(name, out.dtype, element)
            return self._resident(name, out)
        target = target_of(name, out, self._backend)
        _check_result_type(name, target.dtype, element)
        if not isinstance(target, CudaView):
            return HostOperand(name, target, self._backend, out)
        if not target.is_packed or not target.dtype.isnative or target.mask is not None:
            raise ArgumentError(f"{name} must be contiguous, aligned, little-endian and unmasked.")
        assert isinstance(self._backend, CudaBackend)
        return ForeignOperand(name, out, target, self._backend)

    def _resident(self, name: str, array: DeviceArray) -> Operand:
        if array.device is not self._device:
            raise ArgumentError(f"{name} belongs to another device.")
        allocation = array._use(name)
        if self._device.kind == "cpu":
            # As a host array, so that it is seen to overlap the views exported from it.
            return HostOperand(name, array._export().as_array(), self._backend, array)
        return ResidentOperand(name, len(array), array, allocation)
