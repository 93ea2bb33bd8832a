import itertools
import math

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from riskmodels.methods.inference import analyse_tree
from riskmodels.methods.trees import Event, Tree
from tests.riskmodels import brute_force
from tests.riskmodels.test_published_paths import AMMONIA, BOW_TIE
from tests.support import ARALIA, DATA, EXAMPLES, read_csv, read_json, require

WHARF = EXAMPLES / "wharf/tree.csv"
HARD = (
    [row for row in read_csv(ARALIA / "expected.csv") if row["probability"]]
    if (ARALIA / "expected.csv").is_file()
    else []
)


def ratio(above, below):
    return above / below if above is not None and below else None


def test_the_wharf(cli):
    expected, found = (
        read_json(DATA / "wharf/expected.json"),
        cli("tree", WHARF, "--format", "json").json,
    )
    assert (found["top"], found["probability"]) == (
        expected["top"],
        pytest.approx(expected["probability"]),
    )
    for name, measures in expected["events"].items():
        assert {key: found["events"][name][key] for key in measures} == pytest.approx(
            measures, rel=1e-8, abs=1e-15
        )
    assert found["irrelevant"] == ["X7", "X9", "X10"]
    updated = cli("tree", WHARF, "--given", "B6", "--given", "!x22", "--format", "json").json
    assert updated["probability"] == pytest.approx(expected["given B6 and not X22"]["probability"])


def test_the_ammonia_bow_tie(cli, file):
    rates = file(
        cli("rates", AMMONIA / "responses.csv", "--scale", "five-point", "--format", "csv").out
    )
    found = cli("tree", AMMONIA / "bowtie.csv", "--rates", rates, "--format", "json").json
    assert (found["top"], found["irrelevant"]) == ("48", [])
    for key in ("probability", "barriers", "consequences"):
        assert found[key] == pytest.approx(BOW_TIE[key], rel=1e-8)


@pytest.mark.parametrize("row", HARD or [{}], ids=lambda row: row.get("tree", "absent"))
def test_the_aralia_benchmark(cli, row):
    require(row, f"The Aralia trees are not in {ARALIA}. Set ARALIA to their folder.")
    counting = ("--cut-sets", 2) if row["minimal_cut_sets"] else ()
    found = cli("tree", ARALIA / f"{row['tree']}.xml", *counting, "--format", "json").json
    assert found["probability"] == pytest.approx(float(row["probability"]), rel=1e-5, abs=0)
    assert len(found["events"]) == int(row["basic_events"])
    assert not counting or found["cut_sets"]["count"] == int(row["minimal_cut_sets"])


@settings(max_examples=300)
@given(brute_force.trees(), st.data())
def test_every_measure_agrees_with_brute_force_under_any_evidence(tree, data):
    evidence = data.draw(
        st.lists(st.tuples(st.sampled_from(list(tree.events)), st.booleans()), max_size=2)
    )

    def chance(*literals, **forced):
        return ratio(
            brute_force.probability(tree, *evidence, *literals, **forced),
            brute_force.probability(tree, *evidence, **forced),
        )

    assume(chance())
    risk, top = (
        analyse_tree(tree, given=["!" * (not occurs) + name for name, occurs in evidence]),
        (tree.top, True),
    )
    assert risk.gates == pytest.approx(
        {name: chance((name, True)) for name in tree.events if name[0] == "g"}
    )
    halves = dict.fromkeys(risk.events, 0.5)
    for name, found in risk.events.items():
        if_so, if_not = chance(top, **{name: 1}), chance(top, **{name: 0})
        birnbaum = None if None in (if_so, if_not) else if_so - if_not
        structural = brute_force.probability(
            tree, top, **halves | {name: 1}
        ) - brute_force.probability(tree, top, **halves | {name: 0})
        expected = {
            "probability": chance((name, True)),
            "birnbaum": birnbaum,
            "structural": structural,
            "criticality": None
            if birnbaum is None
            else ratio(chance((name, True)) * birnbaum, chance(top)),
            "posterior": ratio(chance(top, (name, True)), chance(top)),
            "raw": ratio(if_so, chance(top)),
            "rrw": ratio(chance(top), if_not),
        }
        assert found == pytest.approx(expected, abs=1e-7)


