import math

import pytest

from elicitation.methods.rates import compute_rates
from likelypath.tables.source import Source
from riskmodels.files.reading import read_model
from riskmodels.methods.accidents import Query, find_accident_paths, quantify
from surveys.files.responses import read_panel
from surveys.methods.scales import FIVE_POINT
from tests.support import DATA, EXAMPLES, read_csv, read_json

AMMONIA, FPSO = EXAMPLES / "ammonia", EXAMPLES / "fpso"
EXPECTED = read_json(DATA / "ammonia/expected.json")
BOW_TIE = EXPECTED["bowtie.csv with rates from responses.csv"]


@pytest.fixture
def rates_file(cli, file):
    return file(
        cli("rates", AMMONIA / "responses.csv", "--scale", "five-point", "--format", "csv").out
    )


def search(cli, case, *arguments):
    via = [word for name in case.get("via", ()) for word in ("--via", name)]
    ends = ("--from", case["from"], "--to", case["to"], "--top", len(case["paths"]))
    paths = cli("paths", *arguments, *ends, *via, "--format", "json").json["paths"]
    for path, expected in zip(paths, case["paths"], strict=True):
        assert path["nodes"] == expected["nodes"]
        assert path["entropy"] == pytest.approx(expected["entropy"], rel=1e-8)
        assert path["probability"] == pytest.approx(expected["probability"], rel=1e-7, abs=0)
        assert path["tied"] == (len(paths) > 1)
    return paths[0]


@pytest.mark.parametrize("case", EXPECTED["edges.csv"])
def test_the_ammonia_network(cli, case):
    best = search(cli, case, AMMONIA / "edges.csv", "--nodes", AMMONIA / "nodes.csv")
    # The paper's table rounds its probabilities to two or three digits.
    assert best["entropy"] == pytest.approx(case["published_entropy"], rel=1e-3)
    assert best["probability"] == pytest.approx(case["published_probability"], rel=0.015, abs=0)


@pytest.mark.parametrize(
    ("rule", "case"),
    [(rule, case) for rule in ("conditional", "complement") for case in BOW_TIE[rule]],
)
def test_the_ammonia_bow_tie(cli, rates_file, rule, case):
    assert search(cli, case, AMMONIA / "bowtie.csv", "--rates", rates_file, "--gate-rule", rule)


def test_the_ammonia_bow_tie_maps_to_the_published_network():
    tree, _ = read_model(Source.open(AMMONIA / "bowtie.csv"))
    rates = compute_rates(read_panel(Source.open(AMMONIA / "responses.csv"), scale=FIVE_POINT)[0])
    network, exact, warnings = quantify(tree, rates.by_event(), "complement")
    consequences = BOW_TIE["consequences"]
    edges = {(tail, head): p for tail, head, p in network.edges() if head not in consequences}
    published = {
        (row["source"], row["target"]): float(row["probability"])
        for row in read_csv(AMMONIA / "edges.csv")
    }
    assert (len(set(network.ids) - set(consequences)), len(edges), warnings) == (85, 131, [])
    assert set(edges) == set(published)
    # Node 17 is X15, and the edges into 46 are misprinted.
    assert {
        head
        for (tail, head), p in edges.items()
        if not math.isclose(p, published[tail, head], rel_tol=0.035)
    } == {"17", "46"}
    assert exact == pytest.approx({"48": BOW_TIE["probability"], **consequences}, rel=1e-8)


def test_rates_replace_the_edges_into_nodes_with_a_question(cli, rates_file):
    arguments = ("--nodes", AMMONIA / "nodes.csv", "--rates", rates_file, "--from", 1, "--to", 48)
    best = cli("paths", AMMONIA / "edges.csv", *arguments, "--format", "json").json["paths"][0]
    assert best["steps"] == pytest.approx([0.01736624649, 0.962, 0.85])


@pytest.mark.parametrize("case", read_json(DATA / "fpso/expected.json"))
def test_the_fpso_network(cli, case):
    best = search(cli, case, FPSO / "edges.csv", "--nodes", FPSO / "nodes.csv")
    if "published_probability" in case:
        assert best["probability"] == pytest.approx(case["published_probability"], rel=0.005)
    elif (case["from"], case["to"]) in (("v24", "v86"), ("v30", "v86")):
        assert round(best["entropy"], 1) == case["published_entropy"]
    else:
        assert best["entropy"] < case["published_entropy"] - 0.05


@pytest.mark.parametrize("solver", ["aco", "iaco"])
def test_the_colonies_repeat_with_their_seed_and_mostly_find_the_optimum(solver):
    network, _ = read_model(Source.open(FPSO / "edges.csv"))

    def run(source, seed):
        return find_accident_paths(
            network, query=Query(source, "v86", solver=solver, seed=seed)
        ).outcomes[0]

    outcomes = [run(source, seed) for source in network.sources for seed in range(3)]
    assert run(network.sources[0], 0) == outcomes[0]
    assert sum(outcome.gap == 0 for outcome in outcomes) >= 10
    assert all(o.convergence == sorted(o.convergence, reverse=True) for o in outcomes)
