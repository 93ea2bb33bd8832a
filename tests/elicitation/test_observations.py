"""Counts on the site. Everyone rates each event Medium, which is 0.005."""

import datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from elicitation.methods.counts import Count
from elicitation.methods.review import Measurement
from elicitation.models import Observation
from elicitation.services import counting, rate_sets, settings
from elicitation.services.observations import observed
from likelypath.errors import InputError
from likelypath.services.studies import copy_study
from surveys.files.question_designs import EstimateDesign
from surveys.kinds import COMPARISON
from surveys.methods.estimates import LINEAR, LOG
from surveys.models import Response
from surveys.services import questionnaires, questions
from tests.elicitation.test_quantity_pages import latest, question
from tests.likelypath.test_api import holder
from tests.support import respond, run_jobs

ENTRY = {
    "count": "2",
    "exposure": "285",
    "date": "2024-03-01",
    "source": "Shift <log>",
    "counted_in": "operations",
}
TABLE = "event,count,exposure,source,date\nX1,2,285,Log,2024-03-01\nx2,0,1.5,,\nX2,0,1.5,,\n"


@pytest.fixture
def rated(study):
    for _ in range(2):
        respond(study, q0=4, q1=4, q2=4)
    run_jobs()
    return study


def log(admin, study, slot=0, **changes):
    return admin.post(study.url("log-count", slot), ENTRY | changes, follow=True)


def event_page(admin, study, code="X1"):
    rate_set = latest(study)
    position = [record["event"] for record in rate_set.records].index(code) + 1
    return admin.get(study.url("event", rate_set.number, position)).text


def test_a_logged_count_updates_the_rate_and_its_removal_restores_it(rated, admin):
    before = latest(rated)
    waiting = log(admin, rated)
    assert "The counts have changed since these rates" in waiting.text
    assert "Shift &lt;log&gt;" in waiting.text
    rated.questionnaire.refresh_from_db()
    assert not rate_sets.is_current(before, rated.questionnaire)
    assert "2 in 285 operations for X1" in rated.questionnaire.changes.latest("pk").description

    assert latest(rated).records[0]["rate"] == pytest.approx(2.5 / 385)
    page = admin.get(waiting.redirect_chain[-1][0], follow=True).text
    assert "The rate is <strong>6.49×10⁻³" in page
    assert "That gives 5.00×10⁻³." in page
    assert "(0.5 + 2) / (0.5/m + 285) = 6.49×10⁻³" in page
    assert "have changed" not in page
    assert "than the experts expected" not in page
    assert "in the latest rates" in admin.get(rated.url("event", before.number, 1)).text

    removal = {"count": Observation.objects.get().pk}
    assert (
        "Removed 1 count."
        in admin.post(rated.url("remove-observations"), removal, follow=True).text
    )
    assert "already" in admin.post(rated.url("remove-observations"), removal, follow=True).text
    assert latest(rated).records[0]["rate"] == pytest.approx(0.005)


@pytest.mark.parametrize(
    ("count", "exposure", "words"), [("30", "100", "more often"), ("0", "9000000", "less often")]
)
def test_a_conflict_is_put_in_words(rated, admin, count, exposure, words):
    log(admin, rated, count=count, exposure=exposure)
    assert f"The plant saw it {words}" in event_page(admin, rated)
    assert "conflict with the experts on X1" in admin.get(rated.url("observations")).text


def test_a_double_click_logs_once(rated, admin):
    log(admin, rated)
    assert "is logged, once" in log(admin, rated).text
    assert Observation.objects.count() == 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"count": "300"}, "more failures than demands"),
        ({"count": "-1"}, "cannot be negative"),
        ({"count": "1.5"}, "not a whole number"),
        ({"count": "1e30"}, "a whole number from 0 to"),
        ({"exposure": "0"}, "above 0"),
        ({"exposure": "4,800"}, "could be 4.8 or 4800"),
        ({"date": "01/03/2024"}, "Write the year first"),
        ({"date": str(timezone.localdate() + datetime.timedelta(2))}, "in the future"),
    ],
    ids=range(8),
)
def test_a_bad_entry_keeps_what_was_typed(study, admin, changes, message):
    page = log(admin, study, **changes).text
    assert message in page
    assert 'value="Shift &lt;log&gt;"' in page
    assert observed(study) == {}


