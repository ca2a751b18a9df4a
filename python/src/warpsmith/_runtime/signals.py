"""Keeps Ctrl-C, and handlers like it, from raising in the middle of a write."""

from __future__ import annotations

import ctypes
import os
import signal
import threading
from collections.abc import Callable
from types import FrameType
from typing import TypeVar

T = TypeVar("T")

_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGALRM") if hasattr(signal, name)
]
# Larger than any system's `struct sigaction`, which is only saved and put back.
_Action = ctypes.c_uint64 * 32
_sigaction = ctypes.PyDLL(None).sigaction if os.name == "posix" else lambda *_: 0


def uninterrupted(body: Callable[[], T]) -> T:
    """Run `body`, and only then the Python handlers of the signals that arrived meanwhile."""
    if threading.current_thread() is not threading.main_thread():
        return body()
    return _holding([number for number in _SIGNALS if callable(signal.getsignal(number))], body)


def _holding(numbers: list[int], body: Callable[[], T]) -> T:
    if not numbers:
        return body()
    number = numbers[0]
    arrivals: list[FrameType | None] = []
    # `signal.signal` would drop a handler that a native library has put in front of Python's.
    action = _Action()
    _sigaction(number, None, action)
    try:
        handler = signal.signal(number, lambda _, frame: arrivals.append(frame))
    except ValueError:  # A subinterpreter, which runs no handlers.
        return body()
    try:
        return _holding(numbers[1:], body)
    finally:
        signal.signal(number, handler)
        _sigaction(number, action, None)
        if arrivals and callable(handler):
            handler(number, arrivals[0])
