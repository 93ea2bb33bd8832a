import pytest

from elicitation.files.rates import read_rates
from elicitation.files.snapshots import thaw
from elicitation.services import rate_sets
from likelypath.models import Job
from likelypath.tables.source import Source
from surveys.methods.scales import SEVEN_POINT
from surveys.services.imports import import_responses
from tests.elicitation.test_rates import plain_rate
from tests.support import respond, run_jobs, source


def test_a_burst_of_submissions_shares_one_job(study):
    for _ in range(12):
        respond(study, q0=4, q1=5)
    assert Job.objects.count() == 1
    run_jobs()
    assert study.rate_sets.get().experts == 12


def test_a_submission_during_the_job_is_counted_by_the_next(study, monkeypatch):
    respond(study, q0=4, q1=5)
    load_panel = rate_sets.load_panel

    def interrupted(*arguments):
        loaded = load_panel(*arguments)
        monkeypatch.undo()
        respond(study, q0=1, q1=1)
        return loaded

    monkeypatch.setattr(rate_sets, "load_panel", interrupted)
    run_jobs()
    first, second = study.rate_sets.order_by("number")
    assert (first.experts, second.experts) == (1, 2)
    assert [rate_sets.is_current(rates, study.questionnaire) for rates in (first, second)] == [
        False,
        True,
    ]


def test_the_page_and_its_download_give_the_weighted_rates(study, admin):
    respond(study, q0=2, q1=5)
    respond(study, q0=7, q1=5, **{"b-position": "W"})
    run_jobs()
    page = admin.get(study.url("rates")).text
    assert "highest rate is for <strong>Gasket failure" in page
    assert "No rate" in page
    rates = read_rates(Source("rates.csv", admin.get(study.url("rates-table", 1, "csv")).content))
    assert list(rates) == ["X1", "X2"]
    assert rates["X1"] == pytest.approx(plain_rate([2, 7], [10, 7], SEVEN_POINT, 1))


def test_a_rate_set_keeps_its_inputs(study):
    respond(study, q0=2, q1=5)
    run_jobs()
    respond(study, q0=7, q1=7)
    run_jobs()
    panel = thaw(study.rate_sets.get(number=1).inputs)
    assert (panel.experts, panel.codes.tolist(), panel.scores.tolist()) == (
        ("E1",),
        [[2, 5, 0]],
        [10],
    )


def test_a_scored_expert_does_not_swamp_imported_weights(study):
    import_responses(study.questionnaire, source("expert,weight,X1\nA,0.75,1\nB,0.25,2\n"))
    respond(study, q0=7, q1=7)
    run_jobs()
    rate_set = study.rate_sets.get()
    assert rate_set.by_event()["X1"] == pytest.approx(
        plain_rate([1, 2, 7], [15, 5, 10], SEVEN_POINT, 1)
    )
    assert "scaled to the mean score" in rate_set.warnings[0]


def test_simulated_data_is_marked_wherever_it_shows(study, admin):
    import_responses(study.questionnaire, source("expert,weight,X1\nA,1,1\n"), simulated=True)
    run_jobs()
    pages = [
        "/",
        *map(study.url, ("study", "panel", "responses", "rates")),
        study.url("rates-table", 1, "csv"),
    ]
    for url in pages:
        assert "simulated data" in admin.get(url).text.lower(), url


def test_subgroups_say_how_many_answers_each_rate_rests_on(admin, study):
    senior = {"b-education": "PhD"}
    respond(study, q0=4, q1=4, q2=7)
    respond(study, q0=4, q1=4)
    for _ in range(2):
        respond(study, q0=4, q1=4, q2=1, **senior)
    run_jobs()
    page = admin.get(study.url("subgroups", 1) + "?by=education").text
    assert "from 1 answer against 2" in page or "from 2 answers against 1" in page
