import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from elicitation.methods.rates import (
    Method,
    centre_of_area,
    compute_rates,
    event_weights,
    onisawa,
    rate_bounds,
)
from elicitation.methods.resampling import resample_rates
from likelypath.tables.source import Source
from surveys.files.responses import read_panel
from surveys.methods.panel import Panel
from surveys.methods.sample_size import sample_size
from surveys.methods.scales import BUILT_IN, SEVEN_POINT
from tests.support import DATA, EXAMPLES, read_csv

NUMBERS = ("a", "b", "c", "d", "possibility", "rate")
LNG = EXAMPLES / "lng/simulated-responses.csv"


def make_panel(codes, scores, scale=SEVEN_POINT):
    codes = np.array(codes, dtype=np.uint8)
    names = (tuple(map(str, range(size))) for size in reversed(codes.shape))
    return Panel(*names, codes, np.array(scores, dtype=float), scale)


def plain_rate(codes, scores, scale, beta):
    """The published formulas, expert by expert."""
    given = [
        (scale.terms[code - 1].trapezoid, score)
        for code, score in zip(codes, scores, strict=True)
        if code
    ]
    if not given:
        return math.nan
    agreement = [
        sum(
            1 - sum(abs(x - y) for x, y in zip(own, other, strict=True)) / 4
            for j, (other, _) in enumerate(given)
            if j != i
        )
        for i, (own, _) in enumerate(given)
    ]
    relative = [value / sum(agreement) if sum(agreement) else 1 / len(given) for value in agreement]
    total = sum(score for _, score in given)
    shares = [
        beta * score / total + (1 - beta) * r for (_, score), r in zip(given, relative, strict=True)
    ]
    a, b, c, d = (
        sum(s * shape[k] for s, (shape, _) in zip(shares, given, strict=True)) for k in range(4)
    )
    possibility = (a + b + c + d - (c * d - a * b) / (c + d - a - b)) / 3
    return 10 ** -(math.log10(1 / 5e-3) * ((1 - possibility) / possibility) ** (1 / 3))


def assert_matches(rates, expected):
    assert [rate["event"] for rate in rates] == [row["event"] for row in expected]
    for rate, row in zip(rates, expected, strict=True):
        assert [rate[key] for key in NUMBERS] == pytest.approx(
            [float(row[key]) for key in NUMBERS], rel=1e-8
        )


def test_ammonia_rates_match_the_expected_and_the_published(cli):
    rates = cli(
        "rates", EXAMPLES / "ammonia/responses.csv", "--scale", "five-point", "--format", "json"
    ).json["rates"]
    expected = read_csv(DATA / "ammonia/expected-rates.csv")
    assert_matches(rates, expected)
    gaps = {
        row["event"]: abs(-math.log(rate["rate"]) - float(row["published_entropy"]))
        for rate, row in zip(rates, expected, strict=True)
    }
    # The paper's judgements for X15 do not give its own rate.
    assert [event for event, gap in gaps.items() if gap > 0.001] == ["X15"]


def test_lng_rates_match_by_both_methods(cli):
    expected = read_csv(DATA / "lng/expected-rates.csv")
    pooled = cli("rates", LNG, "--format", "json").json["rates"]
    assert_matches(pooled, expected)
    assert [rate["responses"] for rate in pooled] == [int(row["responses"]) for row in expected]
    similar = cli("rates", LNG, "--method", "sam", "--format", "json").json["rates"]
    assert [rate["rate"] for rate in similar] == pytest.approx(
        [float(row["rate_sam"]) for row in expected], rel=1e-8
    )


def test_weights_are_per_event_and_match_the_published_one():
    panel, _ = read_panel(Source.open(LNG))
    weights = event_weights(panel)
    assert weights[0, 0] == pytest.approx(0.006574622, abs=5e-10)
    assert weights[0, panel.events.index("BE32")] == 0
    assert weights.sum(axis=0) == pytest.approx(1)


def test_the_default_scale_has_the_known_bounds():
    assert rate_bounds(SEVEN_POINT) == pytest.approx((5.66e-6, 9.79e-2), rel=1e-3)


