"""Least lengths in a shallow acyclic network, a whole layer at a time.

It gives what Dijkstra's method does, to the last bit, in less time than SciPy takes to import.
"""

import numpy as np

from riskmodels.methods.networks import Indices
from surveys.methods.panel import Floats


def edges_by_layer(starts: Indices, heads: Indices, most_layers: int) -> list[Indices] | None:
    """The edges in groups, with every edge in a later group than those into its tail.

    Args:
        starts: The edges out of node k are those from ``starts[k]`` up to ``starts[k + 1]``.
        heads: For each edge, the node at its end.
        most_layers: With more groups than this, or with a cycle, the result is None.

    Assumptions:
        The edges are in the order of their tails.

    Source:
        Kahn (1962), "Topological sorting of large networks".

    Example:
        >>> import numpy as np
        >>> layers = edges_by_layer(np.array([0, 2, 3, 3]), np.array([1, 2, 2]), 5)
        >>> [edges.tolist() for edges in layers]
        [[0, 1], [2]]
    """
    entering = np.bincount(heads, minlength=len(starts) - 1)
    nodes = np.flatnonzero(entering == 0)
    layers: list[Indices] = []
    while len(layers) <= most_layers:
        counts = starts[nodes + 1] - starts[nodes]
        offsets = starts[nodes] - (np.cumsum(counts) - counts)
        edges = np.repeat(offsets, counts) + np.arange(counts.sum())
        if not len(edges):
            return None if entering.any() else layers
        layers.append(edges)
        reached, times = np.unique(heads[edges], return_counts=True)
        entering[reached] -= times
        nodes = reached[entering[reached] == 0]
    return None


def least_lengths(
    layers: list[Indices], tails: Indices, heads: Indices, lengths: Floats, size: int, goal: int
) -> Floats:
    """For each node, the least length to ``goal``. It is infinite where no way leads there.

    Args:
        layers: From ``edges_by_layer``.
        tails: For each edge, the node at its start.
        heads: For each edge, the node at its end.
        lengths: For each edge, its length.
        size: How many nodes there are.
        goal: The node to reach.

    Assumptions:
        The network has no cycle, so each edge's head is settled before its tail.

    Source:
        The recurrence of Bellman (1958), "On a routing problem", taken in topological order.

    Example:
        >>> import numpy as np
        >>> tails, heads, lengths = np.array([0, 0, 1]), np.array([1, 2, 2]), np.array([1.0, 5, 2])
        >>> least_lengths([np.array([0, 1]), np.array([2])], tails, heads, lengths, 3, 2).tolist()
        [3.0, 2.0, 0.0]
    """
    least = np.full(size, np.inf)
    least[goal] = 0
    for edges in reversed(layers):
        np.minimum.at(least, tails[edges], least[heads[edges]] + lengths[edges])
    return least
