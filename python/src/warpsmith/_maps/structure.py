"""Memory on a device, and its driver."""

from __future__ import annotations

import abc
from collections.abc import Callable, Iterable, Mapping, Sized
from typing import Any, Generic, Literal, Protocol, TypeVar, cast

from .._generated.multisplit.scratch import Scratch
from .._runtime.arrays.convert import scalar_key
from .._runtime.call import Call
from .._runtime.checks import resolve_parameters
from .._runtime.device import Device
from .._runtime.errors import ArgumentTypeError
from .._runtime.open_device import DeviceChoice, open_device
from .._runtime.operands import Operand
from .._runtime.resource import Resource, merged_catalog
from .._runtime.structure import Backend, KernelCatalog, Memory, Parameter, WarpsmithError
from .._snapshot.format import Columns
from .._snapshot.savable import Savable, Spec

KeyType = Literal["u32", "i32", "u64", "i64"]
StoredType = Literal["u32", "i32", "u64", "i64", "f32"]
# A name, or the text of a function in the kernel subset.
Hash = Literal["murmur3", "xxhash", "fibonacci", "identity"] | str
Schedule = Literal["auto", "thread", "cooperative"]


class Driver(Protocol):
    def free(self) -> None: ...


D = TypeVar("D", bound=Driver)
S = TypeVar("S")
T = TypeVar("T")


def with_scratch(device: Device, body: Callable[[Scratch], T]) -> T:
    scratch = Scratch(device._state.backend)
    try:
        return body(scratch)
    finally:
        scratch.free()


def open_driver(
    opener: Callable[[Backend, KernelCatalog, S], T],
    settings_type: Callable[..., S],
    parameters: Mapping[str, Parameter],
    options: Mapping[str, Any],
) -> tuple[Device, S, T]:
    """Check a constructor's options, open their device, and start a driver on it."""
    settings = settings_type(**resolve_parameters(parameters, options))
    catalog = merged_catalog(options["kernels"])
    choice: DeviceChoice = options["device"]
    device = open_device(choice)
    state = device._state
    return device, settings, state.run(lambda: opener(state.backend, catalog, settings))


class KeyedResource(Resource, Savable, Generic[D]):
    """Anything whose calls take batches of keys."""

    def __init__(self, device: Device, key: str, driver: D, key_length: int = 1) -> None:
        super().__init__(device, driver.free)
        self._key = key
        self._key_length = key_length
        self._driver = driver

    @property
    def key(self) -> str:
        """The type of the keys."""
        return self._key

    def __contains__(self, key: object) -> bool:
        self._check()
        if self._key_length > 1:
            return self._has_row(key)
        whole = scalar_key(key, self.key)
        return whole is not None and self._has(whole)

    def _has_row(self, key: Any) -> bool:
        if not isinstance(key, Sized) or len(key) != self._key_length:
            raise ArgumentTypeError(f"`in` takes one key, of {self._key_length} numbers.")
        row = [scalar_key(item, self.key) for item in cast("Iterable[object]", key)]
        return None not in row and self._has(row)

    def _key_input(self, call: Call, keys: object, like: Operand | None = None) -> Operand:
        return call.input("keys", self.key, keys, like, self._key_length)

    @abc.abstractmethod
    def _has(self, key: Any) -> bool: ...

    def _look(self, call: Call, body: Callable[[Scratch], T]) -> T:
        return self._read(call, lambda: with_scratch(self._device, body))

    def _change(self, call: Call, body: Callable[[Scratch], None]) -> None:
        self._write(call, lambda: with_scratch(self._device, body))

    def _change_keys(self, keys: object, change: Callable[[Scratch, Memory, int], None]) -> None:
        call = self._call()
        batch = self._key_input(call, keys)
        self._change(call, lambda scratch: change(scratch, batch.memory(), batch.length))

    def _flag_keys(
        self,
        keys: object,
        out: object,
        flag: Callable[[Scratch, Memory, int, Memory], None],
        writes: bool = False,
    ) -> Any:
        """Make a call that gives a bool for each key."""
        call = self._call()
        batch = self._key_input(call, keys)
        flags = call.output("out", "bool", batch.length, out)

        def body(scratch: Scratch) -> None:
            flag(scratch, batch.memory(), batch.length, flags.memory())

        if writes:
            self._change(call, body)
        else:
            self._look(call, body)
        return flags.value


class Structure(KeyedResource[D]):
    """One that knows how many entries it has."""

    @abc.abstractmethod
    def __len__(self) -> int: ...

    def __repr__(self) -> str:
        try:
            state = f"size={len(self)}"
        except WarpsmithError:
            state = "closed" if self._closed else "unusable"
        return f"<{type(self).__name__} {self._types()} device={self.device.kind} {state}>"

    def _types(self) -> str:
        return f"key={self.key}"

    @classmethod
    def _column_types(cls, spec: Spec) -> dict[str, str]:
        has_values = spec.get("value", "none") != "none"
        return {"keys": spec["key"], **({"values": spec["value"]} if has_values else {})}

    @classmethod
    def _from_columns(cls, columns: Columns, options: Spec) -> Any:
        create: Callable[..., Any] = cls
        if not hasattr(cls, "insert"):
            return create(*columns.values(), **options)
        structure = create(**options)
        try:
            structure.insert(*columns.values())
        except BaseException:
            structure.close()
            raise
        return structure

    def _load(self, prepare: Callable[[Call], Callable[[Scratch], None]]) -> None:
        """Make the one write of a static structure, which is closed if that fails."""
        try:
            call = self._call()
            self._change(call, prepare(call))
        except BaseException:
            self.close()
            raise
