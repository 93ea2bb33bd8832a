"""Quantities on the site. The numbers are those of test_quantities.py."""

import pytest

from elicitation.files.rates import read_rate_origins
from elicitation.files.snapshots import thaw
from elicitation.methods.review import Measurement
from elicitation.services import datasets, rate_sets, settings
from likelypath.errors import InputError
from likelypath.models import Study
from likelypath.services import archives
from likelypath.services.studies import copy_study
from likelypath.tables.source import Source
from surveys.files.questionnaires import read_questionnaire
from surveys.kinds import COMPARISON
from surveys.services import questionnaires, questions
from surveys.services.imports import import_responses
from surveys.signals import question_quantity_changing
from tests.likelypath.test_api import DATASET, holder, post
from tests.support import respond, run_jobs, source


def question(study, code):
    return study.questionnaire.questions.get(code=code)


def quantities(study):
    return [question.quantity for question in study.questionnaire.ordered_questions()]


def latest(study):
    run_jobs()
    return rate_sets.latest_rate_set(study)


def edit(admin, study, code, **fields):
    row = question(study, code)
    given = {"code": code, "label": row.label, "section": row.section_id} | fields
    return admin.post(f"{study.url('questionnaire')}?edit=q{row.pk}", given)


def patch(owner, study, code, quantity):
    url = f"/api/v1/studies/{study.pk}/questions/{code}"
    return holder(owner).patch(url, {"quantity": quantity}, "application/json")


@pytest.fixture
def rated(study):
    """X1 is a frequency and X2 a failure rate. There are no hours yet."""
    questionnaires.set_texts(study.questionnaire, None, unit="per bunkering")
    questions.set_quantity(question(study, "X1"), None, "frequency")
    questions.set_quantity(question(study, "X2"), None, "failure-rate")
    for _ in range(2):
        respond(study, q0=4, q1=4, q2=4)
    run_jobs()
    return study


def give_hours(study):
    settings.change_settings(study, None, hours_per_operation=5, hours_per_year=124)
    return latest(study)


def test_a_new_quantity_puts_the_rates_out_of_date(rated, admin):
    before = latest(rated)
    assert edit(admin, rated, "X3", quantity="frequency").status_code == 302
    assert edit(admin, rated, "X1").status_code == 302  # As release 0.1.0's form sent it.
    assert quantities(rated) == ["frequency", "failure-rate", "frequency"]
    assert latest(rated).settings.quantity("X3") == "frequency"
    assert before.settings.quantity("X3") == "probability"


def test_a_table_changes_only_the_quantities_that_it_states(study, admin, upload):
    assert b"quantity" not in admin.get(study.url("export-questions")).content
    url = study.url("import-questions")
    page = upload(url, file="code,label,Quantity\nX1,Valve failure,Per year\nX4,Pump,λ\n")
    assert "Changed the quantity of X1" in page.text
    upload(url, file="code,label\nX1,Valve failure\n")
    exported = read_questionnaire(Source("q.csv", admin.get(study.url("export-questions")).content))
    assert [p.quantity for p in exported] == ["frequency", *["probability"] * 2, "failure-rate"]
    mixed = "code,label,quantity\nX5,Hose,rate\nX6,Seal,frequency\n"
    assert "“rate” is unknown" in upload(url, file=mixed).text
    assert "so it is not used" in upload(url, file="code,label,quantity\nX5,Hose,4\n").text


def test_a_receivers_refusal_shows_everywhere_and_changes_nothing(study, admin, owner, upload):
    def refuse(study, code, quantity, **signal):
        raise InputError(f"{code} is linked, and cannot be a {quantity}.")

    cause = "X1 is linked, and cannot be a frequency."
    question_quantity_changing.connect(refuse)
    try:
        assert cause in edit(admin, study, "X1", quantity="frequency", label="New").text
        reply = patch(owner, study, "X1", "frequency")
        assert (reply.status_code, reply.json()["detail"]) == (400, cause)
        table = "code,label,quantity\nX9,Hose,\nX1,Valve failure,frequency\n"
        assert cause in upload(study.url("import-questions"), file=table).text
    finally:
        question_quantity_changing.disconnect(refuse)
    assert quantities(study) == ["probability"] * 3
    assert patch(owner, study, "X1", "frequency").json()["quantity"] == "frequency"


def test_a_measured_value_holds_the_quantity(study, admin):
    stale = question(study, "X2")
    settings.set_measurement(question(study, "X1"), None, Measurement(0.1, "Log"))
    assert "X1 has a measured probability" in edit(admin, study, "X1", quantity="frequency").text
    questions.set_quantity(question(study, "X2"), None, "frequency")
    with pytest.raises(InputError, match="asks for a frequency"):
        settings.set_measurement(stale, None, Measurement(0.1, "Log"))


