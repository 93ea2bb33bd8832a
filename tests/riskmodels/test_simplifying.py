"""However a tree is simplified, split or folded, its diagram agrees with listing every state."""

import itertools
import math
import random

import numpy as np
import pytest

from likelypath.errors import InputError
from riskmodels.methods.decision_diagram import building, diagram
from riskmodels.methods.decision_diagram.arrays import NOTHING
from riskmodels.methods.decision_diagram.building import build_diagram
from riskmodels.methods.decision_diagram.compiling import Compiler
from riskmodels.methods.decision_diagram.cut_sets import minimal_cut_sets
from riskmodels.methods.decision_diagram.formulas import read_formulas
from riskmodels.methods.decision_diagram.ordering import RULES
from riskmodels.methods.inference import analyse_tree
from riskmodels.methods.trees import Event, Tree
from tests.riskmodels import brute_force

COHERENT = ("and", "or", "and", "or", "atleast")
ANY = (*COHERENT, "not", "xor")
SEEDS = range(80)
TOP = (("T", True),)


def random_tree(draw, kinds):
    """Its gates use some inputs up, which makes modules, and share others, alone or in pairs."""
    events = [Event(f"b{i}", "basic", probability=0.5) for i in range(draw.randint(4, 8))]
    events.append(Event("house", "house", probability=draw.choice([0, 1])))
    free = [event.id for event in events]
    for index in range(draw.randint(3, 9)):
        kind = draw.choice(kinds)
        inputs = draw.sample(free, min(len(free), 1 if kind == "not" else draw.randint(1, 4)))
        at_least = draw.randint(1, len(inputs)) if kind == "atleast" else 0
        gates = [Event(f"g{index}", kind, tuple(inputs), at_least=at_least)]
        if draw.random() < 0.3:
            # A twin is the same gate by another name, or shares these inputs and has one more.
            more = [name for name in [draw.choice(free)] if name not in inputs]
            if kind == "not" or draw.random() < 0.5:
                more = []
            gates.append(Event(f"t{index}", kind, (*inputs[::-1], *more), at_least=at_least))
        if draw.random() < 0.6:
            free = [name for name in free if name not in inputs]
        free += [gate.id for gate in gates]
        events += gates
    return Tree.of(*events, Event("T", draw.choice(["and", "or"]), tuple(free[-3:])), top="T")


def random_conjunctions(draw, tree, count, negating):
    names = list(tree.events)
    return [
        tuple(
            (name, not negating or draw.random() < 0.6)
            for name in draw.choices(names, k=draw.randint(0, 3))
        )
        for _ in range(count)
    ]


def solutions(tree, conjunction, constants):
    """The sets of events that make it true by occurring alone. Constants have their own values."""
    basics = [event.id for event in tree.of_kind("basic") if event.id not in constants]
    return {
        frozenset(name for name in basics if occurs[name])
        for _, occurs in brute_force.states(tree)
        if all(occurs[name] == value for name, value in (*conjunction, *constants.items()))
    }


def chance(sets, chances):
    """Only 1 − p is subtracted, so the smallest results keep their digits."""
    return math.fsum(
        math.prod([p if name in occurring else 1 - p for name, p in chances.items()])
        for occurring in sets
    )


def close(expected):
    return pytest.approx(np.array(expected, dtype=float), rel=1e-12, abs=0)


def check_root(built, root, sets, cases):
    free = [name for name in built.events if name not in built.folded]
    assert built.support(root) == {
        name for name in free if any(found ^ {name} not in sets for found in sets)
    }
    subsets = (itertools.combinations(free, size) for size in range(len(free) + 1))
    others = set(map(frozenset, itertools.chain(*subsets))) - sets
    values, together = built.evaluate(cases), built.conditionals(root, cases)
    for case, p in enumerate(cases.T):
        chances = {name: float(p[built.events.index(name)]) for name in free}
        assert [built.evaluate(p)[root], values[root, case]] == close([chance(sets, chances)] * 2)
        if_so, if_not, fails_if_so, fails_if_not = (
            np.array([chance(among, forced(chances, name, state)) for name in built.events])
            for among in (sets, others)
            for state in (1, 0)
        )
        # A difference is as good as the two that it lies between, or as their negations.
        is_likely = if_so + if_not > 1
        difference = np.where(is_likely, fails_if_not - fails_if_so, if_so - if_not)
        allowed = 1e-12 * np.where(is_likely, fails_if_not + fails_if_so, if_so + if_not)
        for found, column in ((built.conditionals(root, p), ...), (together, (..., case))):
            assert found.if_so[column] == close(if_so)
            assert found.if_not[column] == close(if_not)
            assert all(abs(found.difference[column] - difference) <= allowed)


