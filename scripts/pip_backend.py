"""Builds the package in python/ for an installer that was given the root, as a git URL is."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import ParamSpec, TypeVar

from hatchling import build

P = ParamSpec("P")
T = TypeVar("T")


def _in_project(hook: Callable[P, T]) -> Callable[P, T]:
    def run(*args: P.args, **kwargs: P.kwargs) -> T:
        # Installers call each hook in a process of its own, and with absolute paths.
        os.chdir(Path(__file__).parents[1] / "python")
        return hook(*args, **kwargs)

    return run


build_editable = _in_project(build.build_editable)
build_sdist = _in_project(build.build_sdist)
build_wheel = _in_project(build.build_wheel)
get_requires_for_build_editable = _in_project(build.get_requires_for_build_editable)
get_requires_for_build_wheel = _in_project(build.get_requires_for_build_wheel)
