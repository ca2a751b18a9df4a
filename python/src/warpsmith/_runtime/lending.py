"""How a structure lends its memory to a kernel that is not its own."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from .backend import Memory
from .device import Device


class Parts(Protocol):
    """The fields of a structure's `View`, by name."""

    @property
    def buffers(self) -> Mapping[str, Memory]: ...

    @property
    def scalars(self) -> Mapping[str, int]: ...


class Lender(Protocol):
    # The catalog key of its view, which settles how its memory is read.
    _view: str

    @property
    def device(self) -> Device: ...

    def _lend(self, writes: bool, room: int, merge: int, use: Callable[[Parts], None]) -> None:
        """Run `use` in the structure's turn, and then store what was inserted."""


@dataclass(frozen=True, repr=False)
class Writer:
    """A structure, with options for the kernel that it is given to. `table.writer()` makes one."""

    structure: Any
    _room: int | None = None
    _merge: int = 0
