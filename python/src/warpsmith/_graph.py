"""Shortest paths and maximal cliques."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._generated.graph import paths
from ._generated.graph.cliques import USUAL_BUDGET, CliqueSearch, start_cliques
from ._generated.graph.launchers import load
from ._generated.graph.rows import (
    MOST_VERTICES,
    Edges,
    Rows,
    build_rows,
    check_edge_count,
    float_bits,
    list_edges,
)
from ._generated.graph.simple import simplify
from ._runtime.arrays.elements import ElementType
from ._runtime.arrays.sources import source_of
from ._runtime.arrays.views import Column
from ._runtime.call import Outputs, split_out
from ._runtime.checks import check_boolean, check_integer, check_number, is_integer
from ._runtime.device import Device
from ._runtime.device_array import DeviceArray
from ._runtime.errors import ArgumentError
from ._runtime.open_device import DeviceChoice
from ._runtime.structure import Parameter
from ._snapshot.format import Columns
from ._snapshot.savable import Kind, Savable, Spec
from ._toolkit import Holder, Toolkit, device_for

UNREACHED = 0xFFFFFFFF


class Paths(NamedTuple):
    """Where there is no path, both are `UNREACHED`, but a float distance is infinity.

    `predecessors` is None unless it was asked for. The source's is itself.
    """

    distances: Any
    predecessors: Any


def _holds_floats(weights: object, device: Device) -> bool:
    if isinstance(weights, DeviceArray):
        return weights.type == "f32"
    source = source_of("weights", weights, device._state.backend)
    dtype = getattr(source.items if isinstance(source, Column) else source, "dtype", None)
    if dtype is not None:
        return bool(dtype.kind == "f")
    return not all(map(is_integer, source))  # type: ignore[arg-type]


class Graph(Holder, Savable):
    """A graph that does not change, with vertices numbered from 0. `from_edges` makes one."""

    _kind = Kind(
        "Graph",
        {
            "vertex_count": Parameter("integer", "", default=0, max=MOST_VERTICES),
            "directed": Parameter("boolean", "", default=False),
            "weight": Parameter("choice", "", default="u32", choices=("u32", "f32")),
        },
        is_application=True,
    )

    def __init__(self, kept: Toolkit, rows: Rows, edge_count: int) -> None:
        super().__init__(kept.device, kept.free)
        self._rows = rows
        self._edge_count = edge_count
        self._spec = {
            "vertex_count": rows.vertex_count,
            "directed": rows.is_directed,
            "weight": "f32" if rows.is_float else "u32",
        }

    @classmethod
    def from_edges(
        cls,
        sources: object,
        targets: object,
        *,
        weights: object = None,
        directed: bool = False,
        vertex_count: int | None = None,
        device: DeviceChoice | None = None,
    ) -> Graph:
        """Build a graph in which edge `i` joins `sources[i]` and `targets[i]`.

        Args:
            weights: Not negative, and held as `u32` or `f32`. By default each is 1.
            directed: If not, each edge leads both ways.
            vertex_count: By default, one more than the largest id.
            device: By default that of a `DeviceArray` given first, else `"auto"`.
        """
        is_directed = check_boolean("directed", directed)
        stated = -1
        if vertex_count is not None:
            stated = check_integer("vertex_count", vertex_count, 0, MOST_VERTICES)
        kernels = load(device=device_for(device, sources))
        kept = Toolkit(kernels.device)
        with Toolkit(kernels.device) as scratch:
            tails = scratch.input("sources", "u32", sources)
            heads = scratch.input("targets", "u32", targets)
            count = len(tails)
            check_edge_count("targets", len(heads), count)
            is_weighted = weights is not None
            is_float = is_weighted and _holds_floats(weights, kernels.device)
            given = (
                scratch.input("weights", "f32" if is_float else "u32", weights)
                if is_weighted
                else tails
            )
            check_edge_count("weights", len(given), count)
            bits = float_bits(kernels, scratch, given, count) if is_float else given
            edges = Edges(tails, heads, count, bits, is_weighted, is_float, is_directed)
            return cls(kept, build_rows(kernels, kept, scratch, edges, stated), count)

    @property
    def vertex_count(self) -> int:
        """The vertices, isolated ones too."""
        return self._rows.vertex_count

    @property
    def edge_count(self) -> int:
        """The edges as they were given, with loops and repeats."""
        return self._edge_count

    @property
    def directed(self) -> bool:
        """Whether an edge leads only from its source to its target."""
        return self._rows.is_directed

    def shortest_paths(
        self,
        source: int,
        *,
        predecessors: bool = False,
        delta: float | None = None,
        out: Outputs = None,
    ) -> Paths:
        """Find the distance of every vertex from `source`, in the type of the weights.

        Args:
            predecessors: Whether to find the paths too, and not only their lengths.
            delta: The width of a bucket, which changes only the speed.
            out: `"device"`, or `(distances, predecessors)` arrays to fill.
        """
        rows = self._rows
        with self._scratch() as scratch:
            if rows.vertex_count == 0:
                raise ArgumentError("The graph has no vertex to start from.")
            source = check_integer("source", source, 0, rows.vertex_count - 1)
            width = 0 if delta is None else check_number("delta", delta, 1e-30, 1e30)
            out_distances, out_before = split_out(out, Paths._fields)
            element: ElementType = "f32" if rows.is_float else "u32"
            result = scratch.output("out.distances", element, rows.vertex_count, out_distances)
            is_given = isinstance(out, tuple) and out_before is not None
            traces = check_boolean("predecessors", predecessors) or is_given
            before = (
                scratch.output("out.predecessors", "u32", rows.vertex_count, out_before)
                if traces
                else None
            )
            distances = paths.find_distances(rows, scratch, source, width)
            report = paths.report_floats if rows.is_float else paths.report_integers
            report(rows, scratch, distances, result.target)
            if before is None:
                return Paths(result.value, None)
            paths.find_predecessors(rows, scratch, source, distances, before.target)
            return Paths(result.value, before.value)

    def maximal_cliques(
        self, *, min_size: int = 1, memory_budget: int = USUAL_BUDGET
    ) -> Iterator[NDArray[np.uint32]]:
        """Yield every maximal clique once, as a row of ascending ids in a batch of one size.

        Directions, loops and repeated edges are ignored.

        Args:
            min_size: With 1, a vertex that has no neighbour is a clique.
            memory_budget: The most bytes that the search holds beside its copy of the graph.
        """
        with self._scratch() as scratch:
            search = self._search(scratch, min_size, memory_budget)
            while found := search.advance():
                vertices = np.empty(found * search.size, np.uint32)
                search.write(vertices)
                yield vertices.reshape(found, search.size)

    def count_maximal_cliques(self, *, min_size: int = 1, memory_budget: int = USUAL_BUDGET) -> int:
        """Count what `maximal_cliques` would yield."""
        with self._scratch() as scratch:
            return self._search(scratch, min_size, memory_budget).count_all()

    def __repr__(self) -> str:
        sizes = f"vertices={self.vertex_count} edges={self.edge_count}"
        return f"<Graph {sizes} device={self.device.kind}{' closed' * self._closed}>"

    def _search(self, scratch: Toolkit, min_size: int, memory_budget: int) -> CliqueSearch:
        least = check_integer("min_size", min_size, 1, MOST_VERTICES)
        budget = check_integer("memory_budget", memory_budget, 1, 2**53)
        return start_cliques(simplify(self._rows, scratch), scratch, least, budget)

    def _contents(self) -> Columns:
        tails, heads, bits = (np.empty(self._edge_count, np.uint32) for _ in range(3))
        with self._scratch() as scratch:
            list_edges(self._rows, scratch, tails, heads, bits)
        weights = bits.view(np.float32) if self._rows.is_float else bits
        return {"sources": tails, "targets": heads, "weights": weights}

    @classmethod
    def _column_types(cls, spec: Spec) -> dict[str, str]:
        return {"sources": "u32", "targets": "u32", "weights": spec["weight"]}

    @classmethod
    def _bytes_for(cls, spec: Spec) -> int:
        return 4 * int(spec["vertex_count"])

    @classmethod
    def _from_columns(cls, columns: Columns, options: Spec) -> Graph:
        del options["weight"]
        sources, targets, weights = columns.values()
        return cls.from_edges(sources, targets, weights=weights, **options)
