"""`save` and `load`: what is checked, and which of a snapshot's options hold."""

from __future__ import annotations

import abc
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from typing import Any, ClassVar, NamedTuple, TypeVar, overload

from .._runtime.checks import check_integer, describe, resolve_parameters
from .._runtime.errors import (
    ArgumentError,
    ArgumentTypeError,
    CapacityError,
    CompileError,
    SnapshotError,
)
from .._runtime.open_device import DeviceChoice, open_device
from .._runtime.structure import Parameter
from .format import Columns, Header, check_memory, encode
from .streams import Destination, Source, reading, write

USUAL_MEMORY_LIMIT = 2**32
# No table takes more for each entry of its capacity, at its usual load.
_MOST_BYTES_AN_ENTRY = 256
_TYPES = ("key", "value", "key_length", "value_length")

Spec = dict[str, Any]
Self = TypeVar("Self", bound="Savable")


def _camel_case(name: str) -> str:
    return re.sub("_(.)", lambda match: match[1].upper(), name)


@contextmanager
def _blaming_snapshot(name: str) -> Iterator[None]:
    try:
        yield
    except ArgumentError as error:
        raise SnapshotError(f"The snapshot is not a valid {name}: {error}") from error


class Kind(NamedTuple):
    """`fixed` has the parameters besides the types that the contents depend on."""

    name: str
    parameters: Mapping[str, Parameter]
    fixed: tuple[str, ...] = ()
    is_application: bool = False

    def spec_of(self, options: Mapping[str, Any]) -> Spec:
        """Return the checked parameters, without those that are unset."""
        given = {name: options.get(name, known.default) for name, known in self.parameters.items()}
        resolved = resolve_parameters(self.parameters, given)
        return {name: value for name, value in resolved.items() if given[name] is not None}

    def saved_spec(self, stated: Mapping[str, Any], memory_limit: int) -> Spec:
        """Return what is taken from a file's spec."""
        names = {_camel_case(name): name for name in self.parameters}
        for name, value in stated.items():
            if name not in names or value is None:
                raise ArgumentError(f"its spec cannot have {describe(name)}: {describe(value)}.")
        spec = self.spec_of({names[name]: value for name, value in stated.items()})
        # A file's text never becomes code. The contents do not depend on a hash function.
        spec = {name: value for name, value in spec.items() if not re.search("=>|{", str(value))}
        # The contents ask for their own room, unless the buckets are fixed.
        if "capacity" in spec and "capacity" not in self.fixed:
            capacity = spec.pop("capacity")
            if spec.get("grow_buckets") is False:
                spec["capacity"] = min(capacity, memory_limit // _MOST_BYTES_AN_ENTRY)
        return spec


class Savable(abc.ABC):
    _kind: ClassVar[Kind]
    _spec: Spec

    @overload
    def save(self, destination: None = None) -> bytes: ...
    @overload
    def save(self, destination: Destination) -> None: ...
    def save(self, destination: Destination | None = None) -> bytes | None:
        """Return a snapshot's bytes, or write them to a path, atomically, or to a binary file."""
        spec = {_camel_case(name): value for name, value in self._spec.items()}
        pieces = encode(self._kind.name, spec, self._contents())
        if destination is None:
            return b"".join(pieces)
        write(destination, pieces)
        return None

    @classmethod
    def load(
        cls: type[Self],
        source: Source,
        *,
        device: DeviceChoice = "auto",
        memory_limit: int = USUAL_MEMORY_LIMIT,
        **options: Any,
    ) -> Self:
        """Make one from what `save` wrote, in either language and on any device.

        Args:
            source: Bytes, a path, or a binary file, which is read to its end.
            memory_limit: The most bytes that the contents, or the spec alone, may ask for.
            options: These replace the saved ones. Types, if given, must match.
        """
        kind = cls._kind
        limit = check_integer("memory_limit", memory_limit, 1, 2**53 - 1)
        for name in options:
            if kind.is_application or name not in (*kind.parameters, "kernels"):
                raise ArgumentTypeError(f"{kind.name}.load has no option {name!r}.")
        kind.spec_of(options)
        opened = open_device(device)
        spec, columns = cls._read_snapshot(source, limit, options)
        with nullcontext() if options else _blaming_snapshot(kind.name):
            return cls._restore(columns, spec, {**options, "device": opened}, limit)

    @abc.abstractmethod
    def close(self) -> None: ...

    @abc.abstractmethod
    def _contents(self) -> Columns: ...

    @classmethod
    @abc.abstractmethod
    def _column_types(cls, spec: Spec) -> dict[str, str]: ...

    @classmethod
    @abc.abstractmethod
    def _from_columns(cls: type[Self], columns: Columns, options: Spec) -> Self: ...

    @classmethod
    def _bytes_for(cls, spec: Spec) -> int:
        """Return what the spec alone allocates, unless `max_bytes` can bound it."""
        return 0

    @classmethod
    def _read_snapshot(cls, source: Source, limit: int, expected: Spec) -> tuple[Spec, Columns]:
        with reading(source) as reader:
            header = reader.header()
            spec = cls._check_header(header, limit)
            for name in (*_TYPES, *cls._kind.fixed):
                if name in expected and expected[name] != spec.get(name):
                    found, wanted = describe(spec.get(name)), describe(expected[name])
                    raise SnapshotError(f"The snapshot's {name} is {found}, not {wanted}.")
            check_memory(cls._bytes_for(spec), limit)
            return spec, reader.columns(header, limit)

    @classmethod
    def _check_header(cls, header: Header, limit: int) -> Spec:
        name = cls._kind.name
        if header.structure != name:
            raise SnapshotError(f"The snapshot holds {describe(header.structure)}, not a {name}.")
        with _blaming_snapshot(name):
            spec = cls._kind.saved_spec(header.spec, limit)
            wanted = cls._column_types(spec)
            if [(column["name"], column["type"]) for column in header.columns] != [*wanted.items()]:
                raise ArgumentError(f"its columns must be {wanted}.")
        return spec

    @classmethod
    def _restore(cls: type[Self], columns: Columns, saved: Spec, given: Spec, limit: int) -> Self:
        """What was saved opens whole, even where its tuning or `max_bytes` does not suit here."""
        options = {**saved, **given}
        try:
            cls._check_empty_size(columns, options, limit)
            return cls._from_columns(columns, options)
        except (CapacityError, CompileError, ArgumentError) as error:
            adapted = saved
            if error.option == "max_bytes":
                if saved.get("max_bytes", 2**52) < 2**52 and "max_bytes" not in given:
                    adapted = {**saved, "max_bytes": 2 * saved["max_bytes"]}
            elif not isinstance(error, CapacityError):
                adapted = {
                    name: value
                    for name, value in saved.items()
                    if not cls._kind.parameters[name].generated or name in (*_TYPES, "preset")
                }
            if adapted == saved:
                raise
        return cls._restore(columns, adapted, given, limit)

    @classmethod
    def _check_empty_size(cls, columns: Columns, options: Spec, limit: int) -> None:
        if "bucket_count" not in options and "key_bits" not in options:
            return
        empty = {name: array[:0] for name, array in columns.items()}
        try:
            cls._from_columns(empty, {**options, "max_bytes": limit}).close()
        except (CapacityError, ArgumentError) as error:
            if error.option != "max_bytes":
                raise
            raise SnapshotError(
                f"The snapshot's spec alone asks for over {limit} bytes, the memory_limit. "
                "Raise that if you trust it."
            ) from error
