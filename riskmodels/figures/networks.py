"""A risk network with one path highlighted."""

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

import numpy as np
import pygraphviz

from likelypath.text import scientific
from riskmodels.figures import drawing
from riskmodels.methods.networks import DRAWABLE_NODES, Network

Edge = tuple[str, str]

_ROLE_STYLES: dict[str, dict[str, object]] = {
    "source": {"shape": "ellipse", "style": "filled"},
    "top": {"peripheries": 2},
    "consequence": {"style": "filled", "peripheries": 2},
}


def all_edges(network: Network) -> dict[Edge, float]:
    return {(tail, head): p for tail, head, p in network.edges() if p > 0 or np.isnan(p)}


def edges_along(paths: Sequence[tuple[Sequence[str], Sequence[float]]]) -> dict[Edge, float]:
    """The edges of as many of ``paths`` (nodes and steps) as fit, or the start of the first."""
    edges: dict[Edge, float] = {}
    for nodes, steps in paths:
        more = edges | dict(zip(pairwise(nodes), steps, strict=True))
        if len(more) > DRAWABLE_NODES:
            return edges or dict(list(more.items())[:DRAWABLE_NODES])
        edges = more
    return edges


def draw_network(
    edges: Mapping[Edge, float],
    nodes: Mapping[str, tuple[str, str]],
    chosen: Sequence[str] = (),
    direction: str = "LR",
) -> pygraphviz.AGraph:
    """``nodes`` gives each id's label and role. ``chosen`` is the path to highlight."""
    graph = drawing.new_graph(direction)
    highlight = {"color": drawing.ACCENT, "penwidth": 2.6, "class": "chosen"}
    # Graphviz gets numbers for names, so that an id is never read as its syntax.
    keys = {name: f"n{i}" for i, name in enumerate(dict.fromkeys(n for e in edges for n in e))}
    for name, key in keys.items():
        text, role = nodes[name]
        style = _ROLE_STYLES.get(role, {})
        if name in chosen:
            style = style | highlight | {"fillcolor": drawing.ACCENT_TINT}
            style["class"] = "chosen start" if name == chosen[0] else "chosen"
        graph.add_node(key, label=drawing.label(text, "" if text == name else f"({name})"), **style)
    steps = set(pairwise(chosen))
    for (tail, head), probability in edges.items():
        style = (
            highlight | {"fontcolor": drawing.ACCENT, "weight": 8} if (tail, head) in steps else {}
        )
        text = "" if np.isnan(probability) else f" {scientific(probability, 2)} "
        graph.add_edge(keys[tail], keys[head], label=text, **style)
    return graph


def describe_nodes(network: Network, edges: Collection[Edge]) -> dict[str, tuple[str, str]]:
    names = (name for edge in edges for name in edge)
    return {name: (network.label(name), network.node(name).role) for name in names}
