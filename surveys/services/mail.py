"""Mailing links. Each invitee's mail has its own state, so no retry mails anyone twice."""

import contextlib
import time
from dataclasses import replace
from typing import NamedTuple, NotRequired, TypedDict

from django.conf import settings
from django.contrib.auth.models import User
from django.core import mail
from django.core.mail.backends.base import BaseEmailBackend
from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext

from likelypath.errors import InputError
from likelypath.models import Job
from likelypath.services import allowances, audit, jobs, mailing
from likelypath.services.jobs import JobKind, add_job, enqueue
from likelypath.services.running import Run
from likelypath.tables.reading import clean
from likelypath.text import counted
from surveys.models import Invitation, Questionnaire
from surveys.services.changes import lock
from surveys.services.invitations import list_invitations
from surveys.wording import heading

SEND_MAIL = JobKind("surveys.send_mail", "Send mail", queue="mail")
AUDIENCES = ("invitation", "reminder", "retry")
# After this long a job lets others have their turn, so no mailing meets the limit on time.
TURN_SECONDS = 5
_IDS_AN_UPDATE = 500

Mail = Invitation.Mail
_UNDER_WAY = Q(mail_state__in=(Mail.WAITING, Mail.SENDING))
_PUT_OFF = Q(mail_state=Mail.WAITING) & ~Q(mail_error="")
_UNSURE = "The worker stopped while sending this, so it may have arrived."


class Mailing(TypedDict):
    """A job's parameters. ``retries`` counts the jobs before it that got no mail through."""

    site: str
    retries: NotRequired[int]
    warning: NotRequired[str]


def _reachable(questionnaire: Questionnaire) -> QuerySet[Invitation]:
    unfinished = list_invitations(questionnaire).filter(Q(submitted=False))
    return unfinished.exclude(email="").exclude(token=None)


def recipients(questionnaire: Questionnaire, audience: str) -> QuerySet[Invitation]:
    """Who would get a mail. Nobody who has finished this round does."""
    taken = _UNDER_WAY & Q(mail_job__state__in=Job.ACTIVE)
    if audience == "retry":  # The admin need not wait for the next automatic try.
        taken &= ~_PUT_OFF
    failed = Q(mail_state=Mail.FAILED) | _UNDER_WAY
    mailed = Q(mailed_round=questionnaire.round_number)
    chosen = {"invitation": ~mailed, "reminder": mailed | Q(started=True), "retry": failed}
    return _reachable(questionnaire).exclude(taken).filter(chosen[audience])


@transaction.atomic
def request_mail(questionnaire: Questionnaire, user: User, audience: str, site: str) -> Job:
    """Past the user's daily allowance, it mails those who were mailed longest ago, and says so."""
    allowances.MAILS.lock(user)
    lock(questionnaire)
    if not settings.MAIL_ENABLED:
        raise InputError("No mail server is set up. Copy the links and send them yourself.")
    if not questionnaire.is_open:
        raise InputError("The questionnaire is not open. Open it before sending links.")
    longest_ago = (F("mail_job").asc(nulls_first=True), "pk")
    chosen = recipients(questionnaire, audience).order_by(*longest_ago)
    # The ids come first. Just after a long list is added, PostgreSQL still takes the tables for
    # empty, and would plan an update with these joins in a time that grows with the list's cube.
    ids = list(chosen.values_list("pk", flat=True))
    if not (wanted := len(ids)):
        raise InputError("There is nobody to send that to.")
    parameters, allowed = Mailing(site=site), allowances.MAILS.take(user, wanted)
    if allowed < wanted:
        del ids[allowed:]
        parameters["warning"] = (
            f"{counted(wanted - allowed, 'invitee')} got no mail. {allowances.MAILS.describe(user)}"
        )
    study = questionnaire.study
    job = enqueue(SEND_MAIL, study, user, parameters, origin=study.url("panel"))
    kind = {} if audience == "retry" else {"mail_is_reminder": audience == "reminder"}
    for start in range(0, len(ids), _IDS_AN_UPDATE):
        batch = Invitation.objects.filter(pk__in=ids[start : start + _IDS_AN_UPDATE])
        batch.update(mail_state=Mail.WAITING, mail_job=job, mail_error="", **kind)
    idle = SEND_MAIL.jobs(study).filter(state=Job.State.QUEUED, attempts=0, progress=0)
    mailing_jobs = Invitation.objects.filter(_UNDER_WAY, expert__questionnaire=questionnaire)
    # A retry by hand takes over the mails of a later try, which then has nothing to do.
    jobs.end(
        idle.exclude(Exists(mailing_jobs.filter(mail_job=OuterRef("pk")))), Job.State.CANCELLED
    )
    audit.record(study, f"Queued mail for {len(ids)} ({audience}).")
    return job


