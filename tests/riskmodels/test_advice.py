import itertools
import math
from collections import Counter
from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from elicitation.methods.rates import compute_rates
from likelypath.tables.source import Source
from riskmodels.files.reading import read_model
from riskmodels.methods import fixes
from riskmodels.methods.accidents import quantify
from riskmodels.methods.advice import Request, advise
from riskmodels.methods.fixes import Measure
from riskmodels.methods.networks import Network, Node
from surveys.files.responses import read_panel
from surveys.methods.scales import FIVE_POINT
from tests.riskmodels import brute_force
from tests.riskmodels.test_inference import WHARF
from tests.riskmodels.test_published_paths import AMMONIA, FPSO

RESPONSES = ("--responses", AMMONIA / "responses.csv", "--scale", "five-point", "--format", "json")
MODELS = {
    "bow-tie": (AMMONIA / "bowtie.csv",),
    "network": (AMMONIA / "edges.csv", "--nodes", AMMONIA / "nodes.csv"),
}


def every_draw(model, rule):
    """The edges' probabilities for each of the 256 equally likely panels."""
    panel, _ = read_panel(Source.open(AMMONIA / "responses.csv"), scale=FIVE_POINT)
    for draw, times in Counter(
        tuple(sorted(d)) for d in itertools.product(range(4), repeat=4)
    ).items():
        rates = compute_rates(
            replace(panel, codes=panel.codes[list(draw)], scores=panel.scores[list(draw)])
        )
        network, _, _ = quantify(model, rates.by_event(), rule)
        yield from [{(tail, head): p for tail, head, p in network.edges()}] * times


@pytest.mark.parametrize(
    ("kind", "rule"),
    [("bow-tie", "conditional"), ("bow-tie", "complement"), ("network", "conditional")],
)
def test_ammonia_agrees_with_all_256_draws(cli, kind, rule):
    found = cli("advise", *MODELS[kind], "--to", 48, "--gate-rule", rule, *RESPONSES).json
    draws = list(every_draw(read_model(*map(Source.open, MODELS[kind][::2]))[0], rule))
    graph = nx.DiGraph(list(draws[0]))
    routes = [tuple(path) for source in "12" for path in nx.all_simple_paths(graph, source, "48")]
    chances = [
        {r: math.prod(edges[step] for step in itertools.pairwise(r)) for r in routes}
        for edges in draws
    ]
    shares = Counter()
    for draw in chances:
        winners = [route for route in routes if math.isclose(draw[route], max(draw.values()))]
        shares.update(dict.fromkeys(winners, 1 / 256 / len(winners)))
    assert {
        tuple(p["nodes"]): p["share"] for p in found["stability"] if p["share"]
    } == pytest.approx(shares, abs=0.012)
    assert found["clear_winner"] is False


def test_runs_repeat_with_their_seed(cli):
    first, again, other = (
        cli("advise", *MODELS["bow-tie"], *RESPONSES, "--resamples", 300, "--seed", seed).json
        for seed in (1, 1, 2)
    )
    assert first == again != other


def test_questions_rank_by_the_uncertainty_they_cause_and_measured_ones_cause_none(cli, file):
    tree = file(
        "id,kind,inputs\nT,or,agreed near far\nagreed,basic,\nnear,basic,\nfar,basic,\n", "tree.csv"
    )
    responses = (
        "--responses",
        file("expert,weight,agreed,near,far\nE1,1,7,3,1\nE2,1,7,4,6\n"),
        "--format",
        "json",
    )
    found = cli("advise", tree, *responses).json
    assert [question["question"] for question in found["questions"]] == ["far", "near"]
    assert (found["clear_winner"], found["stability"][0]["share"]) == (True, 1)
    measured = file("event,rate,source\nfar,0.5,Log\n", "m.csv")
    found = cli("advise", tree, *responses, "--measured", measured).json
    assert found["questions"] == [{"question": "near", "share": 1}]


def wharf_probability(tree, removed):
    """Ignition and leakage share no event, and X8 absorbs the gate beside it."""
    p = {e.id: 0 if e.id in removed else e.probability for e in tree.of_kind("basic")}

    def any_of(*numbers):
        return 1 - math.prod(1 - p[f"X{n}"] for n in numbers)

    ignition = 1 - (1 - any_of(1, 2, 3, 8, *range(11, 22))) * (1 - any_of(4, 5) * p["X6"])
    return ignition * any_of(*range(22, 33))


@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_wharf_fix_agrees_with_brute_force(cli, count):
    tree, _ = read_model(Source.open(WHARF))
    found = cli("advise", WHARF, "--fix", count, "--format", "json").json
    least = min(
        wharf_probability(tree, chosen)
        for chosen in itertools.combinations([e.id for e in tree.of_kind("basic")], count)
    )
    fix = found["fix"]
    assert (fix["exact"], len(fix["events"]), found["low"], found["stability"]) == (
        True,
        count,
        None,
        [],
    )
    assert (fix["probability"], wharf_probability(tree, fix["events"])) == pytest.approx(
        (least, least)
    )


