"""Functions that ``Installation.call`` runs on an installation's own data."""

from django.conf import settings
from django.contrib.auth.models import User
from django.core.mail import send_mail
from django.db import connection
from django.test import Client

from likelypath.models import AuditEntry, Job, Study
from likelypath.services import accounts, backups, broker, jobs, studies
from likelypath.tables.source import Source
from surveys.models import Invitation, Response
from surveys.services import answering, invitations, questionnaires, questions
from tests.processes.rigged import tasks
from tests.support import EXAMPLES


def set_up():
    """An owner, and the LNG questionnaire with its open link on."""
    backups.migrate()
    owner, client = User.objects.create_user("owner"), Client()
    client.force_login(owner)
    questionnaire = studies.create_study(owner, "LNG bunkering").questionnaire
    table = Source("questions.csv", (EXAMPLES / "lng" / "questionnaire.csv").read_bytes())
    questions.import_questions(questionnaire, None, table)
    questionnaires.set_state(questionnaire, "open")
    invitations.set_open_link(questionnaire, enabled=True)
    questionnaire.refresh_from_db()
    return {
        "token": accounts.create_api_token(owner, "Tests"),
        "session": client.cookies[settings.SESSION_COOKIE_NAME].value,
        "open_link": f"/r/{questionnaire.open_token}/",
        "keys": [f"q{question.slot}" for question in questionnaire.ordered_questions()],
    }


def enqueue(kind, count=1):
    return [jobs.enqueue(getattr(tasks, kind), Study.objects.get()).pk for _ in range(count)]


def stored():
    """Each link's answers, who has submitted, and what the jobs have done."""
    if connection.vendor == "sqlite":
        assert connection.cursor().execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    tokens = dict(Invitation.objects.values_list("expert", "token"))
    answers, submitted = {}, []
    for response in Response.objects.filter(expert__in=tokens):
        keys = (f"q{slot}" for slot in range(len(response.answers)))
        values = {key: answering.value_of(response, key) for key in keys}
        answers[tokens[response.expert_id]] = {k: value for k, value in values.items() if value}
        if response.submitted_at:
            submitted.append(tokens[response.expert_id])
    held = AuditEntry.objects.filter(action__startswith="Held").values_list("action", flat=True)
    return {
        "answers": answers,
        "submitted": submitted,
        "held": sorted(int(action.split()[1]) for action in held),
        "attempts": dict(Job.objects.values_list("pk", "attempts")),
    }


def mail(address):
    return send_mail("Test", "Test", None, [address])


def broker_problem():
    return broker.ask_broker(lambda connection: connection.default_channel.client.ping(), 30)
