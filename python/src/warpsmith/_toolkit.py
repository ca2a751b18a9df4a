"""The public arrays and primitives, as the graph and mesh drivers use them."""

from __future__ import annotations

from collections.abc import Callable, Sized
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ._multisplit.fold import scan
from ._multisplit.sort import argsort, sort
from ._multisplit.split import multisplit
from ._results import Entries
from ._runtime.arrays.elements import DTYPES, ElementType, new_array
from ._runtime.arrays.rows import flat_target, flattened, row_count
from ._runtime.arrays.sources import check_not_raw, source_of, to_host
from ._runtime.arrays.views import CudaView
from ._runtime.call import Call, is_on_device
from ._runtime.device import Device
from ._runtime.device_array import DeviceArray
from ._runtime.errors import ArgumentError, ClosedError
from ._runtime.open_device import DeviceChoice, open_device

# Whatever a launcher takes with no copy.
Words = Any
Wides = Any
Ints = Any
Floats = Any
Table = Any

Self = TypeVar("Self", bound="Holder")


class Split(NamedTuple):
    items: Words
    offsets: Words


class Result(NamedTuple):
    """`value` is what the caller gets, once a kernel has written `target`."""

    target: Any
    value: Any


def device_for(choice: DeviceChoice | None, array: object) -> Device:
    """Return the device that was chosen, else that of a `DeviceArray`, else `"auto"`."""
    if choice is None and isinstance(array, DeviceArray):
        return array.device
    return open_device("auto" if choice is None else choice)


class Toolkit:
    """The arrays of one job. Sorts are stable, and look at the lowest `bits` bits."""

    def __init__(self, device: Device) -> None:
        self.device = device
        self._owned: dict[int, DeviceArray] = {}

    def input(self, name: str, element: ElementType, value: object, width: int = 1) -> Any:
        """Take a caller's array, which has rows of `width` numbers. The result is flat."""
        array = self._resident(name, element, flattened(name, value, width))
        row_count(name, len(array), width)
        return array

    def output(
        self, name: str, element: ElementType, rows: int, out: object, width: int = 1
    ) -> Result:
        """Make room for a result, as `out` asks."""
        if out is None:
            array = new_array(DTYPES[element], rows * width)
            target = array.view(np.uint8) if element == "bool" else array
            return Result(target, array if width == 1 else array.reshape(rows, width))
        if is_on_device(out):
            out = self.device.array("u8" if element == "bool" else element, rows * width)
        # This call is never made, and only checks the array.
        Call(self.device).output(name, element, rows, out, width)
        flat = flat_target(name, out, width)
        if isinstance(flat, np.ndarray) and element == "bool":
            return Result(flat.view(np.uint8), out)
        return Result(flat, out)

    def words(self, length: int) -> Words:
        return self._own(self.device.array("u32", length))

    def wides(self, length: int) -> Wides:
        return self._own(self.device.array("u64", length))

    def ints(self, length: int) -> Ints:
        return self._own(self.device.array("i32", length))

    def read(self, words: Words) -> list[int]:
        numbers: list[int] = words.read().tolist()
        return numbers

    def release(self, array: object) -> None:
        """Free one of its arrays early. A caller's is left alone."""
        if id(array) in self._owned:
            self._owned.pop(id(array)).close()

    def free(self) -> None:
        while self._owned:
            self._owned.popitem()[1].close()

    def __enter__(self) -> Toolkit:
        return self

    def __exit__(self, *_: object) -> None:
        self.free()

    def scan(self, words: Words) -> Words:
        return scan(words, device=self.device, out=self.words(len(words)))

    def argsort(self, keys: Words, bits: int) -> Words:
        return argsort(keys, bits=(0, bits), device=self.device, out=self.words(len(keys)))

    def sort_wides(self, keys: Wides, bits: int) -> Wides:
        out = (self.wides(len(keys)), None)
        return sort(keys, bits=(0, bits), device=self.device, out=out).keys

    def sort_with_words(self, keys: Words, values: Words, bits: int) -> Entries:
        out = (self.words(len(keys)), self.words(len(keys)))
        return sort(keys, values=values, bits=(0, bits), device=self.device, out=out)

    def sort_with_wides(self, keys: Words, values: Wides, bits: int) -> Entries:
        out = (self.words(len(keys)), self.wides(len(keys)))
        return sort(keys, values=values, bits=(0, bits), device=self.device, out=out)

    def split(self, items: Words, bucket_ids: Words, buckets: int) -> Split:
        out = (self.words(len(items)), None, self.words(buckets + 1))
        multisplit(items, buckets=buckets, bucket_ids=bucket_ids, device=self.device, out=out)
        return Split(out[0], out[2])

    def _own(self, array: DeviceArray) -> DeviceArray:
        self._owned[id(array)] = array
        return array

    def _resident(self, name: str, element: ElementType, value: Any) -> Any:
        if isinstance(value, DeviceArray):
            if value.device is not self.device:
                raise ArgumentError(f"{name} belongs to another device.")
            if value.type == element:
                return value
            value = value.read()
        check_not_raw(name, value, element)
        backend = self.device._state.backend
        source = source_of(name, value, backend)
        if (
            isinstance(source, CudaView)
            and source.dtype == DTYPES[element]
            and source.is_packed
            and isinstance(value, Sized)
        ):
            return value
        host = to_host(name, source, element, backend)
        return host if self.device.kind == "cpu" else self._own(self.device.upload(host))


class Holder:
    """Data on a device that calls only read, and which may therefore overlap."""

    def __init__(self, device: Device, free: Callable[[], None]) -> None:
        self._device = device
        self._free = free
        self._closed = False

    @property
    def device(self) -> Device:
        """The device that holds the data."""
        return self._device

    def close(self) -> None:
        """Free the memory. Collection also does this."""
        self._closed = True
        self._free()

    def __enter__(self: Self) -> Self:
        self._check()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _check(self) -> None:
        if self._closed:
            raise ClosedError(f"This {type(self).__name__} has been closed.")

    def _scratch(self) -> Toolkit:
        self._check()
        return Toolkit(self._device)
