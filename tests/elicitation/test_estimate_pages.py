"""Estimates on the site, from the experts' answers to the rate set and its pages."""

import csv
import io
import math

import pytest
from django.test import Client

from elicitation.methods.counts import Count
from elicitation.methods.review import Measurement
from elicitation.models import Observation
from elicitation.services import counting, settings
from elicitation.services.rate_sets import latest_rate_set
from likelypath.errors import InputError
from likelypath.models import Role, Study
from likelypath.services import archives
from likelypath.tables.source import Source
from surveys.kinds.keys import estimate_key
from surveys.methods.estimates import LINEAR, EstimateQuestion
from surveys.services.estimate_imports import add_estimate_questions
from surveys.services.questionnaires import set_state, set_texts
from tests.support import respond, run_jobs

# The first test of the Classical Model in docs/methods.md, with a frequency beside it.
QUESTIONS = [
    EstimateQuestion("s1", label="Leaks logged", scale=LINEAR, known=2, is_rate=False),
    EstimateQuestion("s2", label="Hours to mend", scale=LINEAR, known=18.375, is_rate=False),
    EstimateQuestion("t", label="Hose bursts", quantity="probability"),
    EstimateQuestion("f", label="Overfilling", quantity="frequency"),
]
A = {"s1": (1, 2, 4), "s2": (10, 20, 40), "t": (1e-4, 1e-3, 1e-2), "f": (1, 2, 4)}
B = {"s1": (2, 5, 6), "s2": (5, 8, 15), "t": (1e-5, 1e-4, 1e-3), "f": (1, 2, 4)}
# Calibration times information, worked out by hand for a second seed of 18.
SHARE_OF_A = 0.362666 * 0.308006 / (0.362666 * 0.308006 + 0.026621 * 0.706404)


def answer(study, estimates, **ratings):
    slots = dict(study.questionnaire.questions.values_list("code", "slot"))
    typed = {
        estimate_key(slots[code], level): value
        for code, values in estimates.items()
        for level, value in enumerate(values)
    }
    return respond(study, **typed, **ratings)


def computed(study):
    assert run_jobs().error == ""
    rate_set = latest_rate_set(study)
    return rate_set, {record["event"]: record for record in rate_set.records}


@pytest.fixture
def mixed(study):
    """A says Low of the valve and B High."""
    add_estimate_questions(study.questionnaire, None, QUESTIONS)
    answer(study, A, q0=2, q1=4)
    answer(study, B, q0=6, q1="?")
    run_jobs()
    return study


@pytest.fixture
def viewer(mixed, django_user_model):
    user, client = django_user_model.objects.create_user("viewer"), Client()
    mixed.memberships.create(user=user, role=Role.VIEWER)
    client.force_login(user)
    return client


def method(admin, study, **changes):
    form = admin.get(study.url("method")).context["form"]
    values = {field.name: field.value() for field in form}
    values = {name: value for name, value in values.items() if value not in (None, False)}
    return admin.post(study.url("method"), values | changes)


def test_a_rate_set_holds_ratings_and_estimates_but_no_seed(mixed):
    rate_set = latest_rate_set(mixed)
    records = {record["event"]: record for record in rate_set.records}
    assert list(records) == ["X1", "X2", "X3", "t", "f"]
    assert records["t"]["quantiles"] == pytest.approx([2.17137e-5, 7.17641e-4, 9.67866e-3], 1e-5)
    # Each expert's is a lognormal with an error factor of 10, whose mean is 2.664 medians.
    mean = 2.66398 * (SHARE_OF_A * 1e-3 + (1 - SHARE_OF_A) * 1e-4)
    assert records["t"]["rate"] == pytest.approx(mean, rel=1e-4)
    assert (records["X2"]["responses"], records["X2"]["cannot_judge"]) == (1, 1)
    assert records["X3"]["cannot_judge"] == 0
    assert "estimates with global performance weights" in rate_set.description


def test_an_estimated_frequency_is_taken_as_it_was_given(mixed):
    settings.change_settings(mixed, None, hours_per_operation=5, hours_per_year=124)
    rate_set, records = computed(mixed)
    origin = rate_set.origins()["f"]
    assert (origin.quantity, records["f"]["rate"]) == ("frequency", None)
    assert origin.value == pytest.approx(2.18571, rel=1e-5)  # 2 exp((ln 2 / 1.645)² / 2)
    assert rate_set.distributions()["f"].mean == origin.value
    assert (records["f"]["low"], records["f"]["high"]) == pytest.approx((1, 4))


def test_ratings_can_take_the_weights_from_the_seeds(admin, mixed):
    assert latest_rate_set(mixed).records[0]["possibility"] == pytest.approx(0.5)
    method(admin, mixed, performance_weights="on")
    rate_set, records = computed(mixed)
    assert records["X1"]["possibility"] == pytest.approx(0.8 - 0.6 * SHARE_OF_A, rel=1e-5)
    assert "linear pool, performance weights" in rate_set.description


