"""A call's arrays, as the drivers of the primitives take them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .._generated.multisplit.job import Column, Job
from .._runtime.call import is_on_device, split_out
from .._runtime.errors import ArgumentError
from .._runtime.operands import Operand
from .._runtime.structure import Memory
from .operation import Operation


def run_job(operation: Operation, body: Callable[[Job], None]) -> None:
    operation.run(lambda c: body(Job(c.backend, c.catalog, c.scratch, c.length)))


def first_column(operation: Operation) -> Column:
    return Column(operation.first.memory(), operation.type)


class CountedResults:
    """Arrays whose length depends on the data. Add this after the call's inputs.

    A tuple `out` has arrays of the input's length and then one for the count. Otherwise the
    arrays are made to fit.
    """

    def __init__(self, operation: Operation, out: object, **elements: str) -> None:
        self._call = operation.call
        *arrays, count = split_out(out, [*elements, "count"])
        self._wanted = list(zip(elements, elements.values(), arrays, strict=True))
        self._arrays: list[Operand] = []
        self._count: Operand | None = None
        if isinstance(out, tuple):
            if any(array is None or is_on_device(array) for array in out):
                raise ArgumentError(f"out needs an array for each of {', '.join(elements)}, count.")
            self._add(operation.first.length)
            self._count = self._call.output("out.count", "u32", 1, count)

    def count(self, job: Job) -> Memory:
        return job.scratch.words(1) if self._count is None else self._count.memory()

    def memories(self, read_count: Callable[[], int]) -> list[Memory]:
        if not self._arrays:
            self._add(read_count())
        return [array.memory() for array in self._arrays]

    def values(self) -> list[Any]:
        return [array.value for array in self._arrays]

    def _add(self, length: int) -> None:
        self._arrays = [
            self._call.output(f"out.{name}", element, length, out)
            for name, element, out in self._wanted
        ]
