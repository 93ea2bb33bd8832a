"""Opening, closing and the unit, and edits that come too late."""

from datetime import timedelta

import pytest
from django.utils import timezone

from elicitation.services.rate_sets import latest_rate_set
from likelypath.errors import InputError
from surveys.models import Invitation, Question, Questionnaire
from surveys.services import erasing, imports, invitations, questionnaires, questions
from tests.likelypath.test_api import holder
from tests.support import at_once, draft, invite, respond, run_jobs, source


@pytest.fixture
def patch(owner, study):
    url, client = f"/api/v1/studies/{study.pk}/questionnaire", holder(owner)
    return lambda **changes: client.patch(url, changes, "application/json").json()


def stored(study):
    return Questionnaire.objects.get(study=study)


def test_the_site_asks_for_the_unit_before_it_opens_a_questionnaire(admin, study):
    questionnaires.set_state(study.questionnaire, "draft")
    assert 'name="unit"' in admin.get(study.url("panel")).text
    assert "Say what a probability is per" in admin.post(study.url("state"), {"state": "open"}).text
    imports.import_responses(study.questionnaire, source("weight,X1\n1,4\n"))
    assert "Say what a probability is per" in admin.post(study.url("next-round")).text
    assert "Say what" in admin.post(study.url("ask-again"), {"question": "X1"}, follow=True).text
    assert not stored(study).is_open
    admin.post(study.url("state"), {"state": "open", "unit": "per voyage"})
    assert (stored(study).is_open, stored(study).unit) == (True, "per voyage")


def test_a_study_with_answers_records_its_unit_once_and_loses_no_answer(admin, study):
    respond(study, q0=4, q1=4)
    before = draft(invite(study), q0=2).questionnaire.round_and_scale
    admin.post(study.url("texts"), {"unit": "per voyage"})
    run_jobs()
    assert (latest_rate_set(study).facts["unit"], stored(study).round_and_scale) == (
        "per voyage",
        before,
    )
    assert "unit cannot change" in admin.post(study.url("texts"), {"unit": "per year"}).text


def test_the_api_opens_without_a_unit_and_warns(patch):
    reply = patch(state="open")
    assert (reply["state"], "has no unit" in reply["warnings"][0]) == ("open", True)
    assert patch(unit="per voyage")["warnings"] == []


def test_the_api_keeps_the_closing_time_unless_it_is_given(patch, study):
    closes_at = timezone.now() + timedelta(days=3)
    questionnaires.set_state(study.questionnaire, "open", closes_at)
    for state in ("open", "closed", "open"):
        assert (patch(state=state)["state"], stored(study).closes_at) == (state, closes_at)
    assert patch(closes_at=None)["closes_at"] is None
    assert patch(closes_at="2999-01-01T00:00:00Z")["state"] == "open"
    assert stored(study).closes_at.year == 2999


def test_opening_after_the_closing_time_clears_it_and_says_so(patch, study):
    Questionnaire.objects.update(closes_at=timezone.now() - timedelta(days=1))
    reply = patch(state="open")
    assert (reply["state"], "had passed" in reply["warnings"][0]) == ("open", True)


def read_before(invitation):
    return Invitation.objects.select_related("expert__questionnaire").get(pk=invitation.pk)


def identity(invitation):
    return Invitation.objects.values_list("name", "email", "token").get(pk=invitation.pk)


@pytest.mark.parametrize("erased", [False, True])
def test_a_late_edit_brings_back_no_identity(study, erased):
    invitation = read_before(invite(study, "A name", "a@example.org"))
    if erased:
        erasing.erase_identities(study.questionnaire, None)
    else:
        erasing.withdraw(read_before(invitation).expert)
        with pytest.raises(InputError, match="has withdrawn"):
            invitations.reissue(invitation)
    with pytest.raises(InputError):
        invitations.correct_invitee(invitation, "A name", "b@example.org", "")
    assert identity(invitation) == ("", "", None)


def test_a_late_edit_brings_back_no_revoked_link(study):
    invitation = read_before(invite(study, "A name"))
    invitations.revoke(read_before(invitation))
    invitations.correct_invitee(invitation, "Another name", "", "")
    assert identity(invitation) == ("Another name", "", None)


@pytest.mark.django_db(transaction=True)
def test_an_edit_that_races_with_a_withdrawal_never_wins(study):
    def edit(invitation):
        try:
            invitations.correct_invitee(invitation, "Corrected", "b@example.org", "")
            invitations.reissue(invitation)
        except InputError as error:
            assert "withdrawn" in str(error)

    for _ in range(10):
        invitation = invite(study)
        first, second = read_before(invitation), read_before(invitation)
        at_once(lambda i=first: edit(i), lambda i=second: erasing.withdraw(i.expert))
        assert identity(invitation) == ("", "", None)


def test_a_late_edit_brings_back_no_deleted_question(study):
    question = Question.objects.get(code="X3")
    questions.delete_question(Question.objects.get(code="X3"), None)
    with pytest.raises(InputError, match="deleted meanwhile"):
        questions.edit_question(question, None, "X3", "Smoking", "", question.section)
    assert not Question.objects.filter(code="X3").exists()