def test_a_cut_off_above_every_expert_is_refused_on_the_form(admin, mixed):
    page = method(admin, mixed, cut_off="0.5").text
    assert "above every expert" in page
    assert 'value="0.5"' in page
    method(admin, mixed, cut_off="Best")
    rate_set, records = computed(mixed)
    assert rate_set.facts["estimates"]["cut_off"] == pytest.approx(0.362666, rel=1e-5)
    assert records["t"]["median"] == pytest.approx(1e-3)
    assert 'value="best"' in admin.get(mixed.url("method")).text


def test_a_study_of_ratings_alone_gains_no_field(admin, study):
    fields = admin.get(study.url("method")).context["form"].fields
    assert not {"cut_off", "estimate_weights", "performance_weights"} & set(fields)


def test_only_editors_see_a_true_value(admin, viewer, mixed):
    pages = [mixed.url("estimates", 1), mixed.url("scores-table", 1, "csv") + "?table=panel"]
    for url, value in zip(pages, ("18.4", "18.375"), strict=True):
        assert value in admin.get(url).text
        assert value not in viewer.get(url).text
    assert 'class="truth"' not in viewer.get(pages[0]).text


def test_the_page_gives_the_verdict_and_warns_of_few_seeds(admin, mixed):
    page = admin.get(mixed.url("estimates", 1)).text
    assert "On only 2 seeds, which are too few to be sure" in page
    assert "The scores rest on only 2 seeds" in page
    assert page.count('class="log-chart ranges"') == 4


def test_the_download_has_every_column_on_every_row(admin, mixed):
    text = admin.get(mixed.url("rates-table", 1, "csv")).content.decode("utf-8-sig")
    rows = {row["event"]: row for row in csv.DictReader(io.StringIO(text))}
    assert (rows["X1"]["possibility"], rows["X1"]["median"]) == ("0.5", "")
    assert (rows["f"]["rate"], rows["f"]["intervals"]) == ("", "estimate")
    assert float(rows["f"]["median"]) == pytest.approx(2)


def test_counts_update_both_kinds_once_and_give_way_to_a_measured_rate(admin, mixed):
    questions = mixed.questionnaire.questions
    for code in ("X1", "X2", "t"):
        Observation.objects.create(question=questions.get(code=code), count=2, exposure=285)
    settings.set_measurement(questions.get(code="X2"), None, Measurement(1e-3, "Log"))
    rate_set, records = computed(mixed)
    assert records["X1"]["prior_rate"] == pytest.approx(0.005)
    assert records["X1"]["rate"] == pytest.approx(2.5 / (100 + 285))
    assert records["t"]["prior_rate"] < records["t"]["rate"] < 2 / 285
    assert (records["X2"]["rate"], records["X2"]["prior_rate"]) == (1e-3, None)
    assert any("counts of X2 are not used" in warning for warning in rate_set.warnings)
    means = {code: one.mean for code, one in rate_set.distributions().items()}
    assert means == {code: rate_set.origins()[code].value for code in ("X1", "t", "f")}
    assert list(rate_set.settings.observed["X1"]) == [Count(2, 285)]
    assert "updated with 2 observed in 285" in rate_set.origins()["X1"].describe()
    assert "was 5.00×10⁻³" in admin.get(mixed.url("rates")).text


def test_a_mean_that_is_no_probability_gives_no_rate(admin, empty_study):
    questionnaire = empty_study.questionnaire
    add_estimate_questions(questionnaire, None, [QUESTIONS[2]])
    set_state(questionnaire, "open")
    answer(empty_study, {"t": (1e-9, 1e-5, 0.9)})
    rate_set, records = computed(empty_study)
    assert (records["t"]["rate"], rate_set.origins(), rate_set.distributions()) == (None, {}, {})
    assert "on the probability scale" in admin.get(empty_study.url("rates")).text


def test_a_study_of_seeds_alone_has_scores_and_no_rates(admin, empty_study):
    add_estimate_questions(empty_study.questionnaire, None, QUESTIONS[:2])
    set_state(empty_study.questionnaire, "open")
    answer(empty_study, {"s1": A["s1"], "s2": A["s2"]})
    assert computed(empty_study)[1] == {}
    assert "No question asks for a rate yet" in admin.get(empty_study.url("rates")).text
    assert "0.36" in admin.get(empty_study.url("estimates", 1)).text


def test_ratings_keep_their_rates_while_nobody_has_answered_a_new_estimate(study):
    respond(study, q0=4, q1=4)
    add_estimate_questions(study.questionnaire, None, QUESTIONS)
    settings.change_settings(study, None, estimate_weights="item")
    _, records = computed(study)
    assert (records["X1"]["rate"], records["t"]["rate"]) == (pytest.approx(0.005), None)


def test_two_weightings_are_compared_on_estimates_of_any_quantity(admin, mixed):
    form = {"method": "pool", "beta": 0.5, "criterion": 0.005, "estimate_weights": "equal"}
    job = admin.post(mixed.url("compare"), form).url
    run_jobs()
    rows = {row["event"]: row for row in admin.get(job, follow=True).context["rows"]}
    assert rows["t"]["second"] == pytest.approx(2.66398 * 0.55e-3, rel=1e-5)
    assert rows["f"]["ratio"] == pytest.approx(1)