def test_a_page_left_open_cannot_send_operations_as_years(study, admin):
    questionnaires.set_texts(study.questionnaire, None, unit="per year")
    page = log(admin, study).text
    assert "given in operations, but that of X1 is now in years" in page
    assert 'name="counted_in" value="years"' in page
    assert observed(study) == {}
    assert "Logged 2 in 285 years" in log(admin, study, counted_in="years").text


def test_a_rated_frequency_is_counted_in_the_studys_unit(rated, admin):
    questions.set_quantity(question(rated, "X1"), None, "frequency")
    settings.change_settings(rated, None, hours_per_operation=5, hours_per_year=124)
    assert "Not in years" in event_page(admin, rated)
    log(admin, rated)
    assert latest(rated).records[0]["frequency_per_year"] == pytest.approx(24.8 * 2.5 / 385)
    assert "The frequency is <strong>0.161" in event_page(admin, rated)


def test_a_measured_rate_stands(rated, admin):
    log(admin, rated)
    settings.set_measurement(question(rated, "X1"), None, Measurement(0.02, "OREDA"))
    page = event_page(admin, rated)
    assert "The rate is <strong>2.00×10⁻²" in page
    assert "The counts of X1 are not used" in page
    assert "What the counts changed" not in page


def test_an_estimated_frequency_is_counted_in_years(study, admin):
    questions.set_estimate(question(study, "X3"), None, EstimateDesign(LOG), "frequency")
    for values in ([1e-4, 1e-3, 1e-2], [1e-5, 1e-4, 3e-3]):
        response = respond(study, q0=4, q1=4)
        Response.objects.filter(pk=response.pk).update(estimates={"2": {"values": values}})
    page = event_page(admin, study, "X3")
    assert "The frequency is <strong>1.76×10⁻³</strong> a year" in page
    assert "a 90% range of 1.6×10⁻⁵ to 7.1×10⁻³" in page
    log(admin, study, 2, count="3", exposure="2", counted_in="years")
    log(admin, study, 2, count="0", exposure="198", counted_in="years", date="2025-01-01")
    page = event_page(admin, study, "X3")
    assert "The frequency is <strong>9.76×10⁻³</strong> a year" in page
    assert "After 3 in 200 years</dt><dd>9.76×10⁻³" in page
    assert "Before: the experts</dt><dd>1.76×10⁻³" in page


def test_counts_give_a_rate_to_an_estimate_too_wide_to_have_a_mean(study, admin):
    questions.set_estimate(question(study, "X3"), None, EstimateDesign(LOG), "frequency")
    respond(study, q0=4, q1=4)
    Response.objects.update(estimates={"2": {"values": [1e-40, 1, 1e40]}})
    assert "There is no frequency: the mean" in event_page(admin, study, "X3")
    log(admin, study, 2, count="100", exposure="10", counted_in="years")
    assert "The frequency is <strong>10.0</strong>" in event_page(admin, study, "X3")


@pytest.mark.parametrize(
    ("design", "message"),
    [
        (EstimateDesign(LOG, known=0.123), "is a seed or asks for no rate"),
        (EstimateDesign(LOG, unit="m", is_rate=False), "is a seed or asks for no rate"),
        (EstimateDesign(LINEAR), "is estimated on the linear scale"),
    ],
)
def test_what_has_no_rate_to_update_is_refused_by_name(study, design, message):
    questions.set_estimate(question(study, "X3"), None, design)
    with pytest.raises(InputError, match=f"“X3” {message}"):
        counting.log_count(question(study, "X3"), None, Count(1, 5))


def test_priorities_take_counts_once_a_known_rate_scales_them(study):
    questionnaires.set_kind(study.questionnaire, None, COMPARISON, {})
    with pytest.raises(InputError, match="“X1” has a relative priority"):
        counting.log_count(question(study, "X1"), None, Count(1, 5))
    settings.change_settings(study, None, anchor_event="X2", anchor_rate=0.01)
    assert counting.log_count(question(study, "X1"), None, Count(1, 5)).added


