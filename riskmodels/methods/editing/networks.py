"""Editing a network."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from likelypath.errors import InputError
from likelypath.text import quote
from riskmodels.methods.editing.drafts import check_id
from riskmodels.methods.networks import Network, Node


def _parts(
    network: Network,
) -> tuple[dict[str, Node], dict[tuple[str, str], tuple[float | None, Mapping[str, str]]]]:
    edges = {
        (tail, head): (None if np.isnan(p) else p, network.edge_notes.get(index, {}))
        for index, (tail, head, p) in enumerate(network.edges())
    }
    return {name: network.node(name) for name in network.ids}, edges


def _joined(
    nodes: dict[str, Node], edges: dict[tuple[str, str], tuple[float | None, Mapping[str, str]]]
) -> Network:
    for (tail, head), (probability, _) in edges.items():
        if probability is None and not nodes[head].question:
            raise InputError(
                f"The edge {tail} → {head} would have no probability. Give it one, or link "
                f"{quote(head)} to a question."
            )
    network = Network.of([(*ends, probability) for ends, (probability, _) in edges.items()], nodes)
    return replace(
        network, edge_notes={i: notes for i, (_, notes) in enumerate(edges.values()) if notes}
    )


def put_node(network: Network, name: str, node: Node | None, old: str = "") -> Network:
    """Add a node, or put it in the place of ``old``. None removes ``old`` with its edges.

    Example:
        >>> from riskmodels.methods.networks import Network, Node
        >>> put_node(Network.of([("a", "b", 0.5)]), "wear", Node(), old="a").edges()
        [('wear', 'b', 0.5)]
    """
    check_id(name, old, network.ids)
    nodes, edges = _parts(network)
    if node is None:
        return _joined(
            {n: v for n, v in nodes.items() if n != old},
            {e: v for e, v in edges.items() if old not in e},
        )
    rename = {old: name}
    nodes = {rename.get(n, n): v for n, v in nodes.items()} | {name: node}
    return _joined(nodes, {(rename.get(t, t), rename.get(h, h)): v for (t, h), v in edges.items()})


def put_edge(
    network: Network,
    ends: tuple[str, str],
    probability: float | None,
    old: tuple[str, str] | None = None,
) -> Network:
    """Add an edge, or put it in the place of ``old``, whose notes it keeps.

    Args:
        network: It must have both nodes already.
        ends: The ids of the edge's tail and head.
        probability: It may be None if the head has a question.
        old: The ends of the edge to replace.

    Example:
        >>> from riskmodels.methods.networks import Network
        >>> put_edge(Network.of([("a", "b", 0.5)]), ("b", "a"), 0.1).edges()
        [('a', 'b', 0.5), ('b', 'a', 0.1)]
    """
    nodes, edges = _parts(network)
    tail, head = ends
    tail, head = network.find(tail, "From"), network.find(head, "To")
    if tail == head:
        raise InputError("An edge cannot lead from a node to itself. Choose two nodes.")
    notes: Mapping[str, str] = {}
    if old is not None and old in edges:
        _, notes = edges.pop(old)
    if (tail, head) in edges:
        raise InputError(f"The edge {tail} → {head} is a duplicate. Edit that one instead.")
    return _joined(nodes, edges | {(tail, head): (probability, notes)})


def remove_edge(network: Network, ends: tuple[str, str]) -> Network:
    """The network without the edge from one of ``ends`` to the other. Its nodes stay.

    Example:
        >>> from riskmodels.methods.networks import Network
        >>> remove_edge(Network.of([("a", "b", 0.5), ("b", "c", 0.1)]), ("a", "b")).edges()
        [('b', 'c', 0.1)]
    """
    nodes, edges = _parts(network)
    edges.pop(ends, None)
    return _joined(nodes, edges)
