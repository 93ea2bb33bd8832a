"""Daily limits, and who may create studies and accounts."""

from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.utils import timezone

from likelypath.errors import TooMany
from likelypath.models import Job, Role, Study, Usage
from likelypath.services import accounts, allowances, archives, studies
from surveys.files.invitees import Invitee
from surveys.models import Invitation
from surveys.services import invitations, mail
from tests.support import at_once, free_port, run_jobs


def invite_many(study, count):
    people = [Invitee("", f"expert{number}@example.org") for number in range(count)]
    invitations.invite(study.questionnaire, people)


def add_account(client, study, name):
    fields = {"username": name, "role": Role.OWNER, "new_account": "on"}
    return client.post(study.url("team"), fields, follow=True).text


def test_an_ordinary_account_and_those_it_creates_share_ten_new_accounts(admin, study):
    add_account(admin, study, "child")
    child = Client()
    child.force_login(User.objects.get(username="child"))
    for number in range(9):
        add_account(child, study, f"grandchild{number}")
    grandchild = Client()
    grandchild.force_login(User.objects.get(username="grandchild0"))
    for client in (admin, child, grandchild):
        assert "limit of 10 accounts in 24 hours" in add_account(client, study, "one-more")
    assert User.objects.count() == 11
    Usage.objects.update(at=timezone.now() - timedelta(hours=25))
    assert "Send one-more this link" in add_account(child, study, "one-more")


def test_a_mailing_stops_at_the_limit_says_so_and_goes_on_the_next_day(admin, study, mailbox):
    invite_many(study, 230)
    assert "room for 200 more mails" in admin.get(study.url("panel")).text
    page = admin.post(study.url("send-mail"), {"audience": "invitation"}).url
    run_jobs()
    assert "30 invitees got no mail" in admin.get(page, follow=True).text
    first = set(mailbox.take())
    refused = admin.post(study.url("send-mail"), {"audience": "reminder"}, follow=True)
    assert (len(first), "limit of 200 mails" in refused.text) == (200, True)
    Usage.objects.update(at=timezone.now() - timedelta(hours=25))
    admin.post(study.url("send-mail"), {"audience": "invitation"})
    run_jobs()
    assert len(set(mailbox.take()) - first) == 30


def test_a_trusted_account_mails_2000_experts_five_times_in_a_day(owner, study, settings):
    settings.MAIL_ENABLED = True
    allowances.set_trust("OWNER", True)
    owner.refresh_from_db()
    invite_many(study, 2_000)
    for _ in range(5):
        job = mail.request_mail(study.questionnaire, owner, "invitation", "")
        assert Invitation.objects.filter(mail_job=job).count() == 2_000
        Job.objects.update(state="cancelled")


def ways_to_a_new_study(admin, owner, study):
    token = {"Authorization": f"Bearer {accounts.create_api_token(owner, 'Test')}"}
    archive = SimpleUploadedFile("study.zip", archives.export_study(study, False))
    return [
        admin.post("/api/v1/studies", {"title": "A"}, "application/json", headers=token),
        admin.post("/studies/new/", {"title": "A"}),
        admin.post(study.url("copy-study"), {"title": "A"}),
        admin.post("/studies/import/", {"file": archive}),
    ]


def test_every_way_to_a_new_study_counts_even_after_a_deletion(admin, owner, study, monkeypatch):
    monkeypatch.setenv("LIKELYPATH_MAX_DAILY_STUDIES", "2")
    studies.delete_study(studies.create_study(owner, "Gone"), "Gone")
    replies = ways_to_a_new_study(admin, owner, study)
    assert all("limit of 2 studies" in reply.text for reply in replies)
    assert (replies[0].status_code, Study.objects.count(), Job.objects.count()) == (429, 1, 0)


@pytest.mark.django_db(transaction=True)
def test_a_burst_cannot_slip_past_a_limit(owner, monkeypatch):
    monkeypatch.setenv("LIKELYPATH_MAX_DAILY_STUDIES", "3")
    with pytest.raises(TooMany):
        at_once(*[lambda: studies.create_study(owner, "A")] * 8)
    assert Study.objects.count() == 3


def test_the_operator_can_keep_studies_and_accounts_for_trusted_accounts(
    admin, owner, study, settings, cli, monkeypatch
):
    settings.CREATE_STUDIES = settings.CREATE_ACCOUNTS = "trusted"
    assert {reply.status_code for reply in ways_to_a_new_study(admin, owner, study)} == {403}
    assert "New study" not in admin.get("/").text
    assert "Only trusted accounts may create accounts" in add_account(admin, study, "colleague")
    monkeypatch.setattr("likelypath.commands.trust.migrate", lambda: None)
    assert (cli("trust", "nobody").status, cli("trust", "owner").out) == (
        2,
        "Trusted accounts: owner\n",
    )
    assert {reply.status_code for reply in ways_to_a_new_study(admin, owner, study)} == {201, 302}
    assert "Send colleague this link" in add_account(admin, study, "colleague")
    assert cli("trust", "owner", "--remove").out == "Trusted accounts: none\n"


def test_mail_that_never_reached_the_server_does_not_count(admin, owner, study, mailbox, settings):
    invite_many(study, 200)
    settings.EMAIL_PORT = free_port()
    admin.post(study.url("send-mail"), {"audience": "invitation"})
    assert allowances.MAILS.left_for(owner) == 0
    run_jobs()
    assert allowances.MAILS.left_for(owner) == 200
