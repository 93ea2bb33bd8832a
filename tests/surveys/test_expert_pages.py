import gzip
from datetime import timedelta

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from likelypath.models import Job
from surveys.methods.panel import Prompt
from surveys.methods.scales import FIVE_POINT
from surveys.models import Expert, Invitation, Questionnaire, Response
from surveys.services import invitations, panels, questionnaires
from surveys.services.questions import add_questions
from tests.support import BACKGROUND, at_once, draft, invite, respond


@pytest.fixture
def invitation(study):
    return invite(study)


def fields_of(page, **values):
    return page.context["save_form"].initial | values


def answers():
    return Response.objects.latest("pk").answers


def press(client, page, go="next", **values):
    return client.post(page.request["PATH_INFO"], fields_of(page, go=go, **values), follow=True)


def test_a_get_changes_nothing(client, study, invitation):
    invitations.set_open_link(study.questionnaire, True)
    started = invite(study)
    draft(started, q0=3)
    steps = ("", "welcome/", "background/", "1/", "review/", "withdraw/", "?lang=zh-hans")
    with CaptureQueriesContext(connection) as queries:
        for url in [link.path + step for link in (invitation, started) for step in steps]:
            assert client.get(url, follow=True).status_code == 200
        assert client.get(f"/r/{study.questionnaire.open_token}/").status_code == 200
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}


def test_the_whole_way_without_javascript_cookies_or_a_session(invitation):
    client = Client(enforce_csrf_checks=True)
    page = client.post(invitation.path, {"agree": ""}, follow=True)
    page = press(client, page, **BACKGROUND, **{"b-field": "Academia"})
    page = press(client, page, q0=4)
    assert "some are missing" in page.text
    assert answers() == "4"
    page = press(client, page, q1=7)
    page = press(client, page, go="skip")
    assert "Very high" in page.text
    assert "Thank you" in press(client, page, go="submit").text
    response = Response.objects.get()
    assert (response.answers, response.background["field"], str(response.expert)) == (
        "47",
        "Academia",
        "E1",
    )
    assert not client.cookies


def test_nothing_is_asked_before_consent(client, invitation):
    assert "I agree" in client.post(invitation.path + "1/", {"q0": 4}).text
    assert not Response.objects.exists()


def test_an_optional_answer_can_be_cleared_and_a_section_commented(client, study, invitation):
    draft(invitation, q0=1, q1=1, q2=5)
    key = f"c{study.questionnaire.sections.last().pk}"
    press(client, client.get(invitation.path + "2/"), q2="", **{key: "Not <b>my</b> field"})
    assert (answers(), Response.objects.get().comments) == ("11", {key: "Not <b>my</b> field"})


def test_an_incomplete_response_cannot_be_submitted(client, invitation):
    draft(invitation, q0=1)
    assert (
        "required answers are missing"
        in client.post(invitation.path + "review/", {"go": "submit"}, follow=True).text
    )
    assert Response.objects.get().submitted_at is None


def test_the_link_resumes_where_the_expert_stopped(client, invitation):
    draft(invitation, q0=4)
    assert client.get(invitation.path).url.startswith(invitation.path + "1/")
    draft(invitation, q1=4)
    assert client.get(invitation.path).url.startswith(invitation.path + "2/")


def test_a_late_request_does_not_overwrite_a_later_one(client, invitation):
    draft(invitation)
    page = client.get(invitation.path + "1/")
    client.post(invitation.path + "save/", fields_of(page, sequence=2, q0=5))
    client.post(invitation.path + "save/", fields_of(page, sequence=1, q0=3))
    assert answers() == "5"


def test_a_stale_tab_does_not_overwrite_a_newer_answer(client, invitation):
    draft(invitation, q0=1)
    stale, fresh = client.get(invitation.path + "1/"), client.get(invitation.path + "1/")
    client.post(invitation.path + "save/", fields_of(fresh, q0=6))
    assert client.post(invitation.path + "save/", fields_of(stale, q0=2)).json()["newer"] == {
        "q0": "6"
    }
    assert "newer ones are kept" in press(client, stale, q0=1, q1=3).text
    assert answers() == "63"


@pytest.mark.parametrize(
    "values", [{"q0": "8"}, {"q0": "x"}, {"b-position": "King"}, {"writer": ""}]
)
def test_a_value_that_was_never_offered_is_refused(client, invitation, values):
    draft(invitation, q0=1)
    reply = client.post(
        invitation.path + "save/", fields_of(client.get(invitation.path + "1/"), **values)
    )
    assert (reply.status_code, answers()) == (409, "1")


def test_a_page_from_before_a_change_of_scale_saves_nothing(client, study, invitation):
    draft(invitation)
    page = client.get(invitation.path + "1/")
    questionnaires.set_scale(study.questionnaire, None, FIVE_POINT)
    assert "questionnaire changed" in press(client, page, q0=4).text
    assert answers() == ""


@pytest.mark.django_db(transaction=True)
def test_submitting_many_times_at_once_makes_one_response(invitation, monkeypatch):
    monkeypatch.setattr("likelypath.services.broker.wake_workers", lambda queue: None)
    draft(invitation, q0=1, q1=2)

    def submit():
        return Client().post(invitation.path + "review/", {"go": "submit"}, follow=True).text

    assert all("Thank you" in page for page in [*at_once(*[submit] * 6), submit()])
    questionnaire = Questionnaire.objects.get()
    assert (
        Response.objects.count(),
        Job.objects.count(),
        questionnaire.panel_serial,
        questionnaire.pseudonyms_used,
    ) == (1, 1, 1, 1)