def test_counts_keep_their_meaning(study):
    counting.log_count(question(study, "X1"), None, Count(1, 5))
    for change in (
        lambda: questions.set_quantity(question(study, "X1"), None, "frequency"),
        lambda: questions.set_estimate(question(study, "X1"), None, EstimateDesign(LOG)),
        lambda: questions.delete_question(question(study, "X1"), None),
        lambda: questionnaires.set_texts(study.questionnaire, None, unit="per year"),
    ):
        with pytest.raises(InputError, match=r"observed counts.*remove them first"):
            change()
    questionnaires.set_texts(study.questionnaire, None, unit="per transfer")
    with pytest.raises(InputError, match="counts of X1 are in transfers"):
        questionnaires.set_texts(study.questionnaire, None, unit="per voyage")
    questions.set_quantity(question(study, "X2"), None, "frequency")


def test_a_table_counts_once_however_often_it_is_imported(study, admin, upload):
    url = study.url("import-observations")
    page = upload(url, file=TABLE).text
    assert "Added 3 counts." in page
    assert "X2 has other counts with the same" in page
    first = observed(study)
    assert (
        "Skipped 3 that the study has already: row 2, row 3 and row 4"
        in upload(url, file=TABLE).text
    )
    for extension in ("csv", "xlsx"):
        content = admin.get(study.url("observations-table", extension)).content
        assert "Added 0 counts." in upload(url, file=content).text
    assert observed(study) == first
    assert "Added 1 count. Skipped 3" in upload(url, file=TABLE + "X3,1,9,,\n").text


@pytest.mark.parametrize("row", ["X9,1,5,,", "X3,6,5,,", "X3,1,5,,2999-01-01"])
def test_one_bad_row_stops_the_whole_table(study, upload, row):
    assert "row 5: " in upload(study.url("import-observations"), file=f"{TABLE}{row}\n").text
    assert observed(study) == {}


def test_removing_all_spares_other_events_other_studies_and_newer_counts(study, admin, owner):
    counting.import_counts(study, None, {"X1": [Count(1, 5), Count(0, 7)], "X2": [Count(0, 9)]})
    copy = copy_study(study, owner, "Copy")
    everything = observed(study)
    listed = Observation.objects.latest("pk").pk
    counting.log_count(question(study, "X1"), None, Count(2, 8))
    admin.post(study.url("remove-observations"), {"up_to": listed, "event": "X1"})
    assert observed(study) == {"X1": [Count(2, 8)], "X2": [Count(0, 9)]}
    assert observed(copy) == everything


def test_the_api_lists_adds_imports_and_removes(study, owner):
    client, url = holder(owner), f"/api/v1/studies/{study.pk}/observations"
    entry = {"event": "X1", "count": 2, "exposure": 285, "source": "Log", "date": "2024-03-01"}
    added, again = (client.post(url, entry, "application/json") for _ in range(2))
    assert (added.status_code, again.status_code) == (201, 200)
    expected = entry | {"id": added.json()["id"], "counted_in": "operations"}
    assert client.get(url).json()["items"] == [expected] == [again.json()]
    for change in ({"count": 300}, {"count": 1.5}, {"event": "X9"}, {"counted_in": "years"}):
        assert client.post(url, entry | change, "application/json").status_code in (400, 422)
    client.post(f"{url}/import", {"file": SimpleUploadedFile("counts.csv", TABLE.encode())})
    run_jobs()
    assert (client.get(url).json()["count"], client.get(f"{url}?event=X2").json()["count"]) == (
        3,
        2,
    )
    assert [client.delete(f"{url}/{expected['id']}").status_code for _ in range(2)] == [204, 404]
    assert list(observed(study)) == ["X2"]


def test_the_api_passes_over_no_key_and_lists_an_event_as_it_logs_it(rated, owner):
    client, url = holder(owner), f"/api/v1/studies/{rated.pk}/observations"
    entry = {"event": "x1", "count": 1, "exposure": 10}
    refused = client.post(url, entry | {"unit": "years"}, "application/json")
    assert (refused.status_code, "unit" in refused.text) == (422, True)
    assert client.post(url, entry, "application/json").status_code == 201
    assert [client.get(url, {"event": code}).json()["count"] for code in ("x1", "X2")] == [1, 0]