def forced(chances, name, state):
    """A folded event is not among the chances, and changes nothing."""
    return chances | {name: state} if name in chances else chances


def check_cut_sets(built, root, sets, weights, wanted, coherent):
    by_name = dict(zip(built.events, weights, strict=True))
    minimal = {
        tuple(sorted(found)): math.prod(by_name[name] for name in found)
        for found in sets
        if not any(other < found for other in sets)
    }
    cut_sets = minimal_cut_sets(built, root, weights, wanted, coherent)
    assert cut_sets.count == len(minimal)
    expected = sorted(minimal.values(), reverse=True)[:wanted]
    assert [cut.probability for cut in cut_sets.best] == close(expected)
    assert [minimal.pop(cut.events) for cut in cut_sets.best] == close(expected)


def check_random_tree(seed):
    draw = random.Random(seed)
    coherent = seed % 3 == 0
    tree = random_tree(draw, COHERENT if coherent else ANY)
    needed = [TOP, *random_conjunctions(draw, tree, draw.randint(0, 3), not coherent)]
    optional = random_conjunctions(draw, tree, 1, not coherent)
    constants = {name: draw.random() < 0.5 for name in draw.sample(["b0", "b1", "b2"], seed % 2)}
    built = build_diagram(tree, needed, optional, constants)

    choices = (0, 1, 2**-100, 1 - 2**-40, 0.125, 0.25, 0.375, 0.75)
    cases = np.array([draw.choices(choices, k=2) for _ in built.events])
    for name, occurs in constants.items():
        cases[built.events.index(name)] = occurs
    weights = np.array([draw.choice([0, *[draw.uniform(0, 3)] * 9]) for _ in built.events])
    folded = {name: constants[name] for name in built.folded}
    for root, conjunction in enumerate([*needed, *optional][: len(built.roots)]):
        sets = solutions(tree, conjunction, folded)
        check_root(built, root, sets, cases)
        check_cut_sets(built, root, sets, weights, draw.randint(0, 12), coherent=False)
        if coherent:
            check_cut_sets(built, root, sets, weights, draw.randint(0, 12), coherent=True)
    return built


def has_module(built):
    """One that the outermost block does not merely pass on."""
    return sum(module != NOTHING for module in built.parts[0].modules) > 1


@pytest.mark.parametrize("turn", range(len(RULES)), ids=[rule.__name__ for rule in RULES])
def test_simplified_trees_agree_with_brute_force_in_every_order(monkeypatch, turn):
    monkeypatch.setattr(building, "RULES", RULES[turn:] + RULES[:turn])
    built = [check_random_tree(1000 * turn + seed) for seed in SEEDS]
    assert sum(map(has_module, built)) > 10
    assert not any(each.folded for each in built)


def test_folded_trees_agree_with_brute_force(monkeypatch):
    monkeypatch.setattr(building, "_cheaply", lambda compiler: None)
    monkeypatch.setattr(diagram, "_CELLS", 1)
    assert sum(bool(check_random_tree(5000 + seed).folded) for seed in SEEDS) > 20


def test_roots_that_are_solved_apart_agree_with_brute_force(monkeypatch):
    attempt = Compiler.attempt

    def one_gate_at_a_time(compiler, rules, cap):
        gates = {pointer >> 1 for pointer in compiler.roots} & compiler.gates.keys()
        return attempt(compiler, rules, cap) if len(gates) < 2 else None

    monkeypatch.setattr(Compiler, "attempt", one_gate_at_a_time)
    assert sum(len(check_random_tree(6000 + seed).parts) > 2 for seed in SEEDS) > 5


def basics(names):
    return [Event(name, "basic") for name in names]


def gates_left(*gates):
    """Of each gate that is left, how many inputs it has."""
    tree = Tree.of(*gates, *basics("abcde"), top="T")
    compiler = Compiler(*read_formulas(tree, [TOP], {}))
    return sorted(len(gate.inputs) for gate in compiler.gates.values())


def test_equal_gates_become_one():
    twins = Event("G", "and", ("a", "b")), Event("H", "and", ("b", "a"))
    assert gates_left(Event("T", "xor", ("G", "H", "c", "d")), *twins) == [2]


def test_a_gate_that_only_feeds_its_own_kind_is_opened_even_through_negations():
    inner = Event("N", "not", ("G",)), Event("G", "and", ("b", "c")), Event("H", "or", ("d", "e"))
    assert gates_left(Event("T", "or", ("a", "N", "H")), *inner) == [5]


def test_events_that_always_appear_together_are_merged():
    trains = Event("G", "or", ("a", "b", "c", "d")), Event("H", "or", ("a", "b", "c", "e"))
    assert gates_left(Event("T", "and", ("G", "H")), *trains) == [2, 2, 2, 3]


