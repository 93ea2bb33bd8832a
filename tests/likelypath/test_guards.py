"""Rate limits, password resets, secrets in links, and the audit trail."""

import logging
import re
from datetime import timedelta

import pytest
from django.core.management import call_command
from django.db import OperationalError
from django.test import Client
from django.utils import timezone

from likelypath.logs import Formatter, Repeats
from likelypath.models import Attempt
from likelypath.services.accounts import choose_password_path, create_api_token, holder_of
from surveys.models import Expert, Invitation
from surveys.services import erasing, invitations
from tests.elicitation.test_publishing import DESCRIPTION
from tests.support import invite, respond, run_jobs

PASSWORD = "lantern-ferry-42"


def sign_in(password, address="192.0.2.1"):
    fields = {"username": "owner", "password": password}
    return Client().post("/sign-in/", fields, REMOTE_ADDR=address).status_code


def test_guessing_a_password_is_stopped_for_a_while_and_only_at_that_address(owner):
    owner.set_password(PASSWORD)
    owner.save()
    assert [sign_in("guess") for _ in range(6)] == [200] * 5 + [429]
    assert (sign_in(PASSWORD), sign_in(PASSWORD, "192.0.2.2")) == (429, 302)
    Attempt.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert {sign_in(PASSWORD) for _ in range(7)} == {302}


def test_an_open_link_admits_200_experts_at_one_address_but_not_a_flood(study, client):
    questionnaire = study.questionnaire
    invitations.set_open_link(questionnaire, enabled=True)
    questionnaire.refresh_from_db()

    def join(number, address="192.0.2.1"):
        fields = {"agree": 1, "nonce": f"{number:032}"}
        return client.post(f"/r/{questionnaire.open_token}/", fields, REMOTE_ADDR=address)

    assert {join(number).status_code for number in range(200)} == {302}
    for _ in range(300):
        invitations.JOINING.admits(questionnaire.pk, "192.0.2.1")
    assert (join(200).status_code, join(201, "192.0.2.2").status_code) == (429, 302)
    assert Expert.objects.count() == 201


def test_a_password_is_reset_by_a_mailed_link_that_works_once(owner, client, mailbox):
    owner.email = "owner@example.org"
    owner.save()
    pages = [
        client.post("/password/reset/", {"email": email}, follow=True).text
        for email in ("OWNER@example.org", "nobody@example.org")
    ]
    assert all("a link is on its way" in page for page in pages)
    run_jobs()
    (mail,) = mailbox.take().values()
    link = re.search(r"/password/\S+", mail.get_content())[0]
    client.post(client.get(link).url, {"new_password1": PASSWORD, "new_password2": PASSWORD})
    assert sign_in(PASSWORD) == 302
    assert "new_password1" not in Client().get(link, follow=True).text


@pytest.mark.parametrize("kind", ["expert", "password"])
def test_a_secret_link_stays_out_of_logs_and_referrers(study, owner, client, kind):
    path = invite(study).path if kind == "expert" else choose_password_path(owner)
    assert client.get(path)["Referrer-Policy"] in ("no-referrer", "strict-origin")
    record = logging.makeLogRecord({"msg": "Internal Server Error: %s", "args": (path,)})
    logged = Formatter().format(record)
    assert "Internal Server Error: /" in logged
    assert path.split("/")[-2] not in logged


def test_pages_allow_no_inline_or_foreign_code(client, db):
    policy = client.get("/sign-in/")["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert "unsafe" not in policy


def test_the_audit_trail_says_who_did_what_and_names_no_expert(study, admin):
    response = respond(study, invite(study, "A private name"), q0=4, q1=5)
    respond(study, q0=3, q1=2)
    run_jobs()
    admin.post(study.url("describe-study"), {"title": "Tank farm B"})
    admin.post(study.url("publish", 1), DESCRIPTION)
    run_jobs()
    admin.post(study.url("response", response.pk), {"reason": "Too quick"})
    admin.get(study.url("export-links"))
    admin.post(study.url("erase-identities"), {"confirm": "on"})
    done = study.audit_entries.filter(username="owner").values_list("action", flat=True)
    for words in ("Tank farm B", "Published", "Excluded", "Exported panel/links.csv", "Erased"):
        assert any(words in action for action in done), words
    page = admin.get(study.url("audit")).text
    assert "Excluded" in page
    assert "A private name" not in page


@pytest.mark.parametrize("revoke", [True, False])
def test_changing_a_password_offers_to_revoke_the_tokens(owner, client, revoke):
    owner.set_password("the old one")
    owner.save()
    client.force_login(owner)
    token = create_api_token(owner, "Script")
    assert "Also revoke my 1 API token" in client.get("/password/").text
    fields = {"old_password": "the old one", "new_password1": PASSWORD, "new_password2": PASSWORD}
    page = client.post("/password/", fields | {"revoke_tokens": revoke}, follow=True).text
    assert ("Your password is set." in page, "Revoked 1 API token" in page) == (True, revoke)
    assert (holder_of(token) is None) == revoke


def test_every_reset_revokes_the_tokens(owner, client, monkeypatch):
    token = create_api_token(owner, "Script")
    form = client.get(choose_password_path(owner)).url
    client.post(form, {"new_password1": PASSWORD, "new_password2": "a slip"})
    assert holder_of(token) == owner
    client.post(form, {"new_password1": PASSWORD, "new_password2": PASSWORD})
    assert holder_of(token) is None
    token = create_api_token(owner, "Script")
    monkeypatch.setattr("getpass.getpass", lambda prompt: PASSWORD)
    call_command("changepassword", "owner")
    assert holder_of(token) is None


@pytest.mark.parametrize("end", [invitations.revoke, invitations.reissue, None])
def test_sending_the_consent_form_again_revives_no_link(study, client, end):
    questionnaire = study.questionnaire
    invitations.set_open_link(questionnaire, enabled=True)

    def consent():
        return Client().post(f"/r/{questionnaire.open_token}/", {"agree": 1, "nonce": "same"}).url

    link = consent()
    assert consent() == link
    invitation = Invitation.objects.get()
    end(invitation) if end else erasing.withdraw(invitation.expert)
    invitation.refresh_from_db()
    assert str(invitation.token) not in consent()
    assert client.get(link).status_code == 404


def test_repeated_trouble_is_logged_once_a_minute_and_other_trouble_still_is(monkeypatch):
    def written(error):
        record = logging.makeLogRecord({"msg": "Failed", "exc_info": (type(error), error, None)})
        return Formatter().format(record) if repeats.filter(record) else None

    repeats, away = Repeats(), OperationalError("Connection\nrefused")
    assert written(away) == "Failed. The database said: Connection refused"
    assert {written(away) for _ in range(1_000)} == {None}
    assert "KeyError" in written(KeyError("x"))
    monkeypatch.setattr("likelypath.logs._QUIET_SECONDS", 0)
    assert "1,000 more like this" in written(away)
