"""Queueing jobs, and ending them."""

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.files import File
from django.db import connection, transaction
from django.db.models import Q, QuerySet, Subquery
from django.utils import timezone

from likelypath import limits
from likelypath.errors import TooMany
from likelypath.models import Job, Study, Upload
from likelypath.services import audit, broker

_PIECE_BYTES = 2 * limits.MEGABYTE


@dataclass(frozen=True)
class JobKind:
    """``task`` names its work, and is stored. ``delay`` is how many seconds a new job waits."""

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
    files: Mapping[str, File] | None = None,
    origin: str = "",
) -> Job:
    """Queue a job that someone asked for. One without a study counts against its user."""
    waiting = study.jobs.all() if study else Job.objects.filter(study=None, user=user)
    limit = limits.QUEUED_JOBS
    if waiting.filter(state=Job.State.QUEUED).count() >= limit.value:
        raise TooMany(
            f"{'This study has' if study else 'You have'} reached the limit of {limit.value:,} "
            f"{limit.unit}. Wait for some to start, cancel some, or raise {limit.variable}."
        )
    job = add_job(kind, study, user, parameters, origin)
    for key, file in (files or {}).items():
        for piece in _pieces(file):
            Upload.objects.create(job=job, key=key, name=(file.name or key)[-255:], content=piece)
    return job


def _pieces(file: File) -> Iterator[bytes]:
    """At least one, so that an empty file is still a file."""
    file.seek(0)
    yield file.read(_PIECE_BYTES)
    while piece := file.read(_PIECE_BYTES):
        yield piece


def add_job(
    kind: JobKind,
    study: Study | None,
    user: User | None = None,
    parameters: Mapping[str, object] | None = None,
    origin: str = "",
) -> Job:
    """Queue a job that follows from something else, however many are waiting."""
    job = Job.objects.create(
        study=study,
        user=user,
        task=kind.task,
        queue=kind.queue,
        title=kind.title,
        parameters=parameters or {},
        origin=origin,
        due_at=timezone.now() + timedelta(seconds=kind.delay),
    )

    # Django names a failed callback in the log, and so itself fails on a partial, which has none.
    def wake() -> None:
        broker.wake_workers(kind.queue)

    if not kind.delay:  # The sweep wakes the workers for a job that falls due later.
        transaction.on_commit(wake, robust=True)
    return job


def enqueue_once(kind: JobKind, study: Study) -> None:
    """Queue a job unless one is waiting, which will then see the caller's changes.

    The UPDATE locks the waiting row, so no worker can claim it before the caller commits.
    """
    if not kind.jobs(study).filter(state=Job.State.QUEUED).update(step=""):
        add_job(kind, study)


@transaction.atomic
def end(jobs: QuerySet[Job], state: Job.State, **fields: Any) -> bool:
    """End those of ``jobs`` that are still active. A worker that runs one loses its claim."""
    active = jobs.filter(state__in=Job.ACTIVE)
    ids = list(active.values_list("pk", flat=True))
    ended = active.update(state=state, claim=None, finished_at=timezone.now(), **fields)
    Upload.objects.filter(job__in=ids).exclude(job__state__in=Job.ACTIVE).only("pk").delete()
    return bool(ended)


def cancel(job: Job) -> bool:
    with _asking_to_stop(job), transaction.atomic():
        cancelled = end(Job.objects.filter(pk=job.pk), Job.State.CANCELLED)
        if cancelled:
            audit.record(job.study, f"Cancelled the job “{job.title}”.")
    return cancelled


def studies_to_come(user: User) -> QuerySet[Job]:
    """The user's jobs that are to make a study, and the last such job if it has just failed."""
    own = Job.objects.filter(study=None, user=user).exclude(queue="mail").order_by("-pk")
    last = Job.objects.filter(user=user).order_by("-pk").values("pk")[:1]
    lately = timezone.now() - timedelta(minutes=15)
    just_failed = Q(pk=Subquery(last), state=Job.State.FAILED, finished_at__gt=lately)
    return own.filter(Q(state__in=Job.ACTIVE) | just_failed)


def stop_sign(job: Job) -> Path:
    """A file that asks the job's worker to stop it, while its row cannot be written."""
    return settings.HOME / f"stop-{job.claim}"


@contextlib.contextmanager
def _asking_to_stop(job: Job) -> Iterator[None]:
    """SQLite has one writer at a time, and that may be the very job that is to be cancelled."""
    if job.claim and connection.vendor == "sqlite":
        with contextlib.suppress(OSError):
            stop_sign(job).touch()
    try:
        yield
    finally:
        stop_sign(job).unlink(missing_ok=True)
