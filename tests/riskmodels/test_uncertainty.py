"""Intervals, causes and the questions' shares, against plain working."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from elicitation.methods.rates import Method, compute_rates
from elicitation.methods.review import Settings
from elicitation.methods.units import Exposure
from likelypath.tables.source import Source
from riskmodels.files.reading import read_model
from riskmodels.methods.accidents import quantify
from riskmodels.methods.advice import Request, advise
from riskmodels.methods.advice.tolerability import Tolerability
from surveys.files.responses import read_panel
from surveys.methods.panel import Panel
from surveys.methods.scales import FIVE_POINT, SEVEN_POINT
from tests.plain_intervals import result_interval
from tests.riskmodels.test_published_paths import AMMONIA
from tests.support import source

HEADER = "id,kind,inputs,probability,question\n"
EITHER = "T,or,a b,,\na,basic,,,\nb,basic,,,\n"


def panel_of(scores=None, **answers):
    codes = np.array(list(answers.values()), dtype=np.uint8).T
    experts = tuple(f"E{n}" for n in range(len(codes)))
    scores = np.ones(len(codes)) if scores is None else np.array(scores, dtype=float)
    return Panel(tuple(answers), experts, codes, scores, SEVEN_POINT)


def advice_for(model, panel, request=None, resamples=2000, method="pool"):
    if isinstance(model, str):
        model, _ = read_model(source(HEADER + model))
    settings = Settings(Method(method), resamples=resamples)
    rates = compute_rates(panel, settings.method).by_event()
    return advise(model, rates, request or Request(), panel, settings)[0]


def ends(found):
    return found["low"], found["high"]


@pytest.mark.parametrize("method", ["pool", "sam"])
def test_ammonia_s_outcomes_paths_and_annual_risk_follow_the_formula(method):
    tree, _ = read_model(Source.open(AMMONIA / "bowtie.csv"))
    panel, _ = read_panel(Source.open(AMMONIA / "responses.csv"), scale=FIVE_POINT)
    panel = replace(panel, backgrounds=())
    request = Request(tolerability=Tolerability(Exposure(5, 124), {"E": 0.5, "D": 0.1}))
    found = advice_for(tree, panel, request, method=method)
    known = {}

    def solved(rates):
        key = tuple(rates.values())
        if key not in known:
            network, exact, _ = quantify(tree, rates)
            known[key] = exact | {(tail, head): p for tail, head, p in network.edges()}
        return known[key]

    def expected(probability):
        interval = result_interval(panel, Method(method), lambda rates: probability(solved(rates)))
        return pytest.approx(interval, rel=1e-6)

    assert ends(found) == expected(lambda p: p["48"])
    for outcome in found["outcomes"]:
        assert ends(outcome) == expected(lambda p, name=outcome["id"]: p[name])
    for path in found["stability"][:3]:
        steps = list(itertools.pairwise(path["nodes"]))
        assert ends(path) == expected(lambda p, steps=steps: math.prod(p[step] for step in steps))
    annual = expected(lambda p: 1 - math.exp(-124 / 5 * (0.5 * p["E"] + 0.1 * p["D"])))
    assert ends(found["tolerability"]) == annual


def test_a_network_s_best_path_follows_the_formula():
    nodes = source("id,question\ns,\na,a\nb,b\nt,\n")
    network, _ = read_model(
        source("source,target,probability\ns,a,\ns,b,\na,t,.5\nb,t,.9\n"), nodes
    )
    panel = panel_of([3, 1, 2, 2], a=[5, 4, 6, 4], b=[4, 6, 3, 5])
    expected = result_interval(panel, Method(), lambda r: max(0.5 * r["a"], 0.9 * r["b"]))
    assert ends(advice_for(network, panel)) == pytest.approx(expected)


def test_a_unanimous_panel_is_not_certain():
    panel = panel_of(a=[4] * 5, b=[4] * 5)
    found = advice_for(EITHER, panel)
    expected = result_interval(panel, Method(), lambda r: 1 - (1 - r["a"]) * (1 - r["b"]))
    assert ends(found) == pytest.approx(expected)
    assert found["low"] < 0.85 * found["probability"]
    assert found["questions"] == []


def test_one_expert_gives_no_interval_and_no_winner():
    found = advice_for(EITHER, panel_of(a=[4, 0], b=[6, 0], unused=[3, 3]))
    assert (*ends(found), found["clear_winner"], found["stability"]) == (None, None, None, [])
    assert "Only one expert" in found["warnings"][-1]


def test_experts_who_skipped_what_matters_do_not_narrow_the_interval():
    few = advice_for(EITHER, panel_of(a=[5, 7, 6], b=[1, 1, 1]))
    many = advice_for(EITHER, panel_of(a=[5, 7, 6] + [0] * 30, b=[1] * 33))
    assert many["high"] / many["low"] >= few["high"] / few["low"]


def test_a_question_with_one_answer_is_named():
    found = advice_for(EITHER, panel_of(a=[4, 5, 3], b=[6, 0, 0]))
    assert "Only one expert answered b" in found["warnings"][-1]


def test_a_question_with_one_answer_is_as_uncertain_as_the_others_are():
    agreed, split = (
        advice_for(EITHER, panel_of(a=answers, b=[6, 0, 0])) for answers in ([2, 2, 2], [1, 2, 3])
    )
    assert split["probability"] == pytest.approx(agreed["probability"], rel=0.01)  # b decides it
    assert split["high"] / split["low"] > 5 * agreed["high"] / agreed["low"]


def test_a_large_panel_left_out_in_groups_gives_nearly_the_same_interval():
    codes = np.random.default_rng(1).integers(2, 7, size=(2, 700)).tolist()
    panel = panel_of(a=codes[0], b=codes[1])
    low, high = ends(advice_for(EITHER, panel, resamples=10))
    exact = result_interval(panel, Method(), lambda r: 1 - (1 - r["a"]) * (1 - r["b"]))
    assert math.log(high / low) == pytest.approx(math.log(exact[1] / exact[0]), rel=0.15)


def test_a_term_that_means_never_gives_an_interval_from_zero():
    terms = (replace(SEVEN_POINT.terms[0], trapezoid=(0, 0, 0, 0)), *SEVEN_POINT.terms[1:])
    panel = replace(panel_of(a=[1, 1, 4], b=[1, 1, 1]), scale=replace(SEVEN_POINT, terms=terms))
    found = advice_for(EITHER, panel)
    assert found["low"] == 0 < found["probability"] < found["high"] < 1


@pytest.mark.parametrize(("questions", "skipped"), [(8, 0), (20, 0.4)])
def test_the_interval_holds_about_nine_times_in_ten_with_three_experts(questions, skipped):
    generator, names = np.random.default_rng(0), [f"x{n}" for n in range(questions)]
    rows = [f"T,or,{' '.join(names)},,", *(f"{name},basic,,," for name in names)]
    tree, _ = read_model(source(HEADER + "\n".join(rows)))
    centres = generator.uniform(2.5, 5.5, len(names))

    def draw(size):
        noise = generator.normal(0, 0.4, (size, 1)) + generator.normal(0, 1, (size, len(names)))
        skips = generator.random(noise.shape) < skipped
        skips[0, skips.all(axis=0)] = False
        codes = np.where(skips, 0, np.clip(np.rint(centres + noise), 1, 7))
        return panel_of(**dict(zip(names, codes.T, strict=True)))

    truth = 1 - np.prod(1 - compute_rates(draw(50_000)).rates)
    intervals = [ends(advice_for(tree, draw(3), resamples=1)) for _ in range(300)]
    assert 0.85 <= np.mean([low <= truth <= high for low, high in intervals]) <= 0.97


def test_a_question_that_two_events_share_gets_its_true_share():
    model = "T,or,G v,,\nG,and,a b,,\na,basic,,,q\nb,basic,,,q\nv,basic,,,\n"
    panel = panel_of(q=[1, 1, 1, 7], v=[1, 1, 1, 2])
    own = compute_rates(panel).by_event()
    draws = [
        compute_rates(replace(panel, codes=panel.codes[list(rows)])).by_event()
        for rows in itertools.product(range(4), repeat=4)
    ]

    def top(rates):
        return 1 - (1 - rates["q"] ** 2) * (1 - rates["v"])

    variances = {q: np.var([top(own | {q: draw[q]}) for draw in draws]) for q in own}
    found = advice_for(model, panel, resamples=100_000)["questions"]
    assert variances["q"] / sum(variances.values()) > 0.98
    assert {q["question"]: q["share"] for q in found} == pytest.approx(
        {q: variance / sum(variances.values()) for q, variance in variances.items()}, abs=0.002
    )


@pytest.mark.parametrize(
    ("model", "events"),
    [
        ("T,or,G H v,,\nG,or,a,,\nH,or,a,,\n", ("a",)),
        ("T,or,a v,,\nS,source,a v,,\nR,source,a,,\n", ("a",)),
        ("T,or,G v,,\nG,and,a w,,\nw,basic,,0.9,\n", ("a", "w")),
        ("T,or,G v,,\nG,atleast:2,a w,,\nw,basic,,0.9,\n", ("a", "w")),
    ],
    ids=["two gates", "two sources", "an AND gate", "two of two"],
)
def test_paths_that_need_the_same_events_are_one_cause(model, events):
    panel = panel_of(a=[6, 6, 5, 3], v=[4, 3, 4, 5])
    found = advice_for(model + "a,basic,,,\nv,basic,,,\n", panel)
    first, second = found["stability"][:2]
    assert first["share"] == pytest.approx(second["share"])
    assert 0.4 < first["share"] < 0.5
    leader = {"events": events, "share": pytest.approx(2 * first["share"]), "paths": 2}
    assert (found["clear_winner"], found["causes"][0]) == (True, leader)


def test_different_events_that_tie_are_no_clear_winner():
    assert advice_for(EITHER, panel_of(a=[4, 5, 6], b=[4, 5, 6]))["clear_winner"] is False


def test_the_annual_risk_counts_every_accident_in_a_year(cli, file):
    model = file(HEADER + "T,or,a,,\na,basic,,1.88e-5,\n")
    hours = ("--hours-per-operation", 0.1, "--hours-per-year", 8760)
    annual = cli("advise", model, *hours, "--fatality", "T=0.1", "--format", "json").json
    annual = annual["tolerability"]
    assert annual["risk"] == pytest.approx(1 - math.exp(-1.88e-5 * 87_600 * 0.1))
    assert round(annual["risk"], 3) == 0.152
    outcome = annual["outcomes"][0]
    assert (round(outcome["frequency"], 2), round(outcome["annual"], 3)) == (1.65, 0.807)


def test_a_consequence_without_a_fatality_probability_is_named(cli, file):
    rows = (
        "T,or,a,,\na,basic,,.1,\nc,basic,,.1,\nfire,consequence,T c,,\nspill,consequence,T !c,,\n"
    )
    hours = ("--hours-per-operation", 1, "--hours-per-year", 1)
    assert "harmless: fire" in cli("advise", file(HEADER + rows), *hours, "--fatality=spill=0").err


def test_a_typed_best_path_s_interval_reaches_its_rival_s():
    edges = source("source,target,probability\ns,a,\na,t,1\ns,b,0.0105\nb,t,1\n")
    network, _ = read_model(edges, source("id,question\ns,\na,a\nb,\nt,\n"))
    panel = panel_of(a=[3, 4, 5])
    found = advice_for(network, panel)
    rival = result_interval(panel, Method(), lambda rates: rates["a"])
    assert ends(found) == ends(found["outcomes"][0]) == pytest.approx((0.0105, rival[1]))


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        ("T,or,N a,,\nN,not,b,,\n", "unseen cause"),
        ("T,or,h a,,\nh,house,,1,\n", "unseen cause"),
        ("T,and,N a,,\nN,not,b,,\n", None),
    ],
)
def test_no_cause_wins_clearly_over_one_that_no_path_can_show(rows, doubt):
    found = advice_for(rows + "a,basic,,,\nb,basic,,,\n", panel_of(a=[2, 2, 3], b=[6, 6, 7]))
    assert (found["clear_winner"], found["doubt"]) == (doubt is None, doubt)
    assert any("No path can show" in warning for warning in found["warnings"]) == bool(doubt)


def test_no_cause_wins_clearly_on_one_expert_s_answer():
    found = advice_for(EITHER, panel_of(a=[7, 0, 0, 0], b=[2, 1, 2, 3]))
    assert (found["clear_winner"], found["doubt"], found["answered_once"]) == (
        False,
        "one answer",
        ["a"],
    )


@pytest.mark.parametrize(("typed", "doubt"), [(0.0049, "close call"), (0.003, None)])
def test_a_unanimous_panel_does_not_make_a_near_tie_a_clear_win(typed, doubt):
    found = advice_for(f"T,or,a b,,\na,basic,,,\nb,basic,,{typed},\n", panel_of(a=[4, 4, 4]))
    assert found["causes"][0]["share"] == 1
    assert (found["clear_winner"], found["doubt"]) == (doubt is None, doubt)
