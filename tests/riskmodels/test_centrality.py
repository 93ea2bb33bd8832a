import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskmodels.methods.networks import Network
from riskmodels.methods.networks.centrality import measure_centrality
from tests.support import EXAMPLES

node = st.sampled_from("abcdefg")


@given(
    st.sets(st.tuples(node, node).filter(lambda edge: edge[0] != edge[1]), min_size=1, max_size=20)
)
def test_the_measures_agree_with_networkx(edges):
    graph = nx.DiGraph(sorted(edges))
    found = measure_centrality(Network.of([(*edge, 0.5) for edge in sorted(edges)]))
    plain = graph.to_undirected()
    expected = {
        "degree": dict(graph.degree),
        "betweenness": nx.betweenness_centrality(graph),
        "clustering": nx.clustering(plain),
    }
    if nx.is_connected(plain):
        expected["eigenvector"] = nx.eigenvector_centrality(plain, max_iter=5_000, tol=1e-12)
    for key, values in expected.items():
        assert {name: row[key] for name, row in found.nodes.items()} == pytest.approx(
            values, abs=1e-7
        )
    hops = [n for _, lengths in nx.shortest_path_length(graph) for n in lengths.values() if n]
    assert found.mean_path_length == pytest.approx(sum(hops) / len(hops))


def test_each_step_has_its_entropy_and_window_and_each_node_its_share(cli):
    model = (
        EXAMPLES / "fpso/edges.csv",
        "--nodes",
        EXAMPLES / "fpso/nodes.csv",
        "--format",
        "json",
    )
    found = cli("paths", *model, "--to", "v86", "--top", 8, "--centrality").json
    best = found["paths"][0]
    assert (best["windows"], sum(best["entropies"])) == (
        [1] * 3 + [2] * 8,
        pytest.approx(best["entropy"]),
    )
    through = sum(path["probability"] for path in found["paths"] if "v36" in path["nodes"])
    assert found["targets"]["v86"]["shares"]["v36"] == pytest.approx(
        through / sum(path["probability"] for path in found["paths"])
    )
    assert len(found["centrality"]["nodes"]) == 96
    assert set(
        cli("paths", *model, "--from", "v50", "--to", "v86").json["paths"][0]["windows"]
    ) == {2}
