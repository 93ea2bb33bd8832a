"""Mailing links. Each invitee's mail has its own state, so no retry mails anyone twice."""

import contextlib
import smtplib
from typing import NamedTuple

from django.conf import settings
from django.contrib.auth.models import User
from django.core import mail
from django.db import transaction
from django.db.models import Q, QuerySet
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext

from likelypath.errors import InputError
from likelypath.models import Job
from likelypath.services import audit
from likelypath.services.jobs import JobKind, enqueue
from likelypath.services.running import Run
from likelypath.tables.reading import clean
from surveys.models import Invitation, Questionnaire
from surveys.services.changes import lock
from surveys.services.invitations import list_invitations
from surveys.wording import translated

SEND_MAIL = JobKind("surveys.send_mail", "Send mail", queue="mail")
AUDIENCES = ("invitation", "reminder", "retry")

Mail = Invitation.Mail
_UNDER_WAY = Q(mail_state__in=(Mail.WAITING, Mail.SENDING))


def _reachable(questionnaire: Questionnaire) -> QuerySet[Invitation]:
    unfinished = list_invitations(questionnaire).filter(Q(submitted=False))
    return unfinished.exclude(email="").exclude(token=None)


def recipients(questionnaire: Questionnaire, audience: str) -> QuerySet[Invitation]:
    """Who would get a mail. Nobody who has finished this round does."""
    free = _reachable(questionnaire).exclude(_UNDER_WAY & Q(mail_job__state__in=Job.ACTIVE))
    failed = Q(mail_state=Mail.FAILED) | _UNDER_WAY
    mailed = Q(mailed_round=questionnaire.round_number)
    chosen = {"invitation": ~mailed, "reminder": mailed | Q(started=True), "retry": failed}
    return free.filter(chosen[audience])


@transaction.atomic
def request_mail(questionnaire: Questionnaire, user: User | None, audience: str, site: str) -> Job:
    lock(questionnaire)
    if not settings.MAIL_ENABLED:
        raise InputError("No mail server is set up. Copy the links and send them yourself.")
    if not questionnaire.is_open:
        raise InputError("The questionnaire is not open. Open it before sending links.")
    study = questionnaire.study
    job = enqueue(SEND_MAIL, study, user, {"site": site}, origin=study.url("panel"))
    kind = {} if audience == "retry" else {"mail_is_reminder": audience == "reminder"}
    chosen = recipients(questionnaire, audience)
    if not (count := chosen.update(mail_state=Mail.WAITING, mail_job=job, mail_error="", **kind)):
        raise InputError("There is nobody to send that to.")
    audit.record(study, f"Queued mail for {count} ({audience}).")
    return job


class Delivery(NamedTuple):
    sent: int
    failed: int


def send_waiting_mail(run: Run) -> Delivery:
    """How many of the job's mails were sent, and how many failed."""
    questionnaire = run.study.questionnaire
    own = Invitation.objects.filter(mail_job=run.job)
    unsure = "The worker stopped while sending this, so it may have arrived."
    own.filter(mail_state=Mail.SENDING).update(mail_state=Mail.FAILED, mail_error=unsure)
    waiting = own.filter(mail_state=Mail.WAITING)
    ids = list(waiting.order_by("pk").values_list("pk", flat=True))
    server = mail.get_connection()
    for done, pk in enumerate(ids):
        run.report(done / len(ids), f"Sending mail {done + 1} of {len(ids)}")
        try:
            server.open()
        except OSError as error:
            reason = f"The mail server cannot be reached: {_explain(error)}"
            waiting.update(mail_state=Mail.FAILED, mail_error=reason)
            break
        # They may have finished, or lost their link, since the job was queued.
        invitation = _reachable(questionnaire).filter(pk=pk).first()
        state = Mail.SENDING if invitation else ""
        if not waiting.filter(pk=pk).update(mail_state=state) or not invitation:
            continue
        sending = own.filter(pk=pk, mail_state=Mail.SENDING)
        try:
            server.send_messages([_compose(questionnaire, invitation, run.job.parameters["site"])])
        except (OSError, ValueError) as error:
            sending.update(mail_state=Mail.FAILED, mail_error=_explain(error))
            with contextlib.suppress(OSError):
                server.close()
        else:
            sending.update(mail_state=Mail.SENT, mailed_round=questionnaire.round_number)
    with contextlib.suppress(OSError):
        server.close()
    return Delivery(
        own.filter(mail_state=Mail.SENT).count(), own.filter(mail_state=Mail.FAILED).count()
    )


def _explain(error: Exception) -> str:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, reply = next(iter(error.recipients.values()))
        return clean(f"The address was refused: {code} {reply.decode(errors='replace')}")
    return clean(str(error) or type(error).__name__)


def _compose(questionnaire: Questionnaire, invitation: Invitation, site: str) -> mail.EmailMessage:
    with translation.override(invitation.language or settings.LANGUAGE_CODE):
        title = translated(questionnaire.study.title, questionnaire.title_zh)
        if invitation.mail_is_reminder:
            subject = gettext("Reminder: %(title)s")
        else:
            subject = gettext("Your expert judgement is requested: %(title)s")
        context = {
            "title": title,
            "invitation": invitation,
            "questionnaire": questionnaire,
            "link": site + invitation.path,
        }
        body = render_to_string("surveys/mail.txt", context)
    # A mail program would decode a title of the form =?…?= into other text.
    subject = clean(subject % {"title": title}).replace("=?", "= ?")
    return mail.EmailMessage(subject, body, to=[invitation.email])