@pytest.mark.parametrize(
    "arguments",
    [
        (*MODELS["bow-tie"], "--to", "E", *RESPONSES[:4]),
        (*MODELS["network"], "--to", 85),
        *((FPSO / "edges.csv", "--nodes", FPSO / "nodes.csv", *to) for to in ((), ("--to", "v88"))),
    ],
)
def test_three_events_are_fixed_exactly_in_every_example(cli, arguments):
    found = cli("advise", *arguments, "--fix", 3, "--format", "json").json
    assert found["fix"]["exact"]
    assert found["fix"]["probability"] < found["probability"]


MEASURES = st.builds(Measure, st.sampled_from([0, 1, 2, 3.5]), st.sampled_from([0.3, 0.9, 1]))


def affordable(measures, budget):
    subsets = (
        s for size in range(len(measures) + 1) for s in itertools.combinations(measures, size)
    )
    return [subset for subset in subsets if sum(measures[name].cost for name in subset) <= budget]


@given(brute_force.trees(), st.data(), st.integers(0, 5))
def test_a_plan_for_a_tree_agrees_with_brute_force(tree, data, budget):
    measures = {event.id: data.draw(MEASURES) for event in tree.of_kind("basic")[:5]}

    def after(chosen):
        return brute_force.probability(
            tree,
            (tree.top, True),
            **{n: tree.events[n].probability * (1 - measures[n].reduction) for n in chosen},
        )

    plan = advise(tree, None, Request(measures=measures, budget=budget))[0]["plan"]
    least = min(map(after, affordable(measures, budget)))
    assert (plan["probability"], after(plan["events"])) == pytest.approx((least, least))
    assert plan["cost"] <= budget


@given(
    st.dictionaries(
        st.tuples(st.sampled_from("sabcde"), st.sampled_from("abcdet")),
        st.floats(0.01, 1),
        min_size=10,
    ),
    st.data(),
    st.integers(0, 4),
)
def test_a_plan_for_a_network_agrees_with_brute_force(edges, data, budget):
    measures = {name: data.draw(MEASURES) for name in "abcde"}
    graph = nx.DiGraph(list(edges))
    graph.add_nodes_from("st")
    routes = list(nx.all_simple_paths(graph, "s", "t"))

    def after(chosen):
        return max(
            (
                math.prod(
                    edges[a, b] * (1 - measures[b].reduction if b in chosen else 1)
                    for a, b in itertools.pairwise(r)
                )
                for r in routes
            ),
            default=0,
        )

    nodes = dict.fromkeys("abcde", Node()) | {"s": Node(role="source"), "t": Node(role="top")}
    network = Network.of([(*edge, p) for edge, p in edges.items()], nodes)
    plan = advise(network, None, Request(measures=measures, budget=budget))[0]["plan"]
    least = min(map(after, affordable(measures, budget)))
    assert (plan["probability"], after(plan["events"]), plan["exact"]) == (
        pytest.approx(least),
        pytest.approx(least),
        True,
    )


def test_an_unaffordable_search_is_labelled_approximate(cli, monkeypatch):
    monkeypatch.setattr(fixes, "_MOST_SELECTIONS", 10)
    monkeypatch.setattr(fixes, "_MOST_SEARCHED", 10_000)
    tree, _ = read_model(Source.open(WHARF))
    fix = cli("advise", WHARF, "--fix", 3, "--format", "json").json["fix"]
    assert (fix["exact"], len(fix["events"]), fix["probability"]) == (
        False,
        3,
        pytest.approx(wharf_probability(tree, fix["events"])),
    )
    assert "approximate" in cli("advise", FPSO / "edges.csv", "--fix", 3).out


def test_tolerability_follows_the_formula(cli):
    options = (
        "--hours-per-operation",
        5,
        "--hours-per-year",
        124,
        "--fatality",
        "e=0.5",
        "--fatality",
        "D=0.1",
        "--limit",
        1e-4,
    )
    annual = cli("advise", *MODELS["bow-tie"], *RESPONSES, *options).json["tolerability"]
    assert annual["risk"] == pytest.approx(
        1 - math.exp(-124 / 5 * (3.154178508e-06 * 0.5 + 5.488610676e-05 * 0.1))
    )
    assert (annual["region"], annual["settled"]) == ("intolerable", annual["low"] > 1e-4)
    assert "needs a tree" in cli("advise", *MODELS["network"], *options).err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--top-event c", "It cannot be “c”"),
        ("--measured rates.csv --method sam", "no use for --method and --measured"),
        ("--fatality T=.1 --fatality fire=.1 --hours-per-operation 1 --hours-per-year 9", "twice"),
    ],
)
def test_options_that_would_be_ignored_or_counted_twice_are_refused(cli, file, options, cause):
    model = "id,kind,inputs,probability\nT,or,a,\na,basic,,.1\nc,basic,,.2\nfire,consequence,T c,\n"
    output = cli("advise", file(model), *options.split())
    assert output.status == 2
    assert cause in output.err
