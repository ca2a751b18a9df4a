"""Checks of options, with errors that say what would be right."""

from __future__ import annotations

import difflib
import numbers
import os
import reprlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .errors import ArgumentError, ArgumentTypeError
from .spec import Parameter


def describe(value: object) -> str:
    """Return a short description of any value, for an error message."""
    if isinstance(value, np.number | np.bool_):
        return str(value)
    if isinstance(value, int) and value.bit_length() > 128:
        return f"an integer of {value.bit_length()} bits"
    if value is None or isinstance(value, str | bytes | numbers.Number | type):
        return reprlib.repr(value)
    return f"an object of type {type(value).__name__}"


def is_integer(value: object) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool | np.timedelta64)


def check_integer(name: str, value: Any, least: int, most: int) -> int:
    if is_integer(value) and least <= int(value) <= most:
        return int(value)
    error = ArgumentError if is_integer(value) else ArgumentTypeError
    raise error(f"{name} must be an integer from {least} to {most}, not {describe(value)}.")


def check_number(name: str, value: Any, least: float, most: float) -> float:
    is_number = is_integer(value) or isinstance(value, float | np.floating)
    if is_number and least <= value <= most:
        return float(value)
    error = ArgumentError if is_number else ArgumentTypeError
    raise error(f"{name} must be a number from {least} to {most}, not {describe(value)}.")


def check_boolean(name: str, value: object) -> bool:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    raise ArgumentTypeError(f"{name} must be True or False, not {describe(value)}.")


def check_choice(name: str, value: Any, choices: Sequence[str | int]) -> Any:
    """Return the choice itself, never an object that only compares equal to it."""
    if (isinstance(value, str) or is_integer(value)) and value in choices:
        return choices[choices.index(value)]
    words = [choice for choice in choices if isinstance(choice, str)]
    near = difflib.get_close_matches(value[:40].lower(), words, 1) if isinstance(value, str) else []
    hint = f" Did you mean {near[0]!r}?" if near else ""
    listed = ", ".join(map(repr, choices))
    raise ArgumentError(f"{name} must be one of {listed}, not {describe(value)}.{hint}")


def check_path(name: str, value: object) -> bytes:
    if not isinstance(value, str | os.PathLike):
        raise ArgumentTypeError(f"{name} must be a path, not {describe(value)}.")
    path = os.fsencode(value)
    if not path or b"\0" in path:
        raise ArgumentError(f"{name} must be a path, not {describe(value)}.")
    return path


def _check_parameter(name: str, parameter: Parameter, value: object) -> Any:
    if parameter.type == "boolean":
        return check_boolean(name, value)
    if parameter.type == "function" and isinstance(value, str) and ("=>" in value or "{" in value):
        if len(value) <= parameter.max:
            return value
        raise ArgumentError(f"{name} must be a function of at most {parameter.max} characters.")
    if parameter.type in ("choice", "function"):
        return check_choice(name, value, parameter.choices)
    if parameter.type == "integer":
        return check_integer(name, value, int(parameter.min), int(parameter.max))
    return check_number(name, value, parameter.min, parameter.max)


def resolve_parameters(
    parameters: Mapping[str, Parameter], given: Mapping[str, object]
) -> dict[str, Any]:
    """Check every parameter. One that has no default may be None, which drivers take as 0."""
    return {
        name: 0
        if given[name] is None and parameter.default is None
        else _check_parameter(name, parameter, given[name])
        for name, parameter in parameters.items()
    }
