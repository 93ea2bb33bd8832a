import pytest
from hypothesis import given

from riskmodels.files.reading import read_model
from riskmodels.methods.accidents import Query, find_accident_paths, quantify
from riskmodels.methods.trees import Event, Tree
from tests.riskmodels import brute_force
from tests.support import source

SHARED = """id,kind,inputs,probability
T,and,a b,
B1,or,b c,
B2,or,c d,
a,basic,,0.1
b,basic,,0.2
c,basic,,0.3
d,basic,,0.4
both,consequence,T B1 B2,
second,consequence,T !B1 B2,
none,consequence,T !B1 !B2,
"""


@given(brute_force.trees())
def test_each_edge_has_the_probability_that_its_rule_says(tree):
    for rule in ("conditional", "complement"):
        network, exact, _ = quantify(tree, None, rule)
        assert exact[tree.top] == pytest.approx(brute_force.probability(tree, (tree.top, True)))
        for tail, head, found in network.edges():
            occurs = brute_force.probability(tree, (head, True))
            if tail == "source":
                expected = occurs
            elif tree.events[head].kind == "or":
                expected = 1 if rule == "conditional" else 1 - occurs
            else:
                given = brute_force.probability(tree, (tail, True))
                expected = (
                    given and brute_force.probability(tree, (tail, True), (head, True)) / given
                )
            assert found == pytest.approx(expected, abs=1e-12)


def test_an_event_in_several_trees_has_a_node_in_each():
    network, exact, _ = quantify(read_model(source(SHARED))[0], None)
    assert {"b", "b@B1", "c", "c@B2"} <= set(network.ids)
    edges = {(tail, head): p for tail, head, p in network.edges()}
    assert edges["T", "none"] == pytest.approx(0.8 * 0.7 * 0.6)
    assert exact == pytest.approx({"T": 0.02, "both": 0.02 * 0.58, "second": 0, "none": 0})


def test_a_path_to_a_consequence_passes_its_failed_barriers_and_no_others():
    findings = find_accident_paths(read_model(source(SHARED))[0], query=Query(top=100))
    barriers = {
        outcome.target: {tuple(n for n in r.path.nodes if n in ("B1", "B2")) for r in outcome.paths}
        for outcome in findings.outcomes
    }
    assert barriers == {"T": {()}, "both": {("B1", "B2")}, "second": {("B2",)}, "none": {()}}


def test_a_chain_of_ten_thousand_gates():
    depth = 10_000
    gates = [Event(f"g{n}", "or", (f"b{n}", f"g{n + 1}")) for n in range(depth)]
    basics = [Event(f"b{n}", "basic", probability=1e-5) for n in range(depth)]
    tree = Tree.of(*gates, *basics, Event(f"g{depth}", "basic", probability=0.01))
    outcome = find_accident_paths(tree, query=Query(top=1)).outcomes[0]
    assert len(outcome.paths[0].path.nodes) == depth + 2
    assert outcome.exact == pytest.approx(1 - 0.99 * (1 - 1e-5) ** depth)


def test_paths_that_the_exact_probability_contradicts_are_warned_of():
    assert "The path to second overstates it" in " ".join(
        find_accident_paths(read_model(source(SHARED))[0]).warnings
    )
    negated = Tree.of(Event("T", "not", ("a",)), Event("a", "basic", probability=0.1))
    assert "only when an event does not" in find_accident_paths(negated).warnings[0]
