"""A structure's parameters and kernel modules, as plain data."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class ModuleRequest:
    """One kernel source, and the constants that specialise it."""

    source: str
    constants: Mapping[str, int | str]

    @property
    def id(self) -> str:
        return "-".join([*self.source.split("/"), *map(_label, self.constants.values())])


def _label(value: int | str) -> str:
    """Spell a constant as the generator does: a function's text becomes its FNV-1a hash."""
    text = str(value).lower() if isinstance(value, bool) else str(value)
    if re.fullmatch(r"\w+", text, re.ASCII):
        return text
    digest = 0xCBF29CE484222325
    for byte in text.encode():
        digest = (digest ^ byte) * 0x100000001B3 % 2**64
    return f"{digest:x}"


@dataclass(frozen=True)
class SpecProblem:
    """A combination of valid values that cannot be built."""

    field: str
    message: str


@dataclass(frozen=True)
class Parameter:
    """`type` is choice, integer, number, boolean or function."""

    type: str
    description: str
    generated: bool = False
    default: str | float | bool | None = None
    choices: tuple[str | int, ...] = ()
    min: float = 0
    max: float = 0
