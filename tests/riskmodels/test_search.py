import itertools
import math
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from riskmodels.methods.networks import Network, Node
from riskmodels.methods.networks.search import search_paths

NODES = ["a", "b", "c", "d", "e", "f", "10", "9"]
# Few values, with products that coincide, so that ties and free cycles are common.
CHANCES = st.sampled_from(["0", "1", "1", "0.5", "0.2", "0.1", "0.02", "0.37"])
node = st.sampled_from(NODES)


@settings(max_examples=400)
@given(
    st.dictionaries(st.tuples(node, node), CHANCES, min_size=12, max_size=30),
    st.sets(st.sampled_from(NODES[1:]), min_size=1, max_size=2),
    st.sets(node, max_size=2),
    st.sets(node, max_size=1),
)
def test_the_search_gives_every_loopless_path_in_order(edges, sources, via, avoid):
    graph = nx.DiGraph([edge for edge, p in edges.items() if p != "0"])
    graph.add_nodes_from(NODES)
    expected = sorted(
        (-math.prod(Fraction(edges[edge]) for edge in itertools.pairwise(path)), tuple(path))
        for source in sources
        for path in nx.all_simple_paths(graph, source, "a")
        if via <= set(path) and not avoid & set(path)
    )
    network = Network.of(
        [(*edge, float(p)) for edge, p in edges.items()], dict.fromkeys(NODES, Node())
    )
    found = list(search_paths(network, sources, "a", via, avoid))
    assert [path.nodes for path in found] == [nodes for _, nodes in expected]
    assert [path.probability for path in found] == pytest.approx([float(-p) for p, _ in expected])


def test_a_vast_tie_is_ordered_without_being_listed():
    layers = [["start"], *([f"{n}a", f"{n}b", f"{n}c"] for n in range(60)), ["end"]]
    edges = [(a, b, 0.5) for one, two in itertools.pairwise(layers) for a in one for b in two]
    paths = list(itertools.islice(search_paths(Network.of(edges), ["start"], "end"), 3))
    assert [path.nodes[-3:-1] for path in paths] == [("58a", "59a"), ("58a", "59b"), ("58a", "59c")]


def test_a_dead_end_full_of_cycles_is_not_explored():
    clique = [f"k{n}" for n in range(40)]
    edges = [(a, b, 1.0) for a, b in itertools.permutations([*clique, "hub"], 2)]
    network = Network.of([("start", "hub", 0.5), ("hub", "z", 0.1), *edges])
    assert [path.nodes for path in search_paths(network, ["start"], "z")] == [("start", "hub", "z")]
