import math
import shutil
import subprocess
import xml.etree.ElementTree as ET
from dataclasses import replace

import networkx as nx
import pyagrum
import pytest
from hypothesis import given, settings

from likelypath.errors import InputError
from likelypath.tables.source import Source
from riskmodels.analyses.risk_tables import probabilities_in
from riskmodels.files.reading import read_model
from riskmodels.files.writing import write_model
from riskmodels.methods.inference import analyse_tree
from riskmodels.methods.trees import Event, Tree
from tests.riskmodels import brute_force
from tests.riskmodels.test_inference import WHARF
from tests.support import EXAMPLES, require, source

EVERYTHING = """<?xml version="1.0" encoding="ISO-8859-1"?>
<opsa-mef>
  <define-fault-tree name="ft">
    <define-gate name="top"><label>Fuite d'ammoniac é</label>
      <or><and><event name="a"/><not><event name="b" type="basic-event"/></not></and>
          <gate name="ft.vote"/><house-event name="off"/></or>
    </define-gate>
    <define-gate name="vote"><atleast min="2">
      <gate name="alias"/><basic-event name="b"/><event name="off"/></atleast></define-gate>
    <define-gate name="alias"><basic-event name="c"/></define-gate>
    <define-basic-event name="a"><float value="0.1"/></define-basic-event>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="b"><parameter name="p"/></define-basic-event>
    <define-basic-event name="c"><exponential>
      <parameter name="rate"/><system-mission-time/></exponential></define-basic-event>
    <define-parameter name="p"><parameter name="q"/></define-parameter>
    <define-parameter name="q"><float value="0.2"/></define-parameter>
    <define-parameter name="rate" unit="hours-1"><float value="1e-5"/></define-parameter>
    <define-house-event name="off"><constant value="false"/></define-house-event>
  </model-data>
</opsa-mef>
"""


def awkward_bow_tie():
    basics = [
        Event(f"{n}.x", "basic", label=f"<{n}> & co", probability=n / 20, category="Human")
        for n in range(1, 8)
    ]
    names = tuple(event.id for event in basics)
    return Tree.of(
        Event("1", "or", ("wide", "odd", "one", "all", "1.x", "1.x", "off")),
        Event("wide", "atleast", names, at_least=3),
        Event("odd", "xor", names[:6]),
        Event("one", "atleast", ("2.x",), at_least=1),
        Event("all", "atleast", names[4:], at_least=3),
        Event("off", "house", probability=0.0),
        Event("B", "not", ("3.x",)),
        Event("S", "source", names[:2], label="People: shift"),
        Event("C", "consequence", ("1", "B"), holding=frozenset("B")),
        *basics,
    )


def written(model, name):
    return Source(name, write_model(model, name)[0][name])


@pytest.mark.parametrize("encoding", ["latin-1", "utf-16"])
def test_every_supported_construct_is_read(encoding):
    tree, notes = read_model(source(EVERYTHING, "m.txt", encoding))
    assert analyse_tree(tree).probability == pytest.approx(
        0.1 * 0.8 + 0.2 * (1 - math.exp(-0.0876))
    )
    assert (tree.events["top"].label, notes) == ("Fuite d'ammoniac é", [])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("atleast", "majority", "line 8: The construct <majority> is not supported"),
        ("exponential", "histogram", "<histogram>"),
        ("model-data", "define-alignment", "<define-alignment>"),
        ("define-house-event", "define-substitution", "<define-substitution>"),
        ('<event name="a"/>', '<event name="z"/>', "line 5: The event “z” is unknown"),
        ('<gate name="alias"/>', '<gate name="c"/>', "“c” is no gate"),
        ('<float value="0.2"/>', '<parameter name="p"/>', "unknown or circular"),
        ('"0.1"', '"1.1"', "line 11: The probability of “a” is outside 0 to 1"),
        ('define-basic-event name="a"', 'define-basic-event name="b"', "duplicate"),
        ('<basic-event name="c"/>', '<gate name="vote"/>', "cycle"),
        ("</opsa-mef>", "", "not well formed"),
        ("<opsa-mef>", '<!DOCTYPE x [<!ENTITY e "text">]><opsa-mef>', "entities are refused"),
    ],
)
def test_anything_else_is_refused_by_name(old, new, message):
    with pytest.raises(InputError, match=message):
        read_model(source(EVERYTHING.replace(old, new), "m.xml", "latin-1"))


