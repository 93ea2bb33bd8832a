"""Barriers, noisy ORs, common causes, forks, time and frequencies, against a listing of states."""

import json
import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad

from elicitation.methods.review import Settings
from elicitation.methods.units import Exposure
from likelypath.errors import InputError
from riskmodels.analyses.advice_settings import usable_settings
from riskmodels.analyses.basis import Basis
from riskmodels.files.storage import dump_model, load_draft
from riskmodels.methods.accidents import Query, find_accident_paths
from riskmodels.methods.advice import Request, advise
from riskmodels.methods.editing.drafts import Draft
from riskmodels.methods.inference import analyse_tree
from riskmodels.methods.scenarios import Change, apply_changes
from riskmodels.methods.trees import CommonCause, Event, Tree
from riskmodels.methods.values import laws
from riskmodels.methods.values.expressions import Expression
from surveys.methods.panel import Panel
from surveys.methods.scales import SEVEN_POINT
from tests.riskmodels import open_psa_support as referee
from tests.riskmodels.test_open_psa_writing import random_tree


def at_a_year(seed):
    """Without barriers under a negation, or branches with failure rates, which are refused."""
    tree = random_tree(seed)
    negating = [e.id for e in tree.of_kind("not", "xor")]
    under = tree.below(name for gate in negating for name in tree.events[gate].inputs)
    events = tree.events | {name: replace(tree.events[name], prevented_by=()) for name in under}
    for name in tree.fork_of:
        if events[name].rate:
            events[name] = Event(name, "basic", probability=referee.chance(events[name]))
    return replace(tree, events=events, mission_hours=8760, averaged=False)


def listed(tree, name):
    if not tree.initiators:
        return referee.probability(tree, name)
    return sum(tree.events[f].rate * referee.probability(tree, name, f) for f in tree.initiators)


def outcomes(tree):
    return ["T", *(event.id for event in tree.of_kind("consequence"))]


@pytest.mark.parametrize("seed", range(90))
def test_random_models_agree_with_a_listing_of_their_states(seed):
    tree = at_a_year(seed)
    risk = analyse_tree(tree, cut_sets=5, every_consequence=True, samples=5)
    exact = {o.target: o.exact for o in find_accident_paths(tree).outcomes}
    for name in outcomes(tree):
        expected = pytest.approx(listed(tree, name), rel=1e-9, abs=1e-15)
        assert (risk.gates | risk.consequences | risk.frequencies)[name] == expected
        assert exact[name] == expected
    for table in risk.layers:
        assert sum(threat["exact"] for threat in table["threats"]) == pytest.approx(table["exact"])
    assert "\\u0000" not in json.dumps([risk.to_json(), risk.warnings], allow_nan=False)
    assert set(risk.events) == {event.id for event in tree.of_kind("basic")}
    assert load_draft(dump_model(Draft(tree.events))).events == tree.events


@pytest.mark.parametrize("seed", range(40))
def test_criticality_and_advice_are_what_removing_an_event_takes_away(seed):
    tree = at_a_year(seed)
    name = outcomes(tree)[-1]
    whole, risk = listed(tree, name), analyse_tree(tree, target=name)
    advice = advise(tree, None, Request(target=name), settings=None).advice if seed < 12 else None
    singles = {single["event"]: single["removed"] for single in advice["singles"]} if advice else {}
    for event in tree.of_kind("basic"):
        if event.common_cause or event.id in tree.remainders or not whole:
            continue
        without = listed(replace(tree, events=tree.events | {event.id: event.with_value(0)}), name)
        expected = pytest.approx(1 - without / whole, rel=1e-6, abs=1e-9)
        assert risk.events[event.id]["criticality"] == expected
        if advice:
            assert singles.get(event.id, 0) == pytest.approx(max(whole - without, 0), abs=1e-12)


@pytest.mark.parametrize("seed", range(0, 60, 2))
def test_a_preventive_barrier_never_raises_the_top_event(seed):
    tree = at_a_year(seed)
    before = analyse_tree(tree).value
    barrier = Event("new", "basic", probability=0.3)
    for event in tree.of_kind("basic", "or", "and"):
        guarded = replace(event, prevented_by=(*event.prevented_by, "new"))
        try:
            after = analyse_tree(
                replace(tree, events=tree.events | {event.id: guarded, "new": barrier})
            )
        except InputError as error:
            assert any(why in str(error) for why in ("could raise", "nothing follows", "a branch"))
        else:
            assert after.value <= before * (1 + 1e-12)


def equipment(name, rate, **times):
    return Event(name, "basic", quantity="failure-rate", rate=rate, **times)


def number(value):
    return Expression("float", value=value)


def law(operator, *values):
    return Expression(operator, (*map(number, values), Expression("system-mission-time")))


