"""Searches that prepare their patterns for one use. Their options are those of `Matcher`."""

from __future__ import annotations

from typing import Any

from .._generated.strmatch.searcher import Occurrence
from .._runtime.device_array import DeviceArray
from .matcher import Matcher


def _matcher(text: object, patterns: object, options: dict[str, Any]) -> Matcher:
    if options.get("device") is None:
        options["device"] = text.device if isinstance(text, DeviceArray) else "auto"
    return Matcher(patterns, **options)


def find_all(text: object, patterns: object, *, out: object = None, **options: Any) -> Any:
    """Return the byte offsets of every match, ascending; for a list of patterns, `Occurrences`."""
    with _matcher(text, patterns, options) as matcher:
        return matcher.find_all(text, out=out)


def count(text: object, patterns: object, **options: Any) -> int:
    """Return how many matches `find_all` would give."""
    with _matcher(text, patterns, options) as matcher:
        return matcher.count(text)


def find_first(text: object, patterns: object, **options: Any) -> int | Occurrence:
    """Return the first match that `find_all` would give, or -1."""
    with _matcher(text, patterns, options) as matcher:
        return matcher.find_first(text)
