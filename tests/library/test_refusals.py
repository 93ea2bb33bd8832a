"""Values that no file or form lets through reach the mathematics straight from a caller."""

import math

import numpy as np
import pytest

from elicitation.methods.anp import Comparison, run_anp
from elicitation.methods.rates import event_weights, onisawa
from elicitation.methods.units import Exposure
from likelypath.errors import InputError
from riskmodels.methods.accidents import find_accident_paths
from riskmodels.methods.advice import Request, advise
from riskmodels.methods.advice.tolerability import Tolerability
from riskmodels.methods.inference import analyse_tree
from riskmodels.methods.networks import Network, Node
from riskmodels.methods.scenarios import Change, apply_changes
from riskmodels.methods.trees import Event, Tree
from surveys.methods.panel import Panel
from surveys.methods.scales import SEVEN_POINT

TREE = Tree.of(
    Event("leak", "or", ("a", "b")),
    Event("a", "basic", probability=0.1, category="Wear"),
    Event("b", "basic", probability=0.2),
)
NETWORK = Network.of([("wear", "a", 0.1), ("a", "leak", 0.5)], {"a": Node(question="a")})


@pytest.mark.parametrize("rate", [-0.1, 1.5, math.nan, math.inf, None])
@pytest.mark.parametrize("model", [TREE, NETWORK], ids=["tree", "network"])
def test_a_rate_that_is_no_probability_is_named(model, rate):
    for analyse in (find_accident_paths, analyse_tree) if model is TREE else (find_accident_paths,):
        with pytest.raises(InputError, match="The rate of “a” is"):
            analyse(model, {"a": rate})


def test_a_rate_that_the_model_does_not_take_may_be_blank():
    assert analyse_tree(TREE, {"a": 0.5, "other": math.nan}).probability == pytest.approx(0.6)


@pytest.mark.parametrize(
    ("model", "change", "message"),
    [
        (TREE, Change("value", "a", math.nan), "out of range"),
        (TREE, Change("factor", "Wear", math.nan), "out of range"),
        (TREE, Change("factor", "Wear", math.inf), "out of range"),
        (TREE, Change("out", "a", 0), "out of range"),
        (TREE, Change("double", "a"), "There is no change “double”"),
        (NETWORK, Change("value", "wear", 0.5), "no edge enters it"),
    ],
)
def test_a_change_that_means_nothing_is_refused(model, change, message):
    with pytest.raises(InputError, match=message):
        apply_changes(model, None, [change])


def test_no_fatalities_give_no_verdict_of_negligible():
    with pytest.raises(InputError, match="No outcome has a fatality probability"):
        advise(TREE, None, Request(tolerability=Tolerability(Exposure(5, 500), {})))


@pytest.mark.parametrize("ratio", [0, -3, math.nan, math.inf])
def test_a_ratio_must_lie_above_zero(ratio):
    with pytest.raises(InputError, match="The ratio of “a” to “b”"):
        run_anp([Comparison("goal", "a", "b", ratio)])


def test_plain_numbers_serve_where_arrays_of_floats_do():
    codes = np.array([[4], [5]], dtype=np.uint8)
    panel = Panel(("valve",), ("A", "B"), codes, np.array([3, 1]), SEVEN_POINT)
    assert event_weights(panel).tolist() == [[0.75], [0.25]]
    assert onisawa(0.0) == 0
