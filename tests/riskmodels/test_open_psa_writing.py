"""What we write comes back the same, and SCRAM computes the right numbers from it."""

import random
from dataclasses import replace

import pytest

from likelypath.errors import InputError
from likelypath.tables.source import Source
from riskmodels.files.open_psa.writing import open_psa_document, write_open_psa
from riskmodels.files.reading import read_model
from riskmodels.files.writing import write_model
from riskmodels.methods.trees import CommonCause, Event, Route, Step, Tree
from riskmodels.methods.values.expressions import Expression
from tests.riskmodels.open_psa_support import (
    PUBLISHED,
    SMALL,
    SMALL_EXPECTED,
    probability,
    published_files,
    read_back,
    read_files,
    require_published,
    scram,
)
from tests.support import read_json


def formula(operator, *arguments, name=""):
    parts = (Expression("float", value=a) if isinstance(a, float) else a for a in arguments)
    return Expression(operator, tuple(parts), name=name)


TIME = Expression("system-mission-time")
RATE = formula("parameter", formula("uniform-deviate", 1e-6, 3e-5), name="Pumps.λ")
FORMULAS = [
    formula("exponential", RATE, TIME),
    formula("Weibull", 20_000.0, 1.5, 100.0, TIME),
    formula("switch", formula("gt", TIME, 100.0), 0.2, 0.1),
    formula("periodic-test", 1e-5, 1000.0, 0.0, TIME),
]
CAUSES = [
    CommonCause("pair", (0.1,)),
    CommonCause("b0", (0.2,), "MGL"),
    CommonCause("the pair", (0.9, 0.1), "alpha-factor"),
    CommonCause("pair", (0.75, 0.25), "phi-factor"),
]


def random_value(rng):
    spread = {"error_factor": rng.choice([None, None, 1.0, 3.0])}
    rate = {"quantity": "failure-rate", "rate": rng.uniform(1e-6, 3e-5), **spread}
    expression = rng.choice(FORMULAS)
    return rng.choice(
        [
            {"probability": rng.uniform(0.01, 0.3), **spread},
            {"probability": rng.choice([0.0, 0.25]), **spread},
            rate,
            rate | {"test_interval": rng.choice([730.0, 1000.0])},
            rate | {"repair_time": rng.uniform(1, 100)},
            {"expression": expression, "probability": rng.choice([None, expression.at()])} | spread,
        ]
    )


def random_gate(rng, name, names):
    kind = rng.choice(["or", "and", "atleast", "not", "xor", "noisy-or"])
    most = {"not": 1, "noisy-or": 2}.get(kind, 3)
    inputs = tuple(rng.sample(names, rng.randint(1, most)))
    gate = Event(name, kind, inputs, at_least=rng.randint(1, len(inputs)) * (kind == "atleast"))
    if kind != "noisy-or":
        return gate
    links = tuple(rng.random() for _ in inputs)
    return replace(gate, links=links, probability=rng.choice([None, 0.0, 0.05]))


def random_step(rng, names):
    houses = rng.choice([(), (), (("h", True),)])
    return Step(rng.choice(names), rng.random() < 0.6, houses)


def random_tree(seed):
    """Its top event is "T". Every third model has frequencies, and every fourth no consequence."""
    rng = random.Random(seed)
    events = [Event(f"b{n}", "basic", **random_value(rng)) for n in range(2)]
    events.append(Event("h", "house", probability=0.0))
    if rng.random() < 0.4:
        shared = random_value(rng) | {"common_cause": rng.choice(CAUSES)}
        events += [Event(name, "basic", **shared) for name in ("m1", "m2")]
    others = [Event("S", "source", ("b0", "b1"))]
    if rng.random() < 0.4:
        events += [Event(name, "basic", **random_value(rng)) for name in ("early", "late")]
        events.append(Event("none", "basic", probability=rng.choice([None, 0.1])))
        others.append(Event("Ignition", "fork", ("early", "none", "late")))
    for n in range(3):
        gate = random_gate(rng, f"g{n}", [event.id for event in events])
        barriers = rng.sample([event.id for event in events], rng.choice([0, 0, 1, 2]))
        events.append(replace(gate, prevented_by=tuple(barriers)))
    names = [event.id for event in events]
    if seed % 3:
        events.append(Event("T", "or", ("g0", "g1", "g2"), target=rng.choice([None, 1e-4])))
    else:
        threat = Event("f1", "basic", quantity="frequency", rate=2.5, error_factor=3.0)
        events += [replace(threat, prevented_by=("g0",)), replace(threat, id="f2", rate=0.1)]
        events += [Event("enabled", "and", ("f2", "g1")), Event("T", "or", ("f1", "enabled"))]
    for n in range(3 if seed % 4 else 0):
        routes = [
            Route((Step("T"), *(random_step(rng, names) for _ in range(rng.randint(0, 3)))))
            for _ in range(rng.randint(1, 3))
        ]
        others.append(Event(f"C{n}", "consequence").with_routes(routes))
    return Tree.of(*events, *others, top="T")


