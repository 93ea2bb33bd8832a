from pathlib import Path

import pytest
from django.contrib.auth.models import User
from django.db import connection
from django.test.utils import CaptureQueriesContext

from likelypath.services import broker, jobs
from likelypath.services.studies import create_study, set_role
from surveys.methods.panel import Prompt
from surveys.models import Invitation
from surveys.services import mail, panels, questions
from tests.support import draft, invite, respond, run_jobs


def listed():
    return list(Invitation.objects.order_by("pk").values_list("name", "email", "language"))


def test_invitees_are_pasted_or_uploaded_and_never_doubled(admin, study, upload):
    admin.post(study.url("panel"), {"invitees": '"B, A" <a@example.org>\nb@example.org，B\nC'})
    page = upload(
        study.url("panel"), file="Name;E-mail;Language\nA;A@example.org;\n丁;d@example.org;中文\n"
    )
    assert "Added 1 invitee. Already on the list: A@example.org" in page.text
    assert listed() == [
        ("B, A", "a@example.org", ""),
        ("B", "b@example.org", ""),
        ("C", "", ""),
        ("丁", "d@example.org", "zh-hans"),
    ]


def test_a_bad_address_adds_nobody(admin, study):
    page = admin.post(study.url("panel"), {"invitees": "a@example.org\nb@example"})
    assert "Line 2: “b@example” is not an email address" in page.text
    assert listed() == []


def test_without_a_mail_server_the_page_says_so_and_offers_the_links(admin, study):
    invitation = invite(study, "=A")
    page = admin.get(study.url("panel")).text
    assert "No mail server" in page
    assert invitation.path in page
    assert "data:image/png" in admin.get(study.url("invitee", invitation.pk)).text
    assert f"'=A,,http://testserver{invitation.path}" in admin.get(study.url("export-links")).text


def test_counts_and_make_up(study):
    invite(study)
    draft(invite(study))
    respond(study, q0=1, q1=1, **{"b-field": "Academia"})
    respond(study, q0=1, q1=1, **{"b-field": "academia", "b-position": "W"})
    counts = panels.count_panel(study.questionnaire)
    assert (counts["invited"], counts["started"], counts["submitted"]) == (4, 1, 2)
    make_up = {
        title: {label.lower(): n for label, n in groups if n}
        for title, groups in panels.make_up(study.questionnaire)
    }
    assert make_up["Professional field"] == {"academia": 2}
    assert make_up["Professional position"] == {"junior manager": 1, "worker": 1}


def test_an_exclusion_needs_a_reason_is_recorded_and_can_be_undone(admin, study):
    respond(study, q0=1, q1=1)
    response = respond(study, q0=7, q1=7)
    assert "required" in admin.post(study.url("response", response.pk), {"reason": " "}).text
    admin.post(study.url("response", response.pk), {"reason": "A test run"})
    run_jobs()
    admin.post(study.url("restore-response", response.pk))
    run_jobs()
    assert list(study.rate_sets.order_by("number").values_list("experts", flat=True)) == [1, 2]
    assert "Excluded E2, round 1: A test run" in admin.get(study.url("changes")).text


@pytest.mark.django_db(transaction=True)
def test_erasing_identities_keeps_the_answers_and_leaves_no_trace(admin, study, monkeypatch):
    monkeypatch.setattr(broker, "wake_workers", lambda queue: None)
    invitation = invite(study, "Erasable Name", "erasable@example.org")
    respond(study, invitation, q0=1, q1=2)
    admin.post(study.url("erase-identities"))
    assert listed() == [("", "", "")]
    assert admin.get(invitation.path).status_code == 404
    assert panels.load_panel(study.questionnaire)[0].codes.tolist() == [[1, 2, 0]]
    if connection.vendor == "sqlite":
        database = Path(connection.settings_dict["NAME"])
        content = b"".join(path.read_bytes() for path in database.parent.glob(f"{database.name}*"))
        assert b"Valve failure" in content
        assert b"rasable" not in content


@pytest.mark.own_database
def test_list_pages_take_as_many_queries_for_300_rows_as_for_3(admin, owner, study, settings):
    settings.MAIL_ENABLED = owner.is_staff = True
    owner.save()

    def grow(first, last):
        for n in range(first, last):
            respond(study, invite(study, email=f"{n}@example.org"), q0=1, q1=2)
            create_study(owner, f"Study {n}")
            set_role(study, User.objects.create_user(f"member{n}"), 1)
            jobs.add_job(mail.SEND_MAIL, study)
            questions.add_questions(
                study.questionnaire, owner, [Prompt("", "More", f"Section {n}", False)]
            )
        study.jobs.filter(task=mail.SEND_MAIL.task).update(state="done")
        run_jobs()

    def count_queries():
        counts = {}
        pages = ("study", "questionnaire", "panel", "responses", "rates", "changes", "jobs", "team")
        for url in ["/", *map(study.url, pages)]:
            with CaptureQueriesContext(connection) as queries:
                assert admin.get(url).status_code == 200
            counts[url] = len(queries)
        return counts

    grow(0, 3)
    few = count_queries()
    grow(3, 300)
    assert count_queries() == few


def test_an_exclusion_reaches_a_round_that_the_expert_has_already_answered(study):
    invitation = invite(study)
    first = respond(study, invitation, q0=4, q1=5)
    panels.start_round(study.questionnaire)
    respond(study, invitation, q0=2)
    for reason, counted in (("Not an expert in this field", 0), ("", 1)):
        panels.set_exclusion(first, None, reason)
        assert panels.counted_responses(study.questionnaire).count() == counted
