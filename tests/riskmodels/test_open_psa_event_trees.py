"""Reading initiators, event trees and their instructions."""

import pytest

from likelypath.errors import InputError
from tests.riskmodels.open_psa_support import (
    basic,
    call,
    gate,
    named,
    parameter,
    probability,
    read,
    read_back,
    sequences,
)

X, Y = named("sequence", "X"), named("sequence", "Y")
ENDS = named("define-sequence", "X") + named("define-sequence", "Y")
START = named("define-initiating-event", "I", event_tree="E")
P = named("parameter", "p")


def number(value):
    return call("collect-expression", value)


def fork(name, **paths):
    inner = "".join(f'<path state="{state}">{rest}</path>' for state, rest in paths.items())
    return f'<fork functional-event="{name}">{inner}</fork>'


def event_tree(state, parts=ENDS, name="E"):
    return named("define-event-tree", name, parts + call("initial-state", state))


def link(name, target):
    return named("define-sequence", name, named("event-tree", target))


HALVES = event_tree(fork("F", works=number(0.25) + X, fails=number(0.75) + Y))


def test_two_paths_that_add_up_to_one_are_the_failure_and_its_negation():
    tree, _ = read(START, HALVES)
    assert set(tree.events) == {"I", "F.fails", "X", "Y"}
    assert tree.events["X"].holding == {"F.fails"}


def test_an_uncertain_number_and_its_complement_are_one_event():
    state = fork("F", a=number(P) + X, b=number(call("sub", 1, P)) + Y)
    tree, notes = read(START, event_tree(state), parameter("p", call("uniform-deviate", 0, 0.2)))
    assert (tree.events["F.a"].expression.name, "F.b" in tree.events, notes) == ("p", False, [])


@pytest.mark.parametrize(
    ("state", "expected"),
    [
        (fork("F", a=number(0.2) + X, b=number(0.3) + X, c=number(0.1) + Y), (0.5, 0.1)),
        (fork("F", a=number(0.7) + X, b=number(0.6) + X, c=Y), (1.3, 1)),
        (number(4) + fork("F", a=number(0.1) + X, b=number(0.9) + Y), (0.4, 3.6)),
        (named("rule", "R") * 2 + fork("F", a=X, b=number(0.5) + Y), (0.01, 0.005)),
        (fork("F", a=number(1e-12) + X, fails=number(1) + Y), (1e-12, 1)),
    ],
)
def test_numbers_multiply_along_a_route_and_add_up_across_routes(state, expected):
    tree, _ = read(START, event_tree(state), named("define-rule", "R", number(0.1)))
    assert tuple(sequences(tree, "I").values()) == pytest.approx(expected, rel=1e-9, abs=0)
    assert read_back(tree) == (tree, [])


def test_links_branches_and_conditions_are_followed():
    test = named("test-functional-event", "F", state="a")
    branch = named("define-branch", "B", call("if", test, number(0.5)) + named("sequence", "L"))
    state = fork("F", a=number(0.2) + named("branch", "B"), b=number(0.8) + named("branch", "B"))
    tree, notes = read(START, event_tree(state, link("L", "E") + branch, "First"), HALVES)
    assert sequences(tree, "First") == pytest.approx({"X": 0.225, "Y": 0.675})
    assert ["gets one of its own name" in note for note in notes] == [True]


def test_event_trees_that_link_in_a_circle_are_refused():
    first = event_tree(named("sequence", "L"), link("L", "D"))
    second = event_tree(named("sequence", "M"), link("M", "E"), "D")
    with pytest.raises(InputError, match=r"line 4: .* circle: E → L → D → M → E\. Remove one"):
        read(START, first, second)


def test_branches_that_double_the_routes_are_refused(monkeypatch):
    monkeypatch.setenv("LIKELYPATH_MAX_EVENTS", "1000")
    onward = [named("branch", f"B{n}") for n in range(41)]
    parts = [
        named("define-branch", f"B{n}", fork(f"F{n}", a=onward[n + 1], b=onward[n + 1]))
        for n in range(40)
    ]
    with pytest.raises(InputError, match="too many routes"):
        read(START, event_tree(onward[0], ENDS + "".join(parts) + named("define-branch", "B40", X)))


