"""Queueing jobs, and making sure that none is forgotten."""

import logging
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from likelypath.celery import app
from likelypath.models import Job, Study, Upload
from likelypath.services import audit
from likelypath.tables.source import Source

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 3
RESEND_AFTER = timedelta(seconds=settings.LEASE_SECONDS)

_TIMEOUT = 2
_REDIS_OPTIONS = {"socket_timeout": _TIMEOUT, "socket_connect_timeout": _TIMEOUT, "max_retries": 0}


@dataclass(frozen=True)
class JobKind:
    """``task`` is the Celery task's name. ``delay`` is how many seconds a new job waits."""

    task: str
    title: str
    queue: str = "default"
    delay: float = 0

    def jobs(self, study: Study) -> QuerySet[Job]:
        return study.jobs.filter(task=self.task).order_by("-id")


@transaction.atomic
def enqueue(
    kind: JobKind,
    study: Study | None,
    user: User | None = None,
    parameters: Mapping[str, object] | None = None,
    files: Mapping[str, Source] | None = None,
    origin: str = "",
) -> Job:
    job = Job.objects.create(
        study=study,
        user=user,
        task=kind.task,
        queue=kind.queue,
        title=kind.title,
        parameters=parameters or {},
        origin=origin,
    )
    for key, source in (files or {}).items():
        Upload.objects.create(job=job, key=key, name=source.name[-255:], content=source.content)
    transaction.on_commit(partial(publish, job, kind.delay), robust=True)
    return job


def enqueue_once(kind: JobKind, study: Study) -> None:
    """Queue a job unless one is waiting, which will then see the caller's changes.

    The UPDATE locks the waiting row, so no worker can claim it before the caller commits.
    """
    if not kind.jobs(study).filter(state=Job.State.QUEUED).update(step=""):
        enqueue(kind, study)


def ask_broker(action: Callable[[Any], object], seconds: float = 1) -> str:
    """Call ``action`` with a connection to the broker. Gives what went wrong, or "".

    It runs in a thread, because the client's own retries would add up to far more than its
    timeout while Redis is frozen.
    """
    outcome = ["It did not answer in time."]

    def attempt() -> None:
        options = _REDIS_OPTIONS if settings.REDIS_URL else {}
        try:
            with app.connection_for_write(
                connect_timeout=_TIMEOUT, transport_options=options
            ) as broker:
                action(broker)
            outcome.append("")
        except Exception as error:  # Each transport has error classes of its own.
            outcome.append(str(error) or type(error).__name__)

    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    thread.join(seconds)
    return outcome[-1]


def publish(job: Job, delay: float = 0) -> bool:
    """Wake a worker. If the broker is away the job stays queued, and the sweep sends it."""
    options = {
        "queue": job.queue,
        "countdown": delay or None,
        "retry": False,
        "ignore_result": True,
    }
    if problem := ask_broker(
        lambda broker: app.send_task(job.task, args=[job.pk], connection=broker, **options)
    ):
        logger.warning("Job %s stays queued, because the broker is away: %s", job.pk, problem)
        return False
    Job.objects.filter(pk=job.pk).update(sent_at=timezone.now())
    return True


@transaction.atomic
def end(jobs: QuerySet[Job], state: Job.State, **fields: Any) -> bool:
    """End those of ``jobs`` that are still active. A worker that runs one loses its claim."""
    active = jobs.filter(state__in=Job.ACTIVE)
    ids = list(active.values_list("pk", flat=True))
    ended = active.update(state=state, claim=None, finished_at=timezone.now(), **fields)
    Upload.objects.filter(job__in=ids).exclude(job__state__in=Job.ACTIVE).only("pk").delete()
    return bool(ended)


@transaction.atomic
def cancel(job: Job) -> bool:
    cancelled = end(Job.objects.filter(pk=job.pk), Job.State.CANCELLED)
    if cancelled:
        audit.record(job.study, f"Cancelled the job “{job.title}”.")
    return cancelled


def sweep(resend_after: timedelta = RESEND_AFTER) -> None:
    """Take back the jobs of dead workers, and send again whatever is still waiting."""
    now = timezone.now()
    expired = Job.objects.filter(state=Job.State.RUNNING, lease_until__lt=now)
    if expired.exists():
        end(
            expired.filter(attempts__gte=MOST_ATTEMPTS),
            Job.State.FAILED,
            error=f"The worker stopped during each of {MOST_ATTEMPTS} attempts at this job. "
            "The server's log may say why.",
        )
        expired.update(state=Job.State.QUEUED, claim=None, sent_at=None, progress=0, step="")
    # A job made a moment ago is being sent by whoever made it.
    unsent = Q(sent_at=None) & (Q(attempts__gt=0) | Q(created_at__lte=now - resend_after / 10))
    for job in Job.objects.filter(unsent | Q(sent_at__lte=now - resend_after), state="queued"):
        if not publish(job):
            break