def test_formulas_may_nest_deeply():
    nested = "<not>" * 4000 + '<event name="a"/>' + "</not>" * 4000
    text = f'<opsa-mef><define-gate name="t">{nested}</define-gate>'
    text += '<define-basic-event name="a"><float value="0.3"/></define-basic-event></opsa-mef>'
    assert analyse_tree(read_model(source(text))[0]).probability == pytest.approx(0.3)


@pytest.mark.parametrize("name", ["m.csv", "m.tsv", "m.xlsx"])
def test_our_tables_keep_everything(name):
    for tree in (awkward_bow_tie(), read_model(Source.open(WHARF))[0]):
        assert read_model(written(tree, name))[0] == tree


def test_open_psa_keeps_a_bow_ties_ids_and_numbers():
    tree = awkward_bow_tie()
    again = read_model(written(tree, "m.xml"))[0]
    assert [again.events[name] for name in ("1.x", "S", "C")] == [
        tree.events[name] for name in ("1.x", "S", "C")
    ]
    assert analyse_tree(again).consequences == pytest.approx(analyse_tree(tree).consequences)


def scram_agrees(tree, folder):
    program = require(shutil.which("scram"), "SCRAM is not on PATH.")
    (folder / "m.xml").write_bytes(written(tree, "m.xml").content)
    report = subprocess.run(
        [program, "--bdd", "--probability", "true", folder / "m.xml"],
        capture_output=True,
        check=True,
    ).stdout
    found = {
        e.get("name").removeprefix("e"): float(e.get("probability"))
        for e in ET.fromstring(report).iter("sum-of-products")
    }
    return found[tree.top] == pytest.approx(analyse_tree(tree).probability, rel=1e-5)


def test_scram_accepts_what_we_write_and_agrees(tmp_path):
    for tree in (
        awkward_bow_tie(),
        read_model(Source.open(WHARF))[0],
        read_model(source(EVERYTHING, encoding="latin-1"))[0],
    ):
        assert scram_agrees(tree, tmp_path)


def posteriors_agree(tree, folder):
    file = written(tree, "m.bifxml")
    (folder / file.name).write_bytes(file.content)
    inference = pyagrum.LazyPropagation(pyagrum.loadBN(str(folder / file.name)))
    inference.setEvidence({tree.top: "true"})
    ours = probabilities_in(analyse_tree(tree, given=[tree.top]).to_json())
    return {name: inference.posterior(name)[1] for name in ours} == pytest.approx(ours, abs=1e-6)


def test_pyagrum_loads_the_same_posteriors_even_from_wide_gates(tmp_path):
    basics = [Event(f"b{n}", "basic", probability=n / 500) for n in range(1, 60)]
    wide = Tree.of(Event("T", "or", tuple(event.id for event in basics)), *basics)
    for tree in (awkward_bow_tie(), read_model(Source.open(WHARF))[0], wide):
        assert posteriors_agree(tree, tmp_path)


@settings(max_examples=40)
@given(brute_force.trees())
def test_random_trees_survive_open_psa(tree):
    again = read_model(written(tree, "m.xml"))[0]
    assert analyse_tree(again).probability == pytest.approx(
        brute_force.probability(tree, (tree.top, True))
    )


def test_a_network_converts_to_graphml_and_to_tables(cli, tmp_path):
    model = (EXAMPLES / "fpso/edges.csv", "--nodes", EXAMPLES / "fpso/nodes.csv")
    cli("convert", *model, tmp_path / "n.graphml")
    graph = nx.read_graphml(tmp_path / "n.graphml")
    assert (len(graph), len(graph.edges), graph.nodes["v86"]["label"]) == (96, 178, "Jet fire")
    assert nx.shortest_path_length(graph, "v24", "v36", "entropy") == pytest.approx(6.442115833)
    cli("convert", *model, tmp_path / "n.csv")
    assert (
        cli("paths", tmp_path / "n.csv", "--nodes", tmp_path / "n-nodes.csv").out
        == cli("paths", *model).out
    )
    assert "has no gates" in cli("convert", *model, tmp_path / "n.xml").err
    assert "format of" in cli("convert", WHARF, tmp_path / "n.doc").err


def test_one_of_several_trees_can_be_named_as_the_top():
    tree = read_model(Source.open(WHARF))[0]
    file = written(
        Tree.of(*tree.events.values(), replace(tree.events["T"], id="U"), top="T"), "m.xml"
    )
    with pytest.raises(InputError, match="top event is unclear"):
        read_model(file)
    assert read_model(file, top="u")[0].top == "U"
