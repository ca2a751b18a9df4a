"""A structure's parameters and kernel modules, as plain data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class ModuleRequest:
    """One kernel source, and the constants that specialise it."""

    source: str
    constants: Mapping[str, int | str]

    @property
    def id(self) -> str:
        return "-".join([*self.source.split("/"), *map(_as_in_json, self.constants.values())])


def _as_in_json(value: int | str) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


@dataclass(frozen=True)
class SpecProblem:
    """A combination of valid values that cannot be built."""

    field: str
    message: str


@dataclass(frozen=True)
class Parameter:
    """`type` is choice, integer, number or boolean."""

    type: str
    description: str
    generated: bool = False
    default: str | float | bool | None = None
    choices: tuple[str | int, ...] = ()
    min: float = 0
    max: float = 0