@pytest.mark.parametrize(
    ("second", "curve", "bends"),
    [
        (equipment("b", 3e-5, test_interval=730), lambda t: 1 - math.exp(-3e-5 * (t % 730)), 730),
        (
            equipment("b", 0.05, test_interval=1095),
            lambda t: 1 - math.exp(-0.05 * (t % 1095)),
            1095,
        ),
        (equipment("b", 1e-3, repair_time=2), lambda t: (1 - math.exp(-0.501 * t)) / 501, 10),
        (
            Event("b", "basic", expression=law("Weibull", 900, 0.5, 100)),
            lambda t: 1 - math.exp(-math.sqrt(max(t - 100, 0) / 900)),
            100,
        ),
    ],
)
def test_the_average_is_that_of_the_exact_probability(second, curve, bends):
    tree = Tree.of(Event("T", "and", ("a", "b")), equipment("a", 2e-5, test_interval=4380), second)
    cuts = sorted({*range(0, 8760, bends), 4380, 8760})
    parts = (
        quad(lambda t: (1 - math.exp(-2e-5 * (t % 4380))) * curve(t), start, end, epsabs=0)[0]
        for start, end in pairwise(cuts)
    )
    assert analyse_tree(tree).average == pytest.approx(sum(parts) / 8760, rel=1e-6)


def test_a_repair_after_a_test_follows_the_step_by_step_rule():
    rate, repair, interval, first = 1e-3, 0.02, 100, 30

    def after(q, hours):
        mended = repair * (math.exp(-rate * hours) - math.exp(-repair * hours)) / (repair - rate)
        return 1 - (1 - q) * math.exp(-rate * hours) - q * mended

    q = 1 - math.exp(-rate * first)
    for _ in range(4):
        q = after(q, interval)
    assert laws.tested(rate, interval, 475, first, repair) == pytest.approx(after(q, 45))


def test_the_mission_stretches_to_the_longest_test_interval_and_a_cut_one_is_said():
    top = Event("T", "or", ("a",))
    risk = analyse_tree(Tree.of(top, equipment("a", 1e-8, test_interval=43_800)))
    assert (risk.mission_hours, risk.warnings) == (43_800, [])
    assert risk.average == pytest.approx(1e-8 * 43_800 / 2, rel=1e-3)
    [warning] = analyse_tree(Tree.of(top, equipment("a", 1e-8, test_interval=6000))).warnings
    assert "ends between two tests of “a”" in warning


def voting(**value):
    members = [Event(n, "basic", common_cause=CommonCause("G", (0.1,)), **value) for n in "abc"]
    return Tree.of(Event("T", "atleast", tuple("abc"), at_least=2), *members)


def test_a_common_cause_has_its_own_importance_cut_set_and_fix():
    tree = voting(probability=0.02)
    risk = analyse_tree(tree, cut_sets=1)
    apart = 3 * 0.018**2 - 2 * 0.018**3
    assert risk.common_causes["G"]["criticality"] == pytest.approx(1 - apart / risk.probability)
    assert risk.events["a"]["probability"] == pytest.approx(1 - 0.982 * 0.998)
    assert risk.cut_sets.best[0].to_json() == {
        "events": ("a", "b", "c"),
        "probability": pytest.approx(0.002),
        "common_causes": ({"group": "G", "events": ("a", "b", "c")},),
    }
    fix = advise(tree, None, Request()).advice["fix"]
    assert (fix["events"], fix["probability"]) == (("G",), pytest.approx(apart))


def test_a_scenario_keeps_a_group_whole_or_refuses():
    tree = voting(probability=0.02)

    def top(*changes):
        return analyse_tree(apply_changes(tree, None, changes)).probability

    assert top(Change("out", "a")) == pytest.approx(1 - 0.998 * 0.982**2)
    worn = analyse_tree(voting(probability=0.05)).probability
    assert (
        top(Change("value", "G", 0.05)) == top(*(Change("value", n, 0.05) for n in "abc")) == worn
    )
    with pytest.raises(InputError, match="no longer be alike"):
        top(Change("value", "a", 0.05))


def test_a_scenario_changes_a_test_interval_and_stays_an_average():
    valve, pipe = equipment("valve", 2e-6, test_interval=8760), equipment("pipe", 1e-7)
    tree = Tree.of(Event("T", "or", ("valve", "pipe")), valve, pipe)
    sooner = analyse_tree(apply_changes(tree, None, [Change("interval", "valve", 2190)]))
    assert sooner.value == pytest.approx(2e-6 * 2190 / 2 + 1e-7 * 8760 / 2, rel=3e-3)
    perfect = analyse_tree(apply_changes(tree, None, [Change("value", "valve", 0)]))
    assert perfect.value == pytest.approx(1e-7 * 8760 / 2, rel=1e-3)


def test_events_that_share_a_question_or_a_group_share_their_samples():
    def mean(**shared):
        a, b = (Event(n, "basic", probability=0.002, error_factor=3, **shared) for n in "ab")
        tree = Tree.of(Event("T", "and", ("a", "b")), a, b)
        return analyse_tree(tree, samples=200_000).uncertainty["mean"]

    together = 4e-6 * math.exp((math.log(3) / 1.644854) ** 2)
    assert mean() == pytest.approx(4e-6, rel=0.02)
    assert mean(question="X1") == pytest.approx(together, rel=0.02)
    assert mean(common_cause=CommonCause("G", (0.0,))) == pytest.approx(together, rel=0.02)


