"""Maps that a user's kernels can call."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol, TypeVar

from .._generated.maps.view import Terms, ViewDriver
from .._generated.multisplit.scratch import Scratch
from .._runtime.lending import Parts
from .._runtime.structure import ModuleRequest
from .map import MapDriver, MapStructure


class ViewedDriver(MapDriver, ViewDriver, Protocol): ...


D = TypeVar("D", bound=ViewedDriver)


class ViewedStructure(MapStructure[D]):
    _view: str

    def _offer(self, view: ModuleRequest, revision: str) -> None:
        self._view = f"{self._device._state.backend.target}/{view.id}@{revision}"

    def _lend(self, writes: bool, room: int, merge: int, use: Callable[[Parts], None]) -> None:
        terms = Terms(writes, room, merge)

        def body(scratch: Scratch) -> None:
            lent = self._driver.lend(scratch, terms)
            use(lent)
            self._driver.take_back(scratch, terms, lent)

        if writes:
            self._change(self._call(), body)
        else:
            self._look(self._call(), body)
