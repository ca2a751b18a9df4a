"""What the Python contenders share."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
Array = NDArray[Any]
Data = dict[str, Array]
Sample = dict[str, float]
Trial = Callable[[], Sample]


def timed(work: Callable[[], T]) -> tuple[Sample, T]:
    start = time.perf_counter()
    result = work()
    return {"seconds": time.perf_counter() - start}, result


def check(what: str, actual: Array, expected: Array) -> None:
    if not np.array_equal(actual, expected):
        raise ValueError(f"wrong result: {what} differ from the expected ones")
