"""Keeps a forked child away from its parent's graphics driver, whose threads it lacks."""

from __future__ import annotations

import ctypes
import os
import weakref
from typing import TypeVar

T = TypeVar("T")

FIX = 'Start processes with the "spawn" method, or open WebGPU only after the fork.'

inherited = False
"""Whether this process was forked from one that had used WebGPU."""

_guarded: weakref.WeakSet[object] = weakref.WeakSet()
_used = False


def guard(handle: T) -> T:
    """Mark a wgpu object as one that a forked child must never release.

    Releasing it there would hang, or free the parent's memory on the GPU.
    """
    global _used
    _used = True
    _guarded.add(handle)
    return handle


def _leak_handles() -> None:
    global inherited
    inherited = _used
    if inherited:
        # A reference that nothing owns outlives even the interpreter's shutdown.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(list(_guarded)))


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_leak_handles)
