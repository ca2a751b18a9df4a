"""The B-tree as a map or a set."""

from __future__ import annotations

from typing import Literal

from .._generated.btree.btree_tree import TreeKernels
from .._generated.btree.parameters import BTREE
from .._generated.btree.plan import Settings, tree_view
from .._generated.btree.tree import BTreeStats, Tree, open_tree
from .._maps.mixed import MixedStructure
from .._maps.ordered import OrderedStructure
from .._maps.structure import KeyType, Schedule, StoredType, open_driver
from .._maps.viewed import ViewedStructure
from .._runtime.open_device import DeviceChoice
from .._runtime.structure import KernelCatalog
from .._snapshot.savable import Kind


class BTree(OrderedStructure[Tree], MixedStructure[Tree], ViewedStructure[Tree]):
    """An ordered map, or with `value="none"` a set. An insert into an empty one is a bulk build.

    Args:
        key: The type of the keys.
        value: The type of the values.
        device: What `open_device` takes or returns.
        fanout: The most entries of a node, from 4 to 32.
        fill: How full a bulk build, or a batch that overflows a node, leaves the nodes it makes.
        capacity: Entries to make room for at the start: a hint.
        max_bytes: The most memory that the tree may hold between calls.
        lanes: Lanes that read a node together in the cooperative schedule.
        workgroup_size: On a GPU, the threads in a workgroup: 64, 128 or 256.
        schedule: On a GPU: the device's usual one, a thread a request, or cooperating lanes.
        kernels: From `warpsmith generate --target python`. Needed only where an option
            that changes the code is not the default.
    """

    _kind = Kind("BTree", BTREE)

    def __init__(
        self,
        *,
        key: KeyType = "u32",
        value: StoredType | Literal["none"] = "u32",
        device: DeviceChoice = "auto",
        fanout: int = 14,
        fill: float = 0.8,
        capacity: int | None = None,
        max_bytes: int | None = None,
        lanes: int = 32,
        workgroup_size: int = 128,
        schedule: Schedule = "auto",
        kernels: KernelCatalog | None = None,
    ) -> None:
        opened, settings, driver = open_driver(open_tree, Settings, BTREE, locals())
        self._spec = self._kind.spec_of(locals())
        super().__init__(opened, settings.key, settings.value, driver)
        self._offer(tree_view(settings), TreeKernels.revision)

    def stats(self) -> BTreeStats:
        """Measure the tree's size, height, nodes and memory."""
        return self._read(self._call(), self._driver.stats)
