import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from elicitation.methods.rates import Method, compute_rates
from elicitation.methods.review import Settings, review_rates
from elicitation.methods.units import Exposure
from elicitation.methods.working import expert_shares
from surveys.methods.scales import SEVEN_POINT
from surveys.services import panels, questionnaires
from tests.elicitation.test_rates import LNG, make_panel, plain_rate
from tests.support import DATA, read_csv, respond, run_jobs

ANSWERS = st.lists(
    st.tuples(st.integers(1, 7), st.sampled_from([3, 7, 7, 12.5])), min_size=2, max_size=7
)
METHOD = {"method": "pool", "beta": 0.5, "criterion": 0.005, "resamples": 200, "seed": 0}


def test_fans_annual_probability():
    assert round(Exposure(5, 124).annual(0.00123), 3) == 0.030


@given(ANSWERS, st.sampled_from([1, 0.5, 0]))
def test_agreement_shares_and_leaving_one_out_match_brute_force(answers, beta):
    codes, scores = map(list, zip(*answers, strict=True))
    panel, settings = make_panel([[code] for code in codes], scores), Settings(Method("sam", beta))
    (record,) = review_rates(panel, settings)
    shapes = [np.array(SEVEN_POINT.terms[code - 1].trapezoid) for code in codes]
    assert record["agreement"] == pytest.approx(
        np.mean([1 - abs(a - b).mean() for a, b in itertools.combinations(shapes, 2)])
    )
    without = [
        plain_rate(codes[:i] + codes[i + 1 :], scores[:i] + scores[i + 1 :], SEVEN_POINT, beta)
        for i in range(len(codes))
    ]
    largest = max(abs(rate - record["rate"]) for rate in without)
    assert abs(record["rate_without_one"] - record["rate"]) == pytest.approx(largest)
    assert without[int(record["expert_left_out"])] == pytest.approx(record["rate_without_one"])
    shares = [row["share"] for row in expert_shares(panel, settings, "0")]
    assert np.dot(shares, shapes) == pytest.approx(
        compute_rates(panel, settings.method).trapezoids[0]
    )


def test_split_panels_few_responses_and_one_answer_throughout_are_flagged(cli, file):
    table = file("expert,weight,A,B,C\nE1,1,4,4,4\nE2,1,1,3,\nE3,1,7,5,\nE4,1,7,4,5\n")
    output = cli("rates", table, "--sample-size", 3, "--format", "json").json
    assert [rate["flags"] for rate in output["rates"]] == ["split", "", "below-target"]
    assert output["straight_liners"] == ["E1"]


def test_the_criterion_measured_rates_and_hours_on_the_command_line(cli, file):
    measured = file("event,rate,source\nb,0.00123,Plant log\n", "measured.csv")
    options = (
        "--criterion",
        0.01,
        "--measured",
        measured,
        "--hours-per-operation",
        5,
        "--hours-per-year",
        124,
    )
    first, second = cli(
        "rates",
        file("expert,weight,A,B\nE1,1,4,4\n"),
        *options,
        "--resamples",
        9,
        "--format",
        "json",
    ).json["rates"]
    assert (first["rate"], second["elicited_rate"]) == pytest.approx((0.01, 0.01))
    assert (second["rate"], second["source"], second["low"], round(second["annual"], 3)) == (
        0.00123,
        "Plant log",
        None,
        0.03,
    )
    assert cli("rates", LNG, "--hours-per-year", 124).status == 2


def test_comparing_subgroups_and_the_working_on_the_command_line(cli, file):
    pooled = file(cli("rates", LNG, "--format", "csv").out, "pooled.csv")
    first = cli("rates", LNG, "--method", "sam", "--compare", pooled, "--format", "json").json[
        "rates"
    ][0]
    expected = read_csv(DATA / "lng/expected-rates.csv")[0]
    assert first["ratio"] == pytest.approx(float(expected["rate_sam"]) / float(expected["rate"]))
    table = file("expert,field,weight,A\nE1,Industry,1,2\nE2,industry,1,6\nE3,Academia,2,7\n")
    output = cli("rates", table, "--by", "field", "--explain", "a", "--format", "json").json
    assert output["rates"][0]["rate: Industry"] == pytest.approx(0.005)
    assert [term["weight"] for term in output["working"]] == [0, 0.25, 0, 0, 0, 0.25, 0.5]


@pytest.fixture
def rated(study):
    respond(study, q0=2, q1=4, **{"b-field": "Industry"})
    respond(study, q0=6, q1=4, **{"b-field": "Academia", "b-position": "W"})
    run_jobs()
    return study


def post(admin, url, fields):
    reply = admin.post(url, fields)
    run_jobs()
    return admin.get(reply.url, follow=True)


def test_an_events_page_shows_the_working(admin, rated):
    page = admin.get(rated.url("event", 1, 1)).text
    # Weights 10/17 and 7/17 on (.1, .2, .2, .3) and (.7, .8, .8, .9).
    for expected in (
        "0.588235",
        "(0.3471, 0.4471, 0.4471, 0.5471)",
        "F = 0.4471",
        'class="pooled"',
        "Split panel",
    ):
        assert expected in page
    assert "no expert answered" in admin.get(rated.url("event", 1, 3)).text
    assert admin.get(rated.url("event", 1, 4)).status_code == 404


def test_a_new_method_gives_a_new_rate_set(admin, rated):
    hours = {"hours_per_operation": 5, "hours_per_year": 124}
    assert "Give both" in admin.post(rated.url("method"), METHOD | {"hours_per_year": 1}).text
    page = post(
        admin, rated.url("method"), METHOD | hours | {"equal_weights": "on", "criterion": "1e-3"}
    )
    assert "Chance in a year" in page.text
    assert rated.rate_sets.get(number=2).by_event()["X1"] == pytest.approx(1e-3)
    assert rated.rate_sets.get(number=1).by_event()["X2"] == pytest.approx(5e-3)


def test_a_measured_rate_stands_in_until_it_is_removed(admin, rated):
    page = post(admin, rated.url("event", 1, 3), {"rate": "2e-4", "source": "Plant log 2025"})
    assert page.context["rate_set"].by_event()["X3"] == 2e-4
    assert "Plant log 2025" in admin.get(rated.url("rates-table", 2, "csv")).text
    assert (
        "X3"
        not in post(admin, rated.url("event", 2, 3), {"remove": ""}).context["rate_set"].by_event()
    )


def test_a_new_target_flags_events_without_a_new_rate_set(admin, rated):
    questionnaires.set_target(rated.questionnaire, population=10)
    assert "Below the sample-size target: X1, X2 and X3" in admin.get(rated.url("rates")).text
    assert rated.rate_sets.count() == 1


def test_another_method_or_round_can_be_compared_without_being_adopted(admin, rated):
    panels.start_round(rated.questionnaire)
    respond(rated, rated.questionnaire.experts.get(number=1).invitation, q0=6)
    run_jobs()
    page = post(admin, rated.url("compare"), METHOD | {"method": "sam", "round_number": 1})
    row = page.context["rows"][0]
    assert (row["first"], row["second"]) == pytest.approx(
        (plain_rate([6], [1], SEVEN_POINT, 1), plain_rate([2, 6], [10, 7], SEVEN_POINT, 0.5))
    )
    assert admin.get(rated.url("rates")).context["rate_set"].number == 2


def test_subgroups_are_set_side_by_side(admin, rated):
    row = admin.get(rated.url("subgroups", 1), {"by": "field"}).context["rows"][0]
    assert (row["first"], row["second"]) == pytest.approx(
        [plain_rate([code], [1], SEVEN_POINT, 1) for code in (2, 6)]
    )
