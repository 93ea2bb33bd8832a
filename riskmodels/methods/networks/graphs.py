"""A network as the searches see it: usable edges only, with risk entropy as their length."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from likelypath.errors import InputError
from riskmodels.methods.networks import Indices, Network
from riskmodels.methods.networks.layers import edges_by_layer, least_lengths
from surveys.methods.panel import Floats

if TYPE_CHECKING:
    from scipy.sparse import csr_array  # Slow to import, and many searches need none of it.

# Entropies closer than this tie. Rounding moves a long sum by about a millionth of it.
TIE = 1e-9

# Going by layers pays only while they are few, or wide.
_FEW_LAYERS = 12
_EDGES_A_LAYER = 500

Route = tuple[int, ...]


@dataclass(frozen=True)
class Path:
    """``steps`` holds the probability of each edge. A single node is a path without steps."""

    nodes: tuple[str, ...]
    steps: tuple[float, ...]

    @property
    def entropy(self) -> float:
        return 0.0 - math.fsum(map(math.log, self.steps))

    @property
    def probability(self) -> float:
        return math.prod(self.steps, start=1.0)


class Graph:
    """The edges that a path to ``target`` may use. Nodes are indices into the network's ids."""

    def __init__(
        self, network: Network, target: str | None = None, avoid: Collection[str] = ()
    ) -> None:
        if np.isnan(network.probabilities).any():
            raise InputError("Some edges have no probability yet. Apply rates to the network.")
        self.network = network
        self.size = len(network.ids)
        avoided = np.zeros(self.size, dtype=bool)
        avoided[[network.index[name] for name in avoid]] = True
        usable = (network.probabilities > 0) & (network.tails != network.heads)
        usable &= ~avoided[network.tails] & ~avoided[network.heads]
        if target is not None:
            usable &= network.tails != network.index[target]
            usable[network.closed.get(target, [])] = False
        edges = np.flatnonzero(usable)
        self.edges = edges[np.argsort(network.tails[edges], kind="stable")]
        self.tails, self.heads = network.tails[self.edges], network.heads[self.edges]
        self.lengths = 0.0 - np.log(network.probabilities[self.edges])
        # A frequency above 1 has a negative entropy. Every path from a source has one first edge,
        # so lengthening all those alike changes no ranking.
        self.shift = -float(self.lengths.min(initial=0))
        if self.shift:
            self.lengths[np.isin(self.tails, [network.index[n] for n in network.sources])] += (
                self.shift
            )
        self.starts = np.searchsorted(self.tails, np.arange(self.size + 1))

    def leaving(self, node: int) -> slice:
        return slice(self.starts[node], self.starts[node + 1])

    def matrix(self, lengths: Floats | None = None) -> "csr_array":
        """Sparse, because a dense matrix cannot tell a length of 0 from no edge."""
        from scipy.sparse import csr_array

        lengths = self.lengths if lengths is None else lengths
        return csr_array((lengths, self.heads, self.starts), shape=(self.size, self.size))

    @cached_property
    def _layers(self) -> list[Indices] | None:
        most = _FEW_LAYERS + len(self.heads) // _EDGES_A_LAYER
        return edges_by_layer(self.starts, self.heads, most)

    @cached_property
    def is_acyclic(self) -> bool:
        if self._layers is not None:
            return True
        from scipy.sparse.csgraph import connected_components

        components, _ = connected_components(
            self.matrix(np.ones(len(self.heads))), connection="strong"
        )
        return bool(components == self.size)

    def least_lengths_to(self, goals: Sequence[int]) -> Floats:
        """Goal by node: the least length to the goal."""
        if self._layers is None:
            return self.distances_to(goals)[0]
        edges = (self.tails, self.heads, self.lengths)
        return np.array([least_lengths(self._layers, *edges, self.size, goal) for goal in goals])

    def distances_to(
        self, goals: Sequence[int], without: Sequence[int] = (), lengths: Floats | None = None
    ) -> tuple[Floats, Indices]:
        """Goal by node: the least length to the goal, and the next node on that way."""
        from scipy.sparse.csgraph import dijkstra

        lengths = self.lengths if lengths is None else lengths
        if without:
            lengths = np.where(np.isin(self.heads, without), np.inf, lengths)
        return dijkstra(self.matrix(lengths).T, indices=list(goals), return_predecessors=True)

    def distances_to_any(self, goals: Sequence[int], lengths: Floats) -> tuple[Floats, Indices]:
        """For each node: the least length to the nearest goal, and the next node on that way."""
        from scipy.sparse.csgraph import dijkstra

        distances, following, _ = dijkstra(
            self.matrix(lengths).T, indices=goals, return_predecessors=True, min_only=True
        )
        return distances, following

    def edges_of(self, route: Route) -> list[int]:
        """Positions in this graph's arrays."""
        return [
            int(self.starts[tail] + np.flatnonzero(self.heads[self.leaving(tail)] == head)[0])
            for tail, head in pairwise(route)
        ]

    def path(self, route: Route) -> Path:
        steps = self.network.probabilities[self.edges[self.edges_of(route)]]
        return Path(tuple(self.network.ids[node] for node in route), tuple(steps.tolist()))
