"""The keys and optional values that `multisplit` and `sort` take and give."""

from __future__ import annotations

from typing import Any

from .._generated.multisplit.columns import Cargo, Columns
from .._generated.multisplit.plan import words_of
from .._generated.multisplit.scratch import Scratch
from .._runtime.call import is_on_device
from .._runtime.checks import check_integer
from .._runtime.errors import ArgumentError, ArgumentTypeError
from .._runtime.operands import Operand
from .operation import Operation


class Pairs:
    """Add this after the call's other inputs, since it adds outputs."""

    def __init__(
        self,
        operation: Operation,
        values: object,
        value_type: object,
        out_keys: object,
        out_values: object,
    ) -> None:
        keys, call = operation.first, operation.call
        self._operation = operation
        self._value_words = 0
        self._values: Operand | None = None
        self._values_out: Operand | None = None
        if values is not None:
            self._values, element = operation.numbers(
                "values", values, "value_type", value_type, keys
            )
            self._value_words = words_of(element)
            self._values_out = call.output("out.values", element, keys.length, out_values)
        elif out_values is not None and not is_on_device(out_values):
            raise ArgumentError("out.values needs values.")
        self._keys_out = call.output("out.keys", operation.type, keys.length, out_keys)

    def cargo(self, scratch: Scratch) -> Cargo:
        def columns(keys: Operand, values: Operand | None) -> Columns:
            return Columns(keys.memory(), scratch.words(0) if values is None else values.memory())

        return Cargo(
            key=self._operation.type,
            value_words=self._value_words,
            numbered=False,
            input=columns(self._operation.first, self._values),
            output=columns(self._keys_out, self._values_out),
        )

    def results(self) -> tuple[Any, Any]:
        return self._keys_out.value, None if self._values_out is None else self._values_out.value


def check_bits(bits: object, element: str) -> tuple[int, int]:
    if not isinstance(bits, tuple | list) or len(bits) != 2:
        raise ArgumentTypeError("bits must be (first, end), as in (0, 8) for the lowest byte.")
    width = words_of(element) * 32
    first = check_integer("bits[0]", bits[0], 0, width - 1)
    return first, check_integer("bits[1]", bits[1], first + 1, width)
