"""What calls with several result arrays return.

Each field is a NumPy array, unless `out` asked for a `DeviceArray` or gave another kind of array.
"""

from __future__ import annotations

from typing import Any, NamedTuple


class Found(NamedTuple):
    """`values[i]` is 0 where `found[i]` is False. A set's `values` is None."""

    values: Any
    found: Any


class Entries(NamedTuple):
    """`keys[i]` has `values[i]`. A set's `values` is None."""

    keys: Any
    values: Any


class Groups(NamedTuple):
    """The values of query `i` are `values[offsets[i] : offsets[i + 1]]`."""

    offsets: Any
    values: Any


class InRange(NamedTuple):
    """The entries of range `i`, in order, run from `offsets[i]` to `offsets[i + 1]`."""

    offsets: Any
    keys: Any
    values: Any


class Nearest(NamedTuple):
    """`keys[i]` and `values[i]` are 0 where `found[i]` is False. A set's `values` is None."""

    keys: Any
    values: Any
    found: Any


class Matches(NamedTuple):
    """`positions[i]` is 0 where `found[i]` is False."""

    positions: Any
    found: Any


class Spans(NamedTuple):
    """Range `i` holds the stored `keys[starts[i] : ends[i]]`."""

    starts: Any
    ends: Any


class Occurrences(NamedTuple):
    """Match `i` is of pattern `pattern_ids[i]` at `offsets[i]`, ascending by offset and then id."""

    offsets: Any
    pattern_ids: Any