def test_an_archive_keeps_estimates_scores_and_counts(owner, mixed):
    question = mixed.questionnaire.questions.get(code="t")
    Observation.objects.create(question=question, count=1, exposure=9, date="2024-03-01")
    archive = archives.read_archive(Source("a.zip", archives.export_study(mixed, False)))
    copy = archives.import_study(archive, owner)
    first, second = latest_rate_set(mixed), latest_rate_set(copy)
    assert (first.records, first.scoring) == (second.records, second.scoring)
    assert first.estimates.values.tolist() == second.estimates.values.tolist()
    assert settings.current_settings(copy) == settings.current_settings(mixed)


def test_a_viewer_s_copy_of_the_study_holds_no_true_value(admin, viewer, mixed):
    for client, known in ((viewer, None), (admin, 18.375)):
        client.post(mixed.url("copy-study"), {"title": "Mine"})
        seed = Study.objects.latest("pk").questionnaire.questions.get(code="s2")
        assert (seed.known, seed.gives_rate) == (known, False)


def asked_in(study, unit, quantity="probability", typed=(0.1, 0.2, 0.4)):
    """The rate set of one expert's estimate of t, in a study per transfer."""
    set_texts(study.questionnaire, None, unit="per transfer")
    asked = EstimateQuestion("t", unit=unit, quantity=quantity)
    add_estimate_questions(study.questionnaire, None, [asked])
    set_state(study.questionnaire, "open")
    answer(study, {"t": typed})
    return computed(study)


@pytest.mark.parametrize(
    ("unit", "quantity", "warns"),
    [
        ("per km-year", "frequency", True),
        ("leaks a year", "frequency", False),
        ("failures per hour", "failure-rate", False),
        ("per day", "probability", True),
        ("per demand", "probability", False),
    ],
)
def test_a_unit_that_a_model_would_misread_is_pointed_out(empty_study, unit, quantity, warns):
    rate_set, _ = asked_in(empty_study, unit, quantity)
    assert any("with no conversion" in warning for warning in rate_set.warnings) == warns


@pytest.mark.parametrize(
    ("quantity", "units"),
    [
        ("frequency", ["per month", "per 1000 tanks a year", "years between events", "次/月"]),
        ("frequency", ["hours per year", "per decade", "leaks"]),
        ("failure-rate", ["per year", "per million hours", "per 10⁶ h", "FIT"]),
        ("probability", ["per 1000 demands", "per million", "‰", "ppm", "每千次"]),
    ],
)
def test_a_unit_that_is_not_the_quantity_s_is_refused(empty_study, cli, file, quantity, units):
    answers = file("expert,question,5,50,95\nA,t,0.1,0.2,0.4\n")
    for unit in units:
        asked = EstimateQuestion("t", unit=unit, quantity=quantity)
        with pytest.raises(InputError, match="would not convert"):
            add_estimate_questions(empty_study.questionnaire, None, [asked])
        questions = file(f"question,unit,quantity\nt,{unit},{quantity}\n", "questions.csv")
        assert "would not convert" in cli("estimates", answers, "--questions", questions).err


def test_a_probability_asked_in_percent_is_a_fraction_per_the_study_s_unit(empty_study):
    settings.change_settings(empty_study, None, hours_per_operation=5, hours_per_year=124)
    rate_set, records = asked_in(empty_study, "%", typed=("0.1%", "0.2%", "0.4%"))
    assert (records["t"]["median"], records["t"]["unit"]) == (pytest.approx(0.002), "")
    assert records["t"]["annual"] == pytest.approx(1 - math.exp(-24.8 * 0.00218571), rel=1e-4)
    assert "%" not in rate_set.origins()["t"].describe()
    counting.log_count(empty_study.questionnaire.questions.get(), None, Count(1, 5), "transfers")
    with pytest.raises(InputError, match="counts of t are in transfers"):
        set_texts(empty_study.questionnaire, None, unit="per year")


def test_ratings_that_performance_weights_silence_are_named(mixed):
    answer(mixed, {"s1": (50, 60, 70), "s2": (1, 2, 3), "t": A["t"], "f": A["f"]}, q0=4, q1=4, q2=7)
    settings.change_settings(mixed, None, estimate_weights="equal", cut_off=0.9)
    with pytest.raises(InputError, match="above every expert"):
        settings.change_settings(mixed, None, performance_weights=True)
    settings.change_settings(mixed, None, performance_weights=True, cut_off=0.1)
    rate_set, records = computed(mixed)
    said = " ".join(rate_set.warnings)
    assert (records["X1"]["possibility"], records["X3"]["rate"]) == (pytest.approx(0.2), None)
    assert "The ratings take global performance weights with a cut-off of 0.1" in said
    assert "The ratings of E2 and E3 have no weight" in said
    assert "no rate for X3" in said
