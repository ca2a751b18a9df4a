"""The peers of the graph and mesh packages."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from trials import Array, Data, Sample, Trial, check, timed

UNREACHED = 0xFFFFFFFF
CORNERS = [0, 1, 3, 1, 2, 3, 2, 0, 3, 0, 2, 1]


def scipy_dijkstra(data: Data) -> Trial:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    tails = np.concatenate([data["sources"], data["targets"]])
    heads = np.concatenate([data["targets"], data["sources"]])
    weights = np.tile(data["weights"], 2)
    # SciPy would add up repeated edges, so it gets only the lightest of each.
    arcs = np.sort(tails.astype(np.uint64) << 37 | heads.astype(np.uint64) << 10 | weights)
    arcs = arcs[np.concatenate([[True], arcs[1:] >> 10 != arcs[:-1] >> 10])]
    ends = ((arcs >> 37).astype(np.int32), (arcs >> 10 & 2**27 - 1).astype(np.int32))
    shape = (len(data["distances"]),) * 2
    matrix = csr_array(((arcs & 1023).astype(np.float64), ends), shape=shape)

    def trial() -> Sample:
        # Both directions are stored, which spares it a transpose.
        sample, found = timed(lambda: dijkstra(matrix, directed=True, indices=data["sources"][0]))
        check("the distances", np.minimum(found, UNREACHED), data["distances"])
        return sample

    return trial


def igraph_cliques(data: Data, least: int) -> Trial:
    import igraph

    edges = np.column_stack([data["sources"], data["targets"]]).astype(np.int64)
    graph: Any = igraph.Graph(n=int(data["vertex_count"][0]), edges=edges)

    def trial() -> Sample:
        sample, cliques = timed(lambda: graph.maximal_cliques(min=least))
        sizes = np.bincount([len(clique) for clique in cliques])
        check("the cliques of each size", sizes[least:], data["sizes"][least:])
        return sample

    return trial


def numpy_faces(data: Data, unique: Callable[[Array], tuple[Array, Array, Array]]) -> Trial:
    def external() -> Array:
        faces = data["cells"].reshape(-1, 4)[:, CORNERS].reshape(-1, 3)
        _, firsts, counts = unique(np.sort(faces, axis=1))
        result: Array = faces[np.sort(firsts[counts == 1])]
        return result

    def trial() -> Sample:
        sample, faces = timed(external)
        check("the faces", faces.ravel(), data["faces"])
        return sample

    return trial


def unique_rows(rows: Array) -> tuple[Array, Array, Array]:
    return np.unique(rows, axis=0, return_index=True, return_counts=True)


def unique_packed(rows: Array) -> tuple[Array, Array, Array]:
    """Only for ids below 2^21."""
    a, b, c = rows.T.astype(np.uint64)
    return np.unique(a << 42 | b << 21 | c, return_index=True, return_counts=True)


APPLICATIONS: dict[str, Callable[[Data], Trial]] = {
    "scipy-dijkstra": scipy_dijkstra,
    "igraph-cliques": lambda data: igraph_cliques(data, 1),
    "igraph-search": lambda data: igraph_cliques(data, len(data["sizes"]) - 1),
    "numpy-unique-rows": lambda data: numpy_faces(data, unique_rows),
    "numpy-unique-packed": lambda data: numpy_faces(data, unique_packed),
}