def with_words(tree):
    ids = {name: f"{n}.é" for n, name in enumerate(tree.events) if n % 2}
    notes = {"owner": "A: b", "Checked on": "Monday", "likelypath-id": "mine"}
    words = {"label": "<a> & b: c", "category": "Human", "reference": "OREDA", "notes": notes}
    events = [replace(event.renamed(ids), **words) for event in tree.events.values()]
    events = [replace(e, question="Q 1") if e.kind == "basic" and e.value else e for e in events]
    return Tree.of(*events, top=ids.get("T", "T"))


@pytest.mark.parametrize("seed", range(120))
def test_a_random_model_comes_back_the_same(seed):
    for tree in (random_tree(seed), with_words(random_tree(seed))):
        again, notes = read_model(Source("m.xml", write_open_psa(tree)), top=tree.top)
        assert again.events == tree.events
        assert (again, notes) == (tree, [])


@pytest.mark.parametrize("seed", range(40))
def test_scram_agrees_on_a_random_model(seed, tmp_path):
    tree = random_tree(seed)
    found = scram(tree, tmp_path)
    expected = {}
    for initiator in tree.initiators or [None]:
        top = (initiator, "T-occurs") if initiator else "T"
        expected[top] = probability(tree, "T", initiator)
        for event in tree.of_kind("consequence"):
            expected[initiator or "T", event.id] = probability(tree, event.id, initiator)
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-5, abs=1e-12)


@pytest.mark.parametrize("name", SMALL_EXPECTED)
def test_a_small_file_comes_back_and_scram_agrees(name, tmp_path):
    expected = SMALL_EXPECTED[name]
    tree, _ = read_files(*(SMALL / file for file in expected["files"]))
    assert read_back(tree) == (tree, [])
    if "probability" in expected:
        assert scram(tree, tmp_path)[tree.top] == pytest.approx(expected["probability"], rel=1e-5)
    for initiator, sequences in expected.get("sequences", {}).items():
        found = scram(tree, tmp_path)
        assert {s: found[initiator, s] for s in sequences} == pytest.approx(sequences, rel=1e-5)


@pytest.mark.parametrize("path", published_files(), ids=lambda path: path and path.stem)
def test_a_published_file_comes_back(path):
    tree, notes = read_files(require_published(path))
    expected = read_json(PUBLISHED / "expected.json")[path.name]
    [(initiator, sequences)] = expected["sequences"].items()
    assert (tree.top, notes) == (initiator, [])
    assert {event.id for event in tree.of_kind("consequence")} == set(sequences)
    assert tree.events[initiator].rate == expected.get("initiators_a_year", {}).get(initiator)
    assert read_back(tree) == (tree, [])


@pytest.mark.parametrize("name", ["khakzad-heat-exchanger", "zarei-regulator"])
def test_scram_agrees_on_a_published_file(name, tmp_path):
    path = PUBLISHED / f"{name}.xml"
    tree, _ = read_files(require_published(path.is_file() and path))
    expected = read_json(PUBLISHED / "expected.json")[path.name]
    found, top = scram(tree, tmp_path), expected.get("probability", 1)
    for sequence, given_top in expected["sequences"][tree.top].items():
        assert found[tree.top, sequence] == pytest.approx(top * given_top, rel=2e-5)


def test_events_without_values_keep_all_else():
    hidden = Event("a", "basic", question="Q", quantity="failure-rate", test_interval=10.0)
    tree = Tree.of(
        Event("T", "and", ("f", "a", "b", "m1", "m2", "x")),
        Event("f", "basic", question="F", quantity="frequency", error_factor=2.0),
        Event("idle", "basic", quantity="frequency", rate=1.0),
        hidden,
        Event("b", "basic", error_factor=3.0),
        *(replace(hidden, id=name, common_cause=CAUSES[0]) for name in ("m1", "m2")),
        Event("x", "basic", question="X"),
        Event("y", "basic"),
        Event("F", "fork", ("x", "y")),
    )
    assert read_back(tree) == (tree, [])


def two_ways(*steps, summed=True):
    first, second = (Route((Step("I"), step), factor=1.5) for step in steps)
    return Tree.of(
        Event("I", "initiator"),
        Event("a", "basic", probability=0.1, error_factor=2.0),
        Event("b", "basic", probability=0.2),
        Event("G", "or", ("a", "b")),
        Event("C", "consequence", summed=summed).with_routes([first, second]),
    )


def test_routes_that_add_up_are_written_as_numbers(tmp_path):
    tree = two_ways(Step("a"), Step("b", occurs=False))
    assert read_back(tree) == (tree, [])
    assert scram(tree, tmp_path)["I", "C"] == pytest.approx(1.5 * (0.1 + 0.8))