def test_a_point_is_its_own_centre_and_the_ends_give_0_and_1():
    points = np.repeat([[0.0], [0.5], [1.0]], 4, axis=1)
    assert onisawa(centre_of_area(points)).tolist() == [0, 0.005, 1]


def test_fans_sample_size():
    assert sample_size(500, 0.05, 0.9, 0.9) == 82


@given(st.data(), st.sampled_from(list(BUILT_IN.values())), st.floats(0, 1))
def test_rates_agree_with_the_plain_formulas(data, scale, beta):
    answer = st.tuples(st.integers(0, len(scale.terms)), st.floats(0.01, 15))
    codes, scores = zip(*data.draw(st.lists(answer, min_size=1, max_size=8)), strict=True)
    panel = make_panel([[code] for code in codes], scores, scale)
    for method, share in ((Method(), 1), (Method("sam", beta), beta)):
        expected = plain_rate(codes, scores, scale, share)
        assert compute_rates(panel, method).rates[0] == pytest.approx(
            expected, rel=1e-9, nan_ok=True
        )


@pytest.mark.parametrize("method", [Method(), Method("sam")])
def test_resampling_draws_whole_experts(method):
    codes, scores = np.array([[1, 7, 0], [4, 5, 0], [6, 2, 3]]), np.array([3, 5, 11])
    full = compute_rates(make_panel(codes, scores), method).rates
    possible = []
    for draw in map(list, itertools.product(range(3), repeat=3)):
        rates = compute_rates(make_panel(codes[draw], scores[draw]), method).rates
        possible.append(np.where(np.isnan(rates), full, rates))
    drawn = np.concatenate(list(resample_rates(make_panel(codes, scores), method, 5000, seed=1)))
    assert np.isclose(drawn[:, None], possible, rtol=1e-9, atol=0).all(axis=2).any(axis=1).all()
    assert drawn.mean(axis=0) == pytest.approx(np.mean(possible, axis=0), rel=0.06)


def test_an_event_that_nobody_answered_has_no_rate(cli, file):
    output = cli(
        "rates",
        file("expert,weight,A,B\nE1,1,4,NR\nE2,1,4,\n"),
        "--format",
        "json",
        "--resamples",
        9,
    )
    unanswered = output.json["rates"][1]
    assert (unanswered["responses"], unanswered["rate"], unanswered["low"]) == (0, None, None)
    assert "No rate" in output.err


def test_equal_weights_ignore_the_backgrounds(cli, file):
    table = file("expert,position,A\nE1,Astronaut,2\nE2,,6\n")
    assert cli("rates", table, "--equal-weights", "--format", "json").json["rates"][0][
        "rate"
    ] == pytest.approx(0.005)


def test_a_scale_can_come_from_a_file(cli, file):
    scale = file("term;a;b;c;d\nRare;0;0;0;0\nEven;0,4;0,5;0,5;0,6\nSure;1;1;1;1\n", "scale.csv")
    output = cli(
        "rates", file("expert,weight,A,B\nE1,1,even,1\n"), "--scale", scale, "--format", "json"
    )
    assert [rate["rate"] for rate in output.json["rates"]] == pytest.approx([0.005, 0])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("expert,weight,A\nE1,1,4\nE2,1,often\n", (), "row 3, column “A”: “often” is not a term"),
        ("expert,weight,A\nE1,1,8\n", (), "“8” is not a term"),
        (
            "expert,weight,A\nE1,1,4\nE1,1,5\n",
            (),
            "row 3, column “expert”: This expert, “E1”, is a duplicate",
        ),
        ("expert,weight,A,A\nE1,1,4,5\n", (), "are duplicates"),
        ("expert,weight,A\nE1,-1,4\n", (), "row 2, column “weight”"),
        ("expert,weight,A\nE1,,4\n", (), "The cell is empty"),
        ("expert,weight,A\nE1,1,4\n", ("--beta", 2), "β is 2"),
        ("expert,weight,A\nE1,1,4\n", ("--scale", "nine"), "no scale or file “nine”"),
        ("expert,weight,A\nE1,1,4\n", ("--resamples", 100_001), "limit of 100,000"),
    ],
)
def test_bad_input_exits_with_its_place(cli, file, text, options, message):
    output = cli("rates", file(text), *options)
    assert (output.status, output.out) == (2, "")
    assert message in output.err
