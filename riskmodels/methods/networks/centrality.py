"""Which nodes hold a network together. These measures count edges and ignore probabilities."""

from dataclasses import dataclass
from typing import TypedDict

import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.sparse.csgraph import shortest_path
from scipy.sparse.linalg import ArpackNoConvergence, eigsh, spsolve_triangular

from riskmodels.methods.networks import Network
from riskmodels.methods.networks.graphs import Graph
from surveys.methods.panel import Floats

MEASURES = ("degree", "in_degree", "out_degree", "betweenness", "clustering", "eigenvector")

# Starting nodes times edges. Past this, a sample of starting nodes stands in for all.
_MOST_WORK = 30_000_000
_MOST_STARTS = 5_000


class CentralityRecord(TypedDict):
    nodes: dict[str, dict[str, float | None]]
    mean_path_length: float | None
    exact: bool


@dataclass(frozen=True)
class Centrality:
    """Unless ``exact``, betweenness and the mean path length are estimates from a sample."""

    nodes: dict[str, dict[str, float | None]]
    mean_path_length: float | None
    exact: bool

    def to_json(self) -> CentralityRecord:
        return CentralityRecord(
            nodes=self.nodes, mean_path_length=self.mean_path_length, exact=self.exact
        )


def measure_centrality(network: Network) -> Centrality:
    """Each node's degrees, betweenness, clustering and eigenvector centrality.

    Betweenness follows the edges' direction. Clustering and eigenvector centrality do not, because
    an acyclic network has no directed triangles and no leading eigenvector.

    Args:
        network: Every edge needs its probability. Edges of probability 0, and from a node to
            itself, are left out.

    Returns:
        The ``MEASURES`` by node, and the mean path length in edges. Betweenness is divided by (n −
        1)(n − 2) for n nodes, and the eigenvector has length 1.

    Assumptions:
        All other edges count alike, so a central node need not be a risky one. In a network of
        separate parts, the eigenvector speaks only for the dominant part. In a very large one,
        betweenness and the mean path length are estimated from a sample.

    Source:
        Textbook measures, with betweenness by Brandes (2001), "A faster algorithm for betweenness
        centrality". See docs/methods.md, "Centrality".

    Example:
        >>> from riskmodels.methods.networks import Network
        >>> chain = measure_centrality(Network.of([("a", "b", 0.1), ("b", "c", 0.5)]))
        >>> chain.nodes["b"]["betweenness"], round(chain.mean_path_length, 3)
        (0.5, 1.333)
    """
    graph = Graph(network)
    size, edges = graph.size, len(graph.heads)
    directed = graph.matrix(np.ones(edges))
    undirected = ((directed + directed.T) > 0).astype(float)
    starts = np.arange(size)
    affordable = min(max(_MOST_WORK // max(edges, 1), 20), _MOST_STARTS)
    if size > affordable:
        starts = np.random.default_rng(0).choice(size, affordable, replace=False)
    between, lengths, pairs = np.zeros(size), 0.0, 0
    for start in starts.tolist():
        hops = shortest_path(directed, "D", unweighted=True, indices=start)
        if reached := int(np.isfinite(hops).sum()) - 1:
            between += _dependencies(graph, hops)
            lengths, pairs = lengths + hops[np.isfinite(hops)].sum(), pairs + reached
    entering, leaving = (np.bincount(ends, minlength=size) for ends in (graph.heads, graph.tails))
    columns = {
        "degree": entering + leaving,
        "in_degree": entering,
        "out_degree": leaving,
        "betweenness": between * size / max(len(starts) * (size - 1) * (size - 2), 1),
        "clustering": _clustering(undirected),
        "eigenvector": _eigenvector(undirected),
    }
    rows = zip(network.ids, *(column.tolist() for column in columns.values()), strict=True)
    nodes = {
        name: {
            key: value if np.isfinite(value) else None
            for key, value in zip(columns, row, strict=True)
        }
        for name, *row in rows
    }
    return Centrality(nodes, float(lengths / pairs) if pairs else None, len(starts) == size)


def _dependencies(graph: Graph, hops: Floats) -> Floats:
    """Brandes's sums for one starting node, as two triangular systems over its shortest paths."""
    order = np.argsort(hops)[: np.isfinite(hops).sum()]
    rank = np.zeros(graph.size, dtype=np.int32)
    rank[order] = np.arange(len(order))
    on_path = np.isfinite(hops[graph.tails]) & (hops[graph.heads] == hops[graph.tails] + 1)
    ends = rank[graph.tails[on_path]], rank[graph.heads[on_path]]
    system = eye_array(len(order)) - csr_array(
        (np.ones(on_path.sum()), ends), shape=(len(order),) * 2
    )
    routes = spsolve_triangular(system.T.tocsr(), np.eye(1, len(order))[0], lower=True)
    onward = spsolve_triangular(system.tocsr(), 1 / routes, lower=False)
    dependencies = np.zeros(graph.size)
    with np.errstate(invalid="ignore"):
        dependencies[order[1:]] = (routes * (onward - 1 / routes))[1:]
    return dependencies


def _clustering(undirected: csr_array) -> Floats:
    degree = undirected.sum(axis=1)
    # With each edge pointing to its better-connected end, a hub's neighbours are not all paired.
    rank = np.argsort(np.argsort(degree))
    edges = undirected.tocoo()
    up = rank[edges.row] < rank[edges.col]
    forward = csr_array((edges.data[up], (edges.row[up], edges.col[up])), shape=undirected.shape)
    closing = (forward @ forward) * forward
    triangles = (
        closing.sum(axis=0) + closing.sum(axis=1) + ((forward.T @ forward) * forward).sum(axis=1)
    )
    return 2 * triangles / np.maximum(degree * (degree - 1), 1)


def _eigenvector(undirected: csr_array) -> Floats:
    size = undirected.shape[0]
    if not undirected.nnz:
        return np.full(size, np.nan)
    try:
        _, vectors = eigsh(undirected, 1, which="LA", v0=np.ones(size), maxiter=300)
    except ArpackNoConvergence:
        return np.full(size, np.nan)
    return np.abs(vectors[:, 0])