def test_a_bow_tie_whose_routes_add_up_keeps_its_top_event(tmp_path):
    events = {**two_ways(Step("a"), Step("b")).events, "I": Event("I", "not", ("c",))}
    tree = Tree.of(*events.values(), Event("c", "basic", probability=0.25))
    assert read_back(tree) == (tree, [])
    found = scram(tree, tmp_path)
    assert (found["I"], found["I", "C"]) == pytest.approx((0.75, 1.5 * 0.3))


def test_formulas_beside_numbers_are_written_with_a_warning():
    tree = two_ways(Step("a"), Step("G"))
    assert read_back(tree) == (tree, [])
    assert "SCRAM refuses" in open_psa_document(tree).warnings[0]


def test_several_starts_get_an_event_tree_each(tmp_path):
    tree = Tree.of(
        Event("I", "initiator", label="Storm"),
        Event("f", "basic", quantity="frequency", rate=0.1 + 0.2),
        Event("p", "basic", probability=0.5, starts=True),
        Event("b", "basic", probability=0.2),
        Event("C", "consequence").with_routes(Route((Step(n), Step("b"))) for n in "Ifp"),
    )
    assert read_back(tree) == (tree, [])
    assert scram(tree, tmp_path) == {("I", "C"): 0.2, ("f", "C"): 0.2, ("p", "C"): 0.1}
    assert b'<define-basic-event name="f"' not in write_open_psa(tree)


def test_a_ladder_of_many_barriers_is_written():
    barriers = [Event(f"b{n}", "basic", probability=0.5) for n in range(130)]
    ends = [
        Event(f"C{n}", "consequence", ("I", *(b.id for b in barriers[: n + 1])), holding={f"b{n}"})
        for n in range(130)
    ]
    tree = Tree.of(Event("I", "initiator"), *barriers, *ends)
    assert read_back(tree) == (tree, [])


def test_events_with_one_question_share_one_parameter():
    valves = [Event(n, "basic", probability=1e-3, question="Q", error_factor=3.0) for n in "ab"]
    content = write_open_psa(Tree.of(Event("T", "and", ("a", "b")), *valves))
    assert (content.count(b"<lognormal-deviate>"), content.count(b"<parameter ")) == (1, 2)


GUARDED = Tree.of(
    Event("T", "or", ("a", "c")),
    Event("a", "basic", probability=0.5, prevented_by=("b",)),
    Event("b", "basic", probability=0.25),
    Event("c", "basic", probability=0.125),
)


def edited(tree, old, new):
    content = write_open_psa(tree)
    assert old in content
    return read_model(Source("m.xml", content.replace(old, new)))


def test_an_edited_value_keeps_the_barriers():
    tree, notes = edited(GUARDED, b"0.25", b"0.75")
    assert (tree.events["a"].prevented_by, tree.events["b"].probability) == (("b",), 0.75)
    assert notes == []


def test_edited_logic_is_read_as_it_stands():
    tree, [note] = edited(GUARDED, b"and>", b"or>")
    assert "marks no longer fit" in note
    assert probability(tree, "T") == pytest.approx(1 - 0.5 * 0.75 * 0.875)


@pytest.mark.parametrize("seed", range(24))
def test_the_plain_logic_gives_the_same_numbers(seed):
    tree = random_tree(seed)
    tree = Tree.of(*tree.events.values(), Event("spare", "xor", ("b0", "b1", "h")), top="T")
    content = write_open_psa(tree).replace(b'value="b0 b1 h"', b'value="b0 b1"')
    plain, notes = read_model(Source("m.xml", content), top="" if tree.initiators else "T")
    assert "marks no longer fit" in notes[0]
    initiator = next(iter(tree.initiators), None)
    name = "C0" if "C0" in tree.events else "T"
    plain_name = "T-occurs" if initiator and name == "T" else name
    assert probability(plain, plain_name, initiator) == pytest.approx(
        probability(tree, name, initiator), abs=1e-12
    )


def test_a_group_of_unlike_members_is_refused():
    members = [Event(f"m{n}", "basic", probability=n / 10, common_cause=CAUSES[0]) for n in (1, 2)]
    with pytest.raises(InputError, match="“m2” and “m1” are in the common-cause group “pair”"):
        write_open_psa(Tree.of(Event("T", "and", ("m1", "m2")), *members))


@pytest.mark.parametrize("name", ["m.xml", "m.csv", "m.graphml"])
def test_no_file_drops_the_mission_time_silently(name):
    tree = Tree.of(Event("T", "or", ("a",)), Event("a", "basic", probability=0.1))
    assert not write_model(tree, name).warnings
    [warning] = write_model(replace(tree, mission_hours=100.0), name).warnings
    assert "Give 100 hours again" in warning