def pairs(name, partner, size=16):
    """A gate over all pairs of an x and its partner, whose diagram is small if they are close."""
    ands = [Event(f"{name}{i}", "and", (f"x{i}", f"y{partner(i) % size}")) for i in range(size)]
    return [Event(name, "or", tuple(gate.id for gate in ands)), *ands]


def crossed_pairs(*more, size=64):
    """Each of these gates is easy alone, but no order suits them all."""
    gates = [pairs(f"G{k}-", lambda i, k=k: k * i + k, size) for k in (1, 7, 19, 27, 45)]
    events = basics(f"{letter}{i}" for letter in "xy" for i in range(size))
    tree = Tree.of(*(gate for group in gates for gate in group), *events, *more, top="G1-")
    return tree, [((group[0].id, True),) for group in gates]


def test_roots_that_fit_only_apart_are_solved_apart(monkeypatch):
    monkeypatch.setenv("LIKELYPATH_MAX_DIAGRAM_NODES", "5000")
    built = build_diagram(*crossed_pairs())
    assert len(built.parts) > 1
    assert built.evaluate(np.full(128, 0.1)) == close([1 - 0.99**64] * 5)


def test_parts_that_outgrow_the_limit_together_are_refused(monkeypatch):
    monkeypatch.setenv("LIKELYPATH_MAX_DIAGRAM_NODES", "600")
    tree, roots = crossed_pairs()
    assert build_diagram(tree, roots[:1]).size < 600
    with pytest.raises(InputError, match="600 decision diagram nodes"):
        build_diagram(tree, roots)


def test_optional_roots_that_are_dear_are_all_left_out():
    tree, roots = crossed_pairs()
    assert len(build_diagram(tree, roots[:1], [(("x0", True),), *roots[1:]]).roots) == 1
    assert len(build_diagram(tree, roots[:1], [(("x0", True),)]).roots) == 2


def test_a_constant_is_folded_only_where_the_whole_diagram_is_dear():
    hard = Event("hard", "and", ("off", "G1-", "G7-", "G19-", "G27-", "G45-"))
    easy = Event("easy", "and", ("off", "x0"))
    tree, _ = crossed_pairs(hard, easy, *basics(["off", "unused"]))
    constants = {"off": False, "unused": True}
    whole, folded = (
        build_diagram(tree, [((name, True),)], constants=constants) for name in ("easy", "hard")
    )
    assert (whole.folded, folded.folded) == (set(), {"off"})
    p = whole.vector(dict.fromkeys(whole.events, 0.25) | constants)
    assert whole.conditionals(0, p).difference[whole.events.index("off")] == 0.25
    assert folded.evaluate(p).tolist() == [0]


def test_a_folded_event_has_no_importance_rather_than_zero(monkeypatch):
    monkeypatch.setattr(building, "_cheaply", lambda compiler: None)
    chances = {"off": 0, "on": 1, "a": 0.25}
    events = (Event(name, "basic", probability=p) for name, p in chances.items())
    tree = Tree.of(Event("T", "or", ("off", "G")), Event("G", "and", ("on", "a")), *events)
    found = analyse_tree(tree).events
    assert [found[name]["birnbaum"] for name in chances] == [None, None, 1]
    assert (found["off"]["raw"], found["on"]["criticality"], found["on"]["rrw"]) == (None,) * 3


def test_tiny_probabilities_and_their_negations_keep_their_digits_through_modules():
    tree = Tree.of(
        Event("T", "and", ("G", "H", "N")),
        Event("G", "or", ("a", "b")),
        Event("H", "or", ("c", "d")),
        Event("N", "not", ("sure",)),
        Event("sure", "or", tuple("efgh")),
        *basics("abcdefgh"),
    )
    built = build_diagram(tree, [TOP, (("sure", False),)])
    p = np.array([1e-95, 2e-95, 3e-95, 4e-95, *[1 - 2**-50] * 4])
    assert built.evaluate(p) == close([21e-190 * 2**-200, 2**-200])
    found = built.conditionals(0, p)
    assert found.if_not[[0, 4]] == close([14e-190 * 2**-200, 21e-190 * 2**-150])
    assert found.if_so[[0, 4]] == close([7e-95 * 2**-200, 0])
    assert found.difference[[0, 4]] == close([7e-95 * 2**-200, -21e-190 * 2**-150])


def test_no_conjunctions_give_no_roots():
    built = build_diagram(Tree.of(Event("T", "or", ("a",)), *basics("a")), [])
    assert built.evaluate(np.ones((1, 3))).shape == (0, 3)