def send_waiting_mail(run: Run) -> None:
    """Try each of the job's mails once. ``mail_error`` marks one that the server put off."""
    own = Invitation.objects.filter(mail_job=run.job)
    own.filter(mail_state=Mail.SENDING).update(mail_state=Mail.FAILED, mail_error=_UNSURE)
    if not run.job.progress:  # Its first turn.
        own.filter(_PUT_OFF).update(mail_error="")
    untried = own.filter(mail_state=Mail.WAITING, mail_error="")
    ids, total = list(untried.order_by("pk").values_list("pk", flat=True)), own.count()
    server, turn_ends = mail.get_connection(), time.monotonic() + TURN_SECONDS
    try:
        for done, pk in enumerate(ids, start=total - len(ids)):
            run.report(done / total, f"Sending mail {done + 1} of {total}")
            if pk != ids[0] and time.monotonic() > turn_ends:
                run.give_way(progress=done / total)
            try:
                server.open()
            except OSError as error:
                if run.job.user and not mailing.is_temporary(error):
                    allowances.MAILS.give_back(run.job.user, untried.count())
                _note_failure(untried, error, "The mail server cannot be reached. ")
                return
            _send(run, server, pk)
    finally:
        with contextlib.suppress(OSError):
            server.close()


def _send(run: Run, server: BaseEmailBackend, pk: int) -> None:
    questionnaire, row = run.study.questionnaire, Invitation.objects.filter(mail_job=run.job, pk=pk)
    # They may have finished, or lost their link, since the job was queued.
    invitation = _reachable(questionnaire).filter(pk=pk).first() if questionnaire.is_open else None
    state = Mail.SENDING if invitation else ""
    if not row.filter(mail_state=Mail.WAITING).update(mail_state=state) or not invitation:
        return
    sending = row.filter(mail_state=Mail.SENDING)
    try:
        server.send_messages([_compose(questionnaire, invitation, run.job.parameters["site"])])
    except (OSError, ValueError) as error:
        _note_failure(sending, error)
        with contextlib.suppress(OSError):
            server.close()
    else:
        sending.update(mail_state=Mail.SENT, mailed_round=questionnaire.round_number)


def _note_failure(invitations: QuerySet[Invitation], error: Exception, lead: str = "") -> None:
    if mailing.is_temporary(error):
        invitations.update(mail_state=Mail.WAITING, mail_error=mailing.explain(error))
    else:
        invitations.update(mail_state=Mail.FAILED, mail_error=lead + mailing.explain(error))


class Delivery(NamedTuple):
    sent: int
    warnings: list[str]


def conclude(run: Run) -> Delivery:
    """Hand the mails that were put off to a later job, or give up on them."""
    parameters: Mailing = run.job.parameters
    own = Invitation.objects.filter(mail_job=run.job)
    sent, put_off = own.filter(mail_state=Mail.SENT).count(), own.filter(_PUT_OFF)
    retries = 0 if sent else parameters.get("retries", 0)
    warnings = [parameters["warning"]] if "warning" in parameters else []
    if retries >= len(mailing.RETRY_SECONDS):
        put_off.update(mail_state=Mail.FAILED)
    elif count := put_off.count():
        later = replace(SEND_MAIL, title="Send mail again", delay=mailing.RETRY_SECONDS[retries])
        again = Mailing(site=parameters["site"], retries=retries + 1)
        put_off.update(mail_job=add_job(later, run.study, run.job.user, again, run.job.origin))
        warnings.append(
            f"The mail server put off {counted(count, 'mail')}. The next try is in "
            f"{counted(round(later.delay / 60), 'minute')}."
        )
    if failed := own.filter(mail_state=Mail.FAILED).count():
        warnings.append(f"{counted(failed, 'mail')} failed. The list below says why.")
    return Delivery(sent, warnings)


def _compose(questionnaire: Questionnaire, invitation: Invitation, site: str) -> mail.EmailMessage:
    with translation.override(invitation.language or settings.LANGUAGE_CODE):
        title = heading(questionnaire.study.title, questionnaire.title_zh)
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
