"""Knows which threads are inside a call, so that a fork or a close can wait for them.

A thread holds its own lock throughout a call, and takes any other lock only inside that. So
whoever holds every thread's lock knows that no structure is locked or half written.
"""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Callable
from typing import TypeVar

from .signals import uninterrupted

T = TypeVar("T")


class _Thread(threading.local):
    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.registered = False
        self.busy = False
        self.postponed: list[Callable[[], None]] = []


_thread = _Thread()
_locks: weakref.WeakSet[threading.RLock] = weakref.WeakSet()
# Every call passes through this first, so that a busy thread cannot starve one that waits for all.
_gate = threading.RLock()
_held_for_fork: list[threading.RLock] = []


def run(body: Callable[[], T]) -> T:
    """Run `body` as a call, which a fork in another thread will wait for."""
    thread = _thread
    if thread.busy:
        return body()
    with _gate:
        if not thread.registered:
            _locks.add(thread.lock)
            thread.registered = True
    try:
        with thread.lock:
            thread.busy = True
            return body()
    finally:
        thread.busy = False
        while thread.postponed:
            thread.postponed.pop()()


def between_calls(action: Callable[[], None]) -> None:
    """Run `action` now, or after this thread's call: a finaliser can start at any point in one."""
    if _thread.busy:
        _thread.postponed.append(action)
    else:
        action()


def wait_for_calls() -> None:
    """Return when the calls that other threads are now in have ended."""
    with _gate:
        for lock in list(_locks):
            with lock:
                pass


def _hold_every_thread() -> None:
    _gate.acquire()
    for lock in list(_locks):
        lock.acquire()
        _held_for_fork.append(lock)


def _release_every_thread() -> None:
    while _held_for_fork:
        _held_for_fork.pop().release()
    _gate.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=lambda: uninterrupted(_hold_every_thread),
        after_in_parent=_release_every_thread,
        after_in_child=_release_every_thread,
    )
