"""Mail, against a real SMTP server on this machine."""

import pytest
from django.utils.module_loading import autodiscover_modules

from likelypath.models import Job, Study
from likelypath.services import accounts, running, turns
from surveys.models import Invitation
from surveys.services import mail
from tests.support import draft, free_port, invite, respond, run_jobs


@pytest.fixture
def send(admin, study):
    def post(audience):
        url = admin.post(study.url("send-mail"), {"audience": audience}).url
        run_jobs(until=5)
        return admin.get(url, follow=True).text

    return post


@pytest.fixture
def invitees(study):
    return {name: invite(study, name, f"{name}@example.org") for name in "abc"}


def test_each_invitee_gets_their_own_link_once_in_their_language(study, invitees, mailbox, send):
    invitees["z"] = invite(study, "z", "z@example.org", "zh-hans")
    invite(study, "No address")
    assert "Sent 4 mails" in send("invitation")
    messages = mailbox.take()
    for name, invitation in invitees.items():
        assert f"http://testserver{invitation.path}" in messages[name].get_content()
    assert "诚邀" in messages["z"]["Subject"]
    assert "专属链接" in messages["z"].get_content()
    assert "nobody to send" in send("invitation")


def test_reminders_go_only_to_those_who_have_not_finished(admin, study, invitees, mailbox, send):
    send("invitation")
    mailbox.take()
    draft(invitees["a"], q0=1)
    admin.post(study.url("send-mail"), {"audience": "reminder"})
    respond(study, invitees["b"], q0=1, q1=1)
    run_jobs()
    messages = mailbox.take()
    assert set(messages) == {"a", "c"}
    assert messages["a"]["Subject"] == "Reminder: Tank farm"


def test_a_failure_shows_for_its_invitee_and_a_retry_mails_only_them(invitees, mailbox, send):
    mailbox.refused.add("b@example.org")
    assert send("invitation").count("550 No such mailbox") == 1
    assert set(mailbox.take()) == {"a", "c"}
    mailbox.refused.clear()
    assert "Mail failed" not in send("retry")
    assert set(mailbox.take()) == {"b"}


def test_a_server_that_is_away_fails_each_mail(invitees, mailbox, send, settings):
    settings.EMAIL_PORT = free_port()
    assert send("invitation").count("cannot be reached") == 3


def test_a_job_that_resumes_does_not_mail_anyone_again(admin, study, invitees, mailbox):
    for _ in range(2):
        admin.post(study.url("send-mail"), {"audience": "invitation"})
    Invitation.objects.filter(name="a").update(mail_state="sent")
    Invitation.objects.filter(name="b").update(mail_state="sending")
    run_jobs()
    assert set(mailbox.take()) == {"c"}
    assert "may have arrived" in Invitation.objects.get(name="b").mail_error


def test_a_title_stays_text_in_the_header(invitees, mailbox, send):
    Study.objects.update(title="A & B\nBcc: other@example.org")
    send("invitation")
    messages = mailbox.take()
    assert set(messages) == set("abc")
    assert messages["a"]["Subject"].endswith("A & B Bcc: other@example.org")
    assert "A & B" in messages["a"].get_content()


def test_a_mail_that_is_put_off_is_tried_again_later_and_a_refused_one_is_not(
    invitees, mailbox, send
):
    mailbox.put_off.add("a@example.org")
    mailbox.refused.add("b@example.org")
    page = send("invitation")
    assert all(words in page for words in ("put off 1 mail", "451 Greylisted", "1 mail failed"))
    assert set(mailbox.take()) == {"c"}
    mailbox.put_off.clear()
    mailbox.refused.clear()
    run_jobs()
    assert set(mailbox.take()) == {"a"}
    assert Invitation.objects.get(name="a").mail_error == ""


def test_a_mail_that_is_always_put_off_fails_in_the_end(invitees, mailbox, send):
    mailbox.put_off.add("a@example.org")
    send("invitation")
    run_jobs()
    waits = [round((job.due_at - job.created_at).total_seconds() / 60) for job in Job.objects.all()]
    assert sorted(waits) == [0, 1, 5, 15, 60]
    assert Invitation.objects.get(name="a").mail_state == "failed"


def test_a_retry_by_hand_takes_the_place_of_the_later_one(invitees, mailbox, send):
    mailbox.put_off.add("a@example.org")
    send("invitation")
    mailbox.put_off.clear()
    assert "nobody to send" in send("invitation")
    send("retry")
    assert not Job.objects.filter(state="queued").exists()
    assert set(mailbox.take()) == set("abc")


def test_a_long_mailing_lets_a_password_reset_through(
    admin, owner, study, invitees, mailbox, monkeypatch
):
    monkeypatch.setattr(mail, "TURN_SECONDS", 0)
    admin.post(study.url("send-mail"), {"audience": "invitation"})
    accounts.set_email(owner, "owner@example.org")
    accounts.request_reset("owner@example.org", "http://testserver")
    autodiscover_modules("tasks")
    while job := turns.claim_next("mail"):
        running.perform(job.pk, job.claim)
    assert list(mailbox.take()) == ["a", "owner", "b", "c"]
    assert study.jobs.get().result["message"] == "Sent 3 mails."


def test_a_password_reset_that_is_put_off_waits_and_a_refused_one_is_logged(owner, mailbox, caplog):
    accounts.set_email(owner, "owner@example.org")
    accounts.request_reset("owner@example.org", "http://testserver")
    mailbox.put_off.add("owner@example.org")
    assert run_jobs(until=5).is_put_off
    mailbox.refused.add("owner@example.org")
    assert run_jobs().state == "failed"
    assert "550 No such mailbox" in caplog.text
