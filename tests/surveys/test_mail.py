"""Mail, against a real SMTP server on this machine."""

import pytest

from likelypath.models import Study
from surveys.models import Invitation
from tests.support import draft, free_port, invite, respond, run_jobs


@pytest.fixture
def send(admin, study):
    def post(audience):
        url = admin.post(study.url("send-mail"), {"audience": audience}).url
        run_jobs()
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