def test_samples_turn_on_the_seed_and_not_on_the_order_of_events():
    a, b = (Event(n, "basic", probability=0.01, error_factor=5) for n in "ab")
    top = Event("T", "or", ("a", "b"))
    first, turned, other = (
        analyse_tree(Tree.of(*events), samples=500, seed=seed).uncertainty
        for events, seed in (((top, a, b), 1), ((b, a, top), 1), ((top, a, b), 2))
    )
    assert first == pytest.approx(turned)
    assert first != pytest.approx(other)


def threat(name, frequency, *barriers):
    return Event(name, "basic", quantity="frequency", rate=frequency, prevented_by=barriers)


@pytest.mark.parametrize("solver", ["dijkstra", "iaco"])
def test_a_frequency_above_one_gives_a_negative_entropy_and_the_right_order(solver):
    barriers = Event("x", "basic", probability=0.1), Event("y", "basic", probability=0.9)
    threats = threat("a", 50, "x"), threat("b", 8, "y"), threat("c", 0.5)
    tree = Tree.of(Event("T", "or", tuple("abc")), *threats, *barriers)
    [outcome] = find_accident_paths(tree, query=Query(solver=solver)).outcomes
    found = [(ranked.path.nodes[1:], ranked.path.probability) for ranked in outcome.paths[:2]]
    assert found == [(("b", "T"), pytest.approx(7.2)), (("a", "T"), pytest.approx(5))]
    assert (outcome.exact, outcome.optimum) == pytest.approx((12.7, -math.log(7.2)))
    assert outcome.convergence[-1:] == pytest.approx([-math.log(7.2)] if solver == "iaco" else [])


def test_evidence_of_an_initiator_turns_frequencies_into_probabilities():
    x = Event("x", "basic", probability=0.1)
    tree = Tree.of(Event("T", "or", ("a", "b")), threat("a", 3, "x"), threat("b", 0.1), x)
    assert analyse_tree(tree, given=["x"]).frequencies == pytest.approx({"T": 3.1})
    assert analyse_tree(tree, given=["!b"]).frequencies == pytest.approx({"T": 0.3})
    after = analyse_tree(tree, given=["a"])
    assert (after.frequencies, after.probability) == ({}, pytest.approx(0.1))
    assert analyse_tree(tree, given=["T"]).events["a"]["probability"] == pytest.approx(0.75)
    with pytest.raises(InputError, match="probability 0"):
        analyse_tree(tree, given=["a", "b"])


def test_a_coincidence_of_initiators_is_no_cut_set_and_is_named():
    gates = Event("T", "or", ("a", "both")), Event("both", "and", ("b", "c"))
    risk = analyse_tree(Tree.of(*gates, *(threat(n, 2) for n in "abc")), cut_sets=5)
    assert (risk.frequencies, risk.cut_sets.count) == ({"T": 2}, 1)
    assert "“both” can occur only with two of “b” and “c” at once" in risk.warnings[0]


def test_uncertain_data_give_advice_its_intervals_and_can_unseat_a_winner():
    a, b = replace(threat("a", 2), error_factor=10), threat("b", 1.5)
    advice = advise(Tree.of(Event("T", "or", ("a", "b")), a, b), None, Request()).advice
    sigma = math.log(10) / 1.644854
    median = 2 * math.exp(-(sigma**2) / 2)
    assert (advice["intervals"], advice["clear_winner"]) == ("samples", False)
    assert np.array([advice["low"], advice["high"]]) - 1.5 == pytest.approx(
        [median / 10, median * 10], rel=0.08
    )


def test_a_group_that_always_fails_is_the_same_in_a_scenario_without_changes():
    tree = voting(probability=1.0)
    assert analyse_tree(apply_changes(tree, None, [])).value == analyse_tree(tree).value < 1


def test_advice_converts_a_panels_draws_as_its_rates_were_converted():
    tree = Tree.of(Event("T", "or", ("a",)), Event("a", "basic", quantity="frequency"))
    panel = Panel(("a",), tuple("ABCDE"), np.full((5, 1), 4, np.uint8), np.ones(5), SEVEN_POINT)
    hours = Settings(resamples=10, exposure=Exposure(1, 1000))
    advice = advise(tree, {"a": 5.0}, Request(), panel, hours).advice
    assert (advice["low"], advice["high"]) == pytest.approx((3.8, 6.5), rel=0.02)
    with pytest.raises(InputError, match="cannot be converted"):
        advise(tree, {"a": 5.0}, Request(), panel, Settings(resamples=10))


def test_one_annual_risk_does_not_rest_on_two_lengths_of_an_operation():
    tree = Tree.of(Event("T", "or", ("a",)), Event("a", "basic", probability=0.1))
    criteria = {"hours_per_operation": 5, "hours_per_year": 800, "fatalities": {"T": 1}}
    of_rates = Settings(exposure=Exposure(50, 8000), quantities={"X1": "failure-rate"})
    usable = usable_settings({"tolerability": criteria}, tree, Basis("per lift"), of_rates)
    assert "converted with other hours" in usable.no_verdict