@pytest.mark.parametrize(
    ("content", "unit", "expected"),
    [
        (2.5, "float", (2.5, None, 0)),
        (1e-3, "hours-1", (8.76, None, 0)),
        (call("lognormal-deviate", 1e6, 3, 0.95), "fit", (8.76, 3, 0)),
        (call("uniform-deviate", 1, 3), "years-1", (2, None, 1)),
    ],
)
def test_a_frequency_is_a_year(content, unit, expected):
    start = named("define-initiating-event", "I", P, event_tree="E")
    tree, notes = read(start, HALVES, parameter("p", content, unit=unit))
    found = tree.events["I"]
    assert (found.rate, found.error_factor, len(notes)) == pytest.approx(expected)


def test_an_initiator_named_like_a_gate_makes_a_bow_tie():
    parts = START, HALVES, gate("I", "or", "X"), gate("Other", "not", "X"), basic("X", 0.1)
    tree, _ = read(*parts)
    assert (tree.top, probability(tree, "X")) == ("I", pytest.approx(0.025))
    alone, [note] = read(*parts, top="Other")
    assert (alone.top, alone.of_kind("consequence")) == ("Other", [])
    assert "event trees are left out" in note


def test_what_plays_no_part_gets_a_note():
    _, notes = read(START, named("define-initiating-event", "J"), event_tree(X))
    assert "“J” names no event tree" in notes[0]
    assert "left out: “Y”" in notes[1]


def test_a_number_that_all_routes_share_leaves_their_union_a_union():
    a, b = (call("collect-formula", named("event", name)) + X for name in "ab")
    routes = event_tree(number(0.5) + fork("F", one=a, other=b))
    tree, _ = read(START, routes, basic("a", 0.5), basic("b", 0.5))
    assert sequences(tree, "I") == pytest.approx({"X": 0.5 * 0.75})


def test_the_numbers_of_two_linked_trees_add_up():
    both = named("define-sequence", "L", named("event-tree", "A") + named("event-tree", "B"))
    first = event_tree(fork("F", works=number(0.3) + X, fails=number(0.7) + Y), name="A")
    second = event_tree(fork("F", works=number(0.4) + X, fails=number(0.6) + Y), "", name="B")
    tree, _ = read(START, event_tree(named("sequence", "L"), both), first, second)
    assert sequences(tree, "I")["X"] == pytest.approx(0.7)


def test_what_is_collected_after_a_link_is_refused():
    late = named("define-sequence", "L", named("event-tree", "A") + number(0.5))
    with pytest.raises(InputError, match="Put it before the link"):
        read(START, event_tree(named("sequence", "L"), late), event_tree(X, name="A"))


def test_an_initiator_named_like_several_private_gates_is_noted():
    trees = (named("define-fault-tree", n, gate("I", "or", "a", role="private")) for n in "AB")
    _, [note] = read(START, HALVES, basic("a", 0.1), *trees)
    assert "is joined to none" in note


def with_frequency(*factors, unit="hours-1"):
    product = parameter("f", call("mul", P, *factors))
    start = named("define-initiating-event", "I", named("parameter", "f"), event_tree="E")
    return read(start, HALVES, product, parameter("p", 1e-4, unit=unit))


def test_an_hourly_rate_is_not_made_yearly_twice():
    for hours in ([8760], [24, 365]):
        with pytest.raises(InputError, match="made yearly twice"):
            with_frequency(*hours)
    tree, notes = with_frequency('<float value="8760" unit="hours"/>')
    assert (tree.events["I"].rate, notes) == (pytest.approx(0.876), [])
    tree, [note] = with_frequency(3)
    assert tree.events["I"].rate == pytest.approx(3 * 0.876)
    assert "taken as a count" in note
    tree, notes = with_frequency(3, unit="years-1")
    assert (tree.events["I"].rate, notes) == (pytest.approx(3e-4), [])


def test_a_frequency_in_an_unknown_unit_is_refused():
    with pytest.raises(InputError, match="“per voyage” is unknown"):
        with_frequency(1, unit="per voyage")


def test_a_path_without_a_number_is_not_added_silently():
    tree, [note] = read(START, event_tree(fork("F", a=number(0.3) + X, b=X, c=number(0.1) + Y)))
    assert sequences(tree, "I")["X"] == pytest.approx(1.3)
    assert "“X” collects nothing" in note
