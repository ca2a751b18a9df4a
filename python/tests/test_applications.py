"""Graphs and meshes, against SciPy, igraph and NumPy."""

import os
from pathlib import Path

import igraph
import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import warpsmith

DATA = Path(os.environ.get("WARPSMITH_DATA", ""))
needs_data = pytest.mark.skipif("WARPSMITH_DATA" not in os.environ, reason="no WARPSMITH_DATA")


def rows_of(name, start):
    lines = (DATA / name).read_text().splitlines()
    return np.array(
        [
            line.split()[bool(start) :]
            for line in lines
            if line[:1] in (start or list("0123456789"))
        ],
        int,
    )


@pytest.mark.parametrize("scale", [1, 0.25])
def test_shortest_paths(device, scale):
    rng = np.random.default_rng(1)
    sources, targets = np.divmod(rng.choice(200 * 200, 500, replace=False), 200)
    weights = rng.integers(1, 900, 500) * scale
    expected = dijkstra(csr_array((weights, (sources, targets)), shape=(203, 203)), indices=3)
    options = {"weights": weights, "directed": True, "vertex_count": 203, "device": device}
    with warpsmith.Graph.from_edges(sources, targets, **options) as graph:
        distances, before = graph.shortest_paths(3, predecessors=True)
        assert graph.shortest_paths(3, out="device").distances.read().tolist() == distances.tolist()
    unreached = warpsmith.UNREACHED if scale == 1 else np.inf
    assert distances.tolist() == np.where(np.isinf(expected), unreached, expected).tolist()
    last = (before[targets] == sources) & (targets != 3)
    assert (expected[sources[last]] + weights[last] == expected[targets[last]]).all()
    assert last.sum() == np.isfinite(expected).sum() - 1
    with pytest.raises(warpsmith.ClosedError):
        graph.shortest_paths(3)


def test_maximal_cliques(device):
    edges = np.random.default_rng(2).integers(40, size=(300, 2))
    graph = warpsmith.Graph.from_edges(*edges.T, vertex_count=42, device=device)
    found = [row for batch in graph.maximal_cliques(memory_budget=2**16) for row in batch.tolist()]
    assert sorted(found) == sorted(map(sorted, igraph.Graph(n=42, edges=edges).maximal_cliques()))
    assert graph.count_maximal_cliques(min_size=2) == len(found) - 2


@pytest.mark.parametrize(("method", "hash"), [("hashFight", "morton"), ("sort", "xor")])
def test_duplicates(device, method, hash):
    tuples = np.random.default_rng(3).integers(9, size=(400, 3))
    _, firsts, inverse, counts = np.unique(
        np.sort(tuples), axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    first, repeated = warpsmith.find_duplicates(
        tuples, width=3, method=method, hash=hash, device=device
    )
    assert first.tolist() == firsts[inverse].tolist()
    assert tuples[repeated].tolist() == tuples[counts[inverse] > 1].tolist()


def test_voxels_and_remapping(device):
    points = np.random.default_rng(4).uniform(-2, 2, (300, 3)).astype(np.float32)
    voxels, inverse, counts = np.unique(
        np.floor(points * 2), axis=0, return_inverse=True, return_counts=True
    )
    grid = warpsmith.VoxelHash.from_points(points, voxel_size=0.5, device=device)
    assert (grid.voxels().tolist(), grid.counts().tolist()) == (voxels.tolist(), counts.tolist())
    assert grid.find(points).tolist() == inverse.tolist()
    touching = np.abs(voxels[:, None] - voxels).sum(axis=2) == 1
    assert (grid.neighbours(voxels, connectivity=6) >= 0).sum(axis=1).tolist() == touching.sum(
        axis=1
    ).tolist()
    other = warpsmith.VoxelHash.from_points([(9, 9, 9), points[7]], voxel_size=0.5, device=device)
    assert grid.intersect(other).tolist() == [voxels[inverse[7]].tolist()]
    order, offsets = warpsmith.group_by_branch(np.array([3, -1, 0, -5, 7]) < 0, device=device)
    assert (order.tolist(), offsets.tolist()) == ([0, 2, 4, 1, 3], [0, 3, 5])


def test_wrong_arguments_are_named(cpu):
    for call, message in [
        (lambda: warpsmith.Graph.from_edges([0], [-1], device=cpu), r"targets\[0\] is -1"),
        (lambda: warpsmith.Graph.from_edges([0], [1], weights=[-0.5], device=cpu), "not negative"),
        (
            lambda: warpsmith.Graph.from_edges([0], [5], vertex_count=5, device=cpu),
            "vertex_count is 5",
        ),
        (
            lambda: warpsmith.external_faces(np.zeros((4, 3), int), device=cpu),
            "4 numbers a row, not 3",
        ),
        (
            lambda: warpsmith.external_faces([0, 1, 2, 3], device=cpu, out=np.zeros(3, np.uint32)),
            "length 12",
        ),
        (
            lambda: warpsmith.VoxelHash.from_points([[np.nan, 0, 0]], voxel_size=1, device=cpu),
            "must be finite",
        ),
    ]:
        with pytest.raises(warpsmith.ArgumentError, match=message):
            call()


@needs_data
def test_the_distances_of_rome(device):
    sources, targets, weights = rows_of("graphs/rome99.gr", ["a"]).T
    graph = warpsmith.Graph.from_edges(
        sources - 1, targets - 1, weights=weights, directed=True, device=device
    )
    distances = graph.shortest_paths(0).distances
    assert (distances.max(), distances.sum(), distances[-1]) == (69_102, 116_006_476, 30_305)


@needs_data
@pytest.mark.parametrize(
    ("name", "count", "kinds"),
    [
        ("graphs/karate.mtx", 36, "cpu webgpu cuda"),
        ("graphs/ca-GrQc.txt", 3906, "cpu webgpu cuda"),
        ("cliques/hamming6-4.clq", 464, "cpu webgpu cuda"),
        ("cliques/johnson8-4-4.clq", 114_690, "cpu webgpu"),
        ("cliques/MANN_a9.clq", 590_887, "cpu"),
    ],
)
def test_known_clique_counts(request, name, count, kinds):
    if name.endswith("mtx"):
        edges = np.loadtxt(DATA / name, int, comments="%", usecols=(0, 1))[1:]
    else:
        edges = rows_of(name, ["e"] if name.endswith("clq") else [])
    ends = np.unique(edges, return_inverse=True)[1].reshape(-1, 2).T
    for kind in kinds.split():
        graph = warpsmith.Graph.from_edges(*ends, device=request.getfixturevalue(kind))
        assert graph.count_maximal_cliques() == count


@needs_data
def test_the_boundary_of_the_bunny(device):
    words = (
        (DATA / "meshes/bunny.mesh").read_text().split("Tetrahedra")[1].split("Edges")[0].split()
    )
    cells = np.array(words[1:], int).reshape(-1, 5)[:, :4]
    assert warpsmith.external_faces(cells, device=device).shape == (670, 3)