def test_a_submitted_response_cannot_be_changed(client, study, invitation):
    draft(invitation)
    page = client.get(invitation.path + "1/")
    respond(study, invitation, q0=1, q1=2)
    assert "Thank you" in press(client, page, q0=7).text
    assert client.post(invitation.path + "save/", fields_of(page, q0=7)).status_code == 409
    assert answers() == "12"


def test_closing_loses_nothing_that_was_saved(client, study, invitation):
    draft(invitation, q0=4)
    page = client.get(invitation.path + "1/")
    Questionnaire.objects.update(closes_at=timezone.now() - timedelta(seconds=1))
    assert "It has closed" in press(client, page, q0=1).text
    questionnaires.set_state(study.questionnaire, "open")
    assert 'name="q0" value="4" checked' in client.get(invitation.path, follow=True).text


def test_a_reissued_link_leads_to_the_same_answers(client, invitation):
    draft(invitation, q0=4)
    invitations.reissue(invitation)
    assert client.get(invitation.path).status_code == 404
    assert (
        'name="q0" value="4" checked' in client.get(Invitation.objects.get().path, follow=True).text
    )
    invitations.revoke(invitation)
    assert Invitation.objects.get().token is None


def test_the_open_link_gives_each_person_one_link(client, study):
    invitations.set_open_link(study.questionnaire, True)
    url = f"/r/{study.questionnaire.open_token}/"
    form = {"agree": "", "nonce": client.get(url).context["nonce"]}
    assert client.post(url, form).url == client.post(url, form).url
    assert Invitation.objects.get().path in client.get(url).text
    Client().post(url, {"agree": "", "nonce": "someone-else"})
    assert Response.objects.count() == 2
    invitations.set_open_link(study.questionnaire, False)
    assert client.get(url).status_code == 404


def test_withdrawing_deletes_the_answers_and_the_identity(client, study, invitation):
    respond(study, invitation, q0=1, q1=2)
    assert "You have withdrawn" in client.post(invitation.path + "withdraw/").text
    assert list(Invitation.objects.values_list("name", "token")) == [("", None)]
    assert Expert.objects.get().withdrawn
    assert panels.load_panel(study.questionnaire)[0].experts == ()


def test_the_language_follows_the_browser_and_can_be_switched(client, invitation):
    page = client.get(invitation.path, headers={"accept-language": "zh-CN,zh;q=0.9,en;q=0.8"})
    assert '<html lang="zh-hans">' in page.text
    draft(invitation)
    page = press(client, client.get(invitation.path + "1/"), go="zh-hans", q0=4)
    assert all(text in page.text for text in ("阀门失效", "Gasket failure", "很高", "下一步"))
    assert answers() == "4"


def test_a_further_round_shows_the_last_answer_and_the_panel(client, study, invitation):
    respond(study, invitation, q0=2, q1=4, q2=1)
    for code in (6, 6, 6):
        respond(study, q0=code, q1=4)
    panels.start_round(study.questionnaire)
    client.post(invitation.path, {"agree": ""})
    page = client.get(invitation.path + "1/").text
    assert all(
        text in page
        for text in ("Your last answer: <strong>Low", "75%", 'name="q0" value="2" checked')
    )
    assert "experts answered" not in client.get(invitation.path + "2/").text

    respond(study, invitation, q0=5)
    assert panels.load_panel(study.questionnaire, 1)[0].codes[:, 0].tolist() == [2, 6, 6, 6]
    assert panels.load_panel(study.questionnaire)[0].codes[:, 0].tolist() == [5, 6, 6, 6]


def test_two_thousand_questions_can_be_answered_on_light_pages(client, empty_study):
    prompts = [
        Prompt("", f"Failure of part {n * 7919 % 10007} during step {n}", "All")
        for n in range(2000)
    ]
    add_questions(empty_study.questionnaire, None, prompts)
    questionnaires.set_state(empty_study.questionnaire, "open")
    page = press(
        client, client.post(invite(empty_study).path, {"agree": ""}, follow=True), **BACKGROUND
    )
    sizes = []
    while "page" in page.context:
        page = press(
            client, page, **{f"q{q.slot}": q.slot % 7 + 1 for q in page.context["page"].items}
        )
        sizes.append(len(gzip.compress(page.content)))
    assert "Thank you" in press(client, page, go="submit").text
    assert answers() == ("1234567" * 300)[:2000]
    assert max(sizes) < 20_000


def test_a_stale_review_page_does_not_submit_what_it_did_not_show(client, invitation):
    draft(invitation, q0=7, q1=7)
    stale = client.get(invitation.path + "review/")
    draft(invitation, q0=1)
    page = press(client, stale, go="submit")
    assert "changed on another page" in page.text
    assert "Thank you" in press(client, page, go="submit").text


def test_an_exclusion_holds_in_further_rounds(study, invitation):
    panels.set_exclusion(respond(study, invitation, q0=1, q1=1), None, "Conflict of interest")
    panels.start_round(study.questionnaire)
    respond(study, invitation)
    assert panels.load_panel(study.questionnaire)[0].experts == ()
