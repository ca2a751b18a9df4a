"""GPU data structures over NumPy arrays, for CUDA, WebGPU and CPU vectors."""

from ._btree.index import SortedIndex
from ._btree.tree import BTree
from ._cuckoo.forms import CuckooMultiMap, DenseIds
from ._cuckoo.map import CuckooHash
from ._flathash.bloom import BloomFilter
from ._flathash.fight import HashFight
from ._flathash.iceberg import IcebergSet
from ._flathash.maps import FlatHash, PerfectHash
from ._flathash.multimaps import BucketList, FlatMultiMap
from ._generated.btree.index import SortedIndexStats
from ._generated.btree.tree import BTreeStats
from ._generated.cuckoo.table import CuckooStats
from ._generated.flathash.bloom import BloomStats
from ._generated.flathash.fight import HashFightStats
from ._generated.flathash.iceberg import IcebergStats
from ._generated.flathash.table import FlatStats
from ._generated.lsm.log import LsmStats
from ._generated.maps.serials import MultiMapStats
from ._generated.slabhash.table import SlabStats
from ._generated.strmatch.searcher import Occurrence
from ._graph import UNREACHED, Graph, Paths
from ._lsm.log import Lsm
from ._maps.mixed import Op
from ._mesh.duplicates import Duplicates, external_faces, find_duplicates
from ._mesh.remapping import Branches, group_by_branch
from ._mesh.voxels import VoxelHash
from ._multisplit.fold import reduce, reduce_by_key, scan
from ._multisplit.histogram import histogram
from ._multisplit.merge import merge
from ._multisplit.segments import segmented_sort
from ._multisplit.select import compact, gather, unique
from ._multisplit.sort import argsort, sort
from ._multisplit.split import Split, multisplit
from ._results import Entries, Found, Groups, InRange, Matches, Nearest, Occurrences, Spans
from ._runtime.device import Device
from ._runtime.device_array import DeviceArray
from ._runtime.errors import (
    ArgumentError,
    ArgumentTypeError,
    CapacityError,
    ClosedError,
    CompileError,
    DeviceError,
    DeviceLimitError,
    DeviceUnavailableError,
    OutOfMemoryError,
    SnapshotError,
    WarpsmithError,
)
from ._runtime.kernel_loader import catalog_in as kernels_in
from ._runtime.open_device import open_device
from ._slabhash.map import SlabHash
from ._slabhash.multimap import SlabMultiMap
from ._strmatch.functions import count, find_all, find_first
from ._strmatch.matcher import Matcher

__all__ = [
    "UNREACHED",
    "ArgumentError",
    "ArgumentTypeError",
    "BTree",
    "BTreeStats",
    "BloomFilter",
    "BloomStats",
    "Branches",
    "BucketList",
    "CapacityError",
    "ClosedError",
    "CompileError",
    "CuckooHash",
    "CuckooMultiMap",
    "CuckooStats",
    "DenseIds",
    "Device",
    "DeviceArray",
    "DeviceError",
    "DeviceLimitError",
    "DeviceUnavailableError",
    "Duplicates",
    "Entries",
    "FlatHash",
    "FlatMultiMap",
    "FlatStats",
    "Found",
    "Graph",
    "Groups",
    "HashFight",
    "HashFightStats",
    "IcebergSet",
    "IcebergStats",
    "InRange",
    "Lsm",
    "LsmStats",
    "Matcher",
    "Matches",
    "MultiMapStats",
    "Nearest",
    "Occurrence",
    "Occurrences",
    "Op",
    "OutOfMemoryError",
    "Paths",
    "PerfectHash",
    "SlabHash",
    "SlabMultiMap",
    "SlabStats",
    "SnapshotError",
    "SortedIndex",
    "SortedIndexStats",
    "Spans",
    "Split",
    "VoxelHash",
    "WarpsmithError",
    "argsort",
    "compact",
    "count",
    "external_faces",
    "find_all",
    "find_duplicates",
    "find_first",
    "gather",
    "group_by_branch",
    "histogram",
    "kernels_in",
    "merge",
    "multisplit",
    "open_device",
    "reduce",
    "reduce_by_key",
    "scan",
    "segmented_sort",
    "sort",
    "unique",
]
