"""A static index over sorted keys."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal

from .._generated.btree.index import Index, SortedIndexStats, open_index
from .._generated.btree.parameters import SORTEDINDEX
from .._generated.btree.plan import IndexSettings
from .._generated.multisplit.scratch import Scratch
from .._maps.structure import KeyType, Schedule, Structure, open_driver
from .._results import Matches, Spans
from .._runtime.call import Call, Outputs, split_out
from .._runtime.open_device import DeviceChoice
from .._runtime.structure import KernelCatalog
from .._snapshot.format import Columns
from .._snapshot.savable import Kind


class SortedIndex(Structure[Index]):
    """Searches a copy of an ascending array, in which keys may repeat. Results are positions in it.

    Each call's `out` is `"device"`, for results that stay there, or the arrays to fill.

    Args:
        keys: The array.
        key: The type of the keys.
        device: What `open_device` takes or returns.
        method: K-ary search through layers of separators, or binary search with no extra memory.
        fanout: The keys that each step of a k-ary search compares: 4, 8, 16 or 32.
        reorder: Whether each batch of queries is sorted before it is served.
        lanes: Lanes that read a block together in the cooperative schedule.
        schedule: On a GPU: the device's usual one, a thread a request, or cooperating lanes.
        kernels: From `warpsmith generate --target python`. Needed only for a `fanout` or `lanes`
            other than the default.
    """

    _kind = Kind("SortedIndex", SORTEDINDEX)

    def __init__(
        self,
        keys: object,
        *,
        key: KeyType = "u32",
        device: DeviceChoice = "auto",
        method: Literal["kary", "binary"] = "kary",
        fanout: int = 16,
        reorder: bool = False,
        lanes: int = 32,
        schedule: Schedule = "auto",
        kernels: KernelCatalog | None = None,
    ) -> None:
        opened, settings, index = open_driver(open_index, IndexSettings, SORTEDINDEX, locals())
        self._spec = self._kind.spec_of(locals())
        super().__init__(opened, settings.key, index)

        def prepare(call: Call) -> Callable[[Scratch], None]:
            batch = call.input("keys", self.key, keys)
            return lambda scratch: index.load(scratch, batch.memory(), batch.length)

        self._load(prepare)

    def lower_bound(self, keys: object, *, out: object = None) -> Any:
        """Return how many stored keys are below each of these."""
        return self._bound(keys, False, out)

    def upper_bound(self, keys: object, *, out: object = None) -> Any:
        """Return how many stored keys are at or below each of these."""
        return self._bound(keys, True, out)

    def find(self, keys: object, *, out: Outputs = None) -> Matches:
        """Return the first position of each key."""
        call = self._call()
        queries = call.input("keys", self.key, keys)
        out_positions, out_found = split_out(out, Matches._fields)
        positions = call.output("out.positions", "u32", queries.length, out_positions)
        found = call.output("out.found", "bool", queries.length, out_found)
        self._look(
            call,
            lambda scratch: self._driver.find(
                scratch, queries.memory(), queries.length, positions.memory(), found.memory()
            ),
        )
        return Matches(positions.value, found.value)

    def range(self, lo: object, hi: object, *, out: Outputs = None) -> Spans:
        """Return where the keys from each `lo` to its `hi`, inclusive, start and end."""
        call = self._call()
        lows = call.input("lo", self.key, lo)
        highs = call.input("hi", self.key, hi, like=lows)
        out_starts, out_ends = split_out(out, Spans._fields)
        starts = call.output("out.starts", "u32", lows.length, out_starts)
        ends = call.output("out.ends", "u32", lows.length, out_ends)
        self._look(
            call,
            lambda scratch: self._driver.range(
                scratch, lows.memory(), highs.memory(), lows.length, starts.memory(), ends.memory()
            ),
        )
        return Spans(starts.value, ends.value)

    def stats(self) -> SortedIndexStats:
        """Measure the index's size and memory."""
        return self._read(self._call(), self._driver.stats)

    def __len__(self) -> int:
        return self.stats().size

    def _has(self, key: int) -> bool:
        return bool(self.find([key]).found[0])

    def _bound(self, keys: object, upper: bool, out: object) -> Any:
        call = self._call()
        queries = call.input("keys", self.key, keys)
        positions = call.output("out", "u32", queries.length, out)
        self._look(
            call,
            lambda scratch: self._driver.bound(
                scratch, queries.memory(), queries.length, upper, positions.memory()
            ),
        )
        return positions.value

    def _contents(self) -> Columns:
        call = self._call()
        keys = call.output("keys", self.key, len(self), None)
        self._read(call, lambda: self._driver.read_keys(keys.memory()))
        return {"keys": keys.value}
