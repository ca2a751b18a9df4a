"""What every function of the package does around its driver."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeVar

from .._generated.multisplit.multisplit_split import Length
from .._generated.multisplit.scratch import Scratch
from .._runtime.call import Call
from .._runtime.checks import is_integer
from .._runtime.device_array import DeviceArray
from .._runtime.errors import ArgumentError
from .._runtime.number_type import number_type
from .._runtime.open_device import DeviceChoice, open_device
from .._runtime.operands import Operand
from .._runtime.resource import merged_catalog
from .._runtime.structure import Backend, KernelCatalog

T = TypeVar("T")

NumberType = Literal["u32", "i32", "f32", "u64", "i64"]


@dataclass(frozen=True)
class Context:
    """What a function's driver is given."""

    backend: Backend
    catalog: KernelCatalog
    scratch: Scratch
    # How many of the first argument's items to use.
    length: Length


class Operation:
    """One call. Its first argument is `first`, of element type `type`."""

    def __init__(
        self,
        name: str,
        array: object,
        element: object,
        count: object,
        device: DeviceChoice | None,
        kernels: object,
    ) -> None:
        self._catalog = merged_catalog(kernels)
        if device is None:
            device = array.device if isinstance(array, DeviceArray) else "auto"
        self.device = open_device(device)
        self.call = Call(self.device)
        self.first, self.type = self.numbers(name, array, "type", element)
        words = [count] if is_integer(count) else count
        self._count = None if count is None else self.call.input("count", "u32", words)
        if self._count is not None and self._count.length == 0:
            raise ArgumentError("count must hold a word, but is empty.")

    def numbers(
        self, name: str, array: object, option: str, stated: object, like: Operand | None = None
    ) -> tuple[Operand, str]:
        """Add an input of the type that the option named `option` states, or else of its own."""
        element = number_type(name, array, option, stated, self.device)
        return self.call.input(name, element, array, like), element

    def run(self, body: Callable[[Context], T]) -> T:
        """Run `body`, which works through the driver, and deliver the call's results."""
        state = self.device._state

        def with_scratch() -> T:
            scratch = Scratch(state.backend)
            try:
                counter = scratch.words(0) if self._count is None else self._count.memory()
                length = Length(counter, self._count is not None, self.first.length)
                return body(Context(state.backend, self._catalog, scratch, length))
            finally:
                scratch.free()

        return state.run(lambda: self.call.execute(with_scratch))