def test_the_pages_ask_for_hours_and_then_convert(rated, admin, owner):
    rate_set = latest(rated)
    assert "No frequency for X1. Give the hours" in admin.get(rated.url("rates")).text
    assert "no frequency yet" in admin.get(rated.url("event", rate_set.number, 1)).text
    assert (rate_set.origins()["X1"].value, rate_set.settings.factor("X1")) == (None, None)

    rate_set = give_hours(rated)
    assert [rate_set.settings.factor(code) for code in ("X1", "X2", "X3")] == [24.8, 0.2, 1]
    assert rate_set.by_event() == pytest.approx({"X1": 0.005, "X2": 0.005, "X3": 0.005})
    assert thaw(rate_set.inputs).prompts[0].quantity == "frequency"
    page = admin.get(rated.url("rates")).text
    assert "0.124 a year" in page
    assert "1.00×10⁻³ an hour" in page
    assert "÷ 5 hours an operation" in admin.get(rated.url("event", rate_set.number, 2)).text
    download = admin.get(rated.url("rates-table", rate_set.number, "csv")).content
    assert read_rate_origins(Source("rates.csv", download)) == rate_set.origins()
    reply = holder(owner).get(f"/api/v1/studies/{rated.pk}/rate-sets/latest").json()
    assert reply["rates"][0]["frequency_per_year"] == pytest.approx(0.124)


def test_a_measured_frequency_needs_no_hours_and_is_no_rate(rated, admin):
    url = rated.url("event", latest(rated).number, 1)
    assert "Measured frequency a year" in admin.get(url).text
    assert admin.post(url, {"rate": "0.5", "source": "Log"}).status_code == 200
    assert "be negative" in admin.post(url, {"frequency_per_year": "-1", "source": "Log"}).text
    admin.post(url, {"frequency_per_year": "2.5", "source": "Log"})
    rate_set = latest(rated)
    origin = rate_set.origins()["X1"]
    assert (origin.kind, origin.value, origin.quantity) == ("measured", 2.5, "frequency")
    assert "X1" not in rate_set.by_event()
    page = admin.get(rated.url("rates")).text
    assert "</strong>: 2.5 a year" in page
    assert "Apart from the measured X1, the highest rate" in page
    assert "no expert answered" not in admin.get(rated.url("event", rate_set.number, 1)).text
    assert "are left out: X1" in admin.get(rated.url("compare")).text


def test_unscaled_priorities_are_no_frequency(study):
    questionnaires.set_texts(study.questionnaire, None, unit="per year")
    questions.delete_question(question(study, "X3"), None)
    questions.delete_section(study.questionnaire.sections.last(), None)
    questionnaires.set_kind(study.questionnaire, None, COMPARISON, {})
    questions.set_quantity(question(study, "X1"), None, "frequency")
    respond(study, **{f"q{study.questionnaire.pairs.get().slot}": 9})  # Equally likely.
    rate_set = latest(study)
    origin = rate_set.origins()["X1"]
    assert (origin.kind, origin.value, rate_set.settings.factor("X1")) == ("priority", None, None)
    settings.change_settings(study, None, anchor_event="X2", anchor_rate=0.02)
    assert latest(study).origins()["X1"].value == pytest.approx(0.02)


def test_copies_archives_and_datasets_keep_quantities(rated, owner, admin):
    settings.set_measurement(question(rated, "X1"), None, Measurement(2.5, "Log", "frequency"))
    rate_set = give_hours(rated)
    copy = copy_study(rated, owner, "Copy")
    assert settings.measurements(copy) == settings.measurements(rated)
    archive = archives.read_archive(Source("study.zip", archives.export_study(rated, False)))
    imported = archives.import_study(archive, owner)
    post(holder(owner), f"studies/{rated.pk}/datasets", DATASET | {"rate_set": rate_set.number})
    run_jobs()
    version = datasets.versions_of(rated).get()
    assert "2.5 a year" in admin.get(version.get_absolute_url()).text
    datasets.start_study_from(version, owner)
    run_jobs()
    for other in (imported, Study.objects.latest("pk")):
        assert quantities(other) == quantities(copy) == ["frequency", "failure-rate", "probability"]
        assert latest(other).origins() == rate_set.origins()


def test_a_panel_without_backgrounds_is_said_to_weigh_equally(study):
    import_responses(study.questionnaire, source("expert,X1\nA,Low\nB,High\n"))
    assert "equal weights" in latest(study).description
    respond(study, q0=4, q1=4)
    respond(study, q0=4, q1=4, **{"b-position": "W"})
    assert "scored weights" in latest(study).description