@settings(max_examples=200)
@given(brute_force.trees(brute_force.COHERENT), st.integers(0, 40))
def test_cut_sets_agree_with_brute_force(tree, wanted):
    cuts = [
        {name for name in occurs if name[0] == "b" and occurs[name]}
        for _, occurs in brute_force.states(tree)
        if occurs[tree.top]
    ]
    minimal = {
        tuple(sorted(cut)): math.prod(tree.events[n].probability for n in cut)
        for cut in cuts
        if not any(other < cut for other in cuts)
    }
    risk = analyse_tree(tree, cut_sets=wanted)
    assert risk.cut_sets.count == len(minimal)
    assert [cut.probability for cut in risk.cut_sets.best] == pytest.approx(
        sorted(minimal.values(), reverse=True)[:wanted]
    )
    assert all(
        minimal.pop(cut.events) == pytest.approx(cut.probability) for cut in risk.cut_sets.best
    )
    needed = {name for cut in cuts for name in cut if cut - {name} not in cuts}
    assert set(risk.irrelevant) == set(risk.events) - needed


def test_a_tiny_remainder_keeps_its_digits():
    basics = [Event(name, "basic", probability=p) for name, p in (("a", 0.5), ("b", 1e-20))]
    assert analyse_tree(Tree.of(Event("T", "or", ("a", "b")), *basics)).events["a"][
        "rrw"
    ] == pytest.approx(0.5e20)


def test_a_chain_of_ten_thousand_alternating_gates():
    kinds, expected, events = (
        itertools.cycle(("or", "and")),
        0.5,
        [Event("g0", "basic", probability=0.5)],
    )
    for level, kind in zip(range(1, 10_001), kinds, strict=False):
        p = 0.001 if kind == "or" else 0.999
        expected = expected + p - expected * p if kind == "or" else expected * p
        events += [
            Event(f"b{level}", "basic", probability=p),
            Event(f"g{level}", kind, (f"g{level - 1}", f"b{level}")),
        ]
    risk = analyse_tree(Tree.of(*events), cut_sets=1)
    assert (risk.probability, risk.cut_sets.count, len(risk.gates)) == (
        pytest.approx(expected),
        5_001,
        10_000,
    )


def test_what_cannot_be_answered_is_said(cli, file, monkeypatch):
    assert "has probability 0" in cli("tree", WHARF, "--given", "T", "--given", "!A1").err
    assert "“X99” is unknown" in cli("tree", WHARF, "--given", "X99").err
    assert "no gates" in cli("tree", EXAMPLES / "fpso/edges.csv").err
    output = cli(
        "tree",
        file("id,kind,inputs,probability\nT,not,a,\na,basic,,0.1\n"),
        "--cut-sets",
        1,
        "--format",
        "json",
    )
    assert (output.json["cut_sets"]["count"], "leave out" in output.err) == (1, True)
    monkeypatch.setenv("LIKELYPATH_MAX_DIAGRAM_NODES", "20")
    output = cli("tree", WHARF)
    assert (output.status, "limit of 20 decision diagram nodes" in output.err) == (2, True)


@given(
    brute_force.trees(brute_force.COHERENT, st.floats(-19, 0).map(lambda power: 10**power)),
    st.booleans(),
)
@settings(max_examples=400)
def test_rounding_never_makes_a_cause_look_protective(tree, with_evidence):
    risk = analyse_tree(tree, given=["b0"] if with_evidence else [])
    for measures in risk.events.values():
        birnbaum, structural, criticality, raw, rrw = (
            measures[key] for key in ("birnbaum", "structural", "criticality", "raw", "rrw")
        )
        assert structural >= 0
        assert birnbaum is None or birnbaum >= 0
        assert criticality is None or 0 <= criticality <= 1
        assert raw is None or raw >= 1
        assert rrw is None or rrw >= 1
        assert measures["posterior"] >= measures["probability"]


def test_evidence_on_a_gate_may_still_explain_a_cause_away():
    tree = Tree.of(
        Event("T", "and", ("b", "c")),
        Event("G", "or", ("a", "b")),
        *(Event(name, "basic", probability=0.1) for name in "abc"),
        top="T",
    )
    assert analyse_tree(tree, given=["G"]).events["a"]["birnbaum"] == pytest.approx(0.01 - 0.1)
