"""Running a job exactly once, however often its message is delivered."""

import logging
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, TypedDict, TypeVar

from celery import shared_task
from django.conf import settings
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from likelypath.errors import InputError
from likelypath.isolation import run_isolated
from likelypath.models import Job, Study
from likelypath.services import audit
from likelypath.services.jobs import JobKind, end
from likelypath.tables.source import Source

logger = logging.getLogger(__name__)

LEASE = timedelta(seconds=settings.LEASE_SECONDS)

T = TypeVar("T")


class JobResult(TypedDict, total=False):
    """``url`` is the page to go on to. The API gives all of it."""

    url: str
    message: str
    warnings: list[str]
    # Of an import of responses: how many rows count, and by row why others do not.
    imported: int
    left_out: dict[int, str]
    # The numbers of what was made.
    analysis: int
    dataset: int
    version: int


class ClaimLost(Exception):
    """The job was cancelled or given to another worker, so this run must leave nothing."""


class Run:
    """One worker's attempt at a job."""

    def __init__(self, job: Job) -> None:
        self.job = job

    @property
    def study(self) -> Study:
        assert self.job.study is not None
        return self.job.study

    @property
    def row(self) -> QuerySet[Job]:
        """The job's row, for as long as it is this run's."""
        return Job.objects.filter(pk=self.job.pk, state=Job.State.RUNNING, claim=self.job.claim)

    def file(self, key: str) -> Source | None:
        upload = self.job.uploads.filter(key=key).first()
        self.check()
        return Source(upload.name, bytes(upload.content)) if upload else None

    def main_file(self) -> Source:
        source = self.file("file")
        assert source is not None
        return source

    def check(self) -> None:
        if not self.row.exists():
            raise ClaimLost

    def report(self, progress: float, step: str) -> None:
        if not self.row.update(progress=progress, step=step):
            raise ClaimLost

    def isolated(self, function: Callable[..., T], *arguments: object) -> T:
        """``function(*arguments, report)`` in a child process, under the limits on an analysis."""
        return run_isolated(function, arguments, self.report, self.check)

    @contextmanager
    def finishing(self) -> Iterator[JobResult]:
        """Store the job's effects inside this. They commit together with its end, or not at all.

        It gives the job's result to fill in.
        """
        result = JobResult()
        with transaction.atomic():
            yield result
            if not end(self.row, Job.State.DONE, progress=1, step="", result=result):
                raise ClaimLost


def job_task(kind: JobKind) -> Callable[[Callable[[Run], None]], Any]:
    """Make a function of a ``Run`` the Celery task for ``kind``."""

    def register(work: Callable[[Run], None]) -> Any:
        def task(job_id: int) -> None:
            try:
                execute(job_id, work)
            finally:
                if not connection.in_atomic_block:
                    connection.close()

        return shared_task(name=kind.task)(task)

    return register


def execute(job_id: int, work: Callable[[Run], None]) -> None:
    claim = uuid.uuid4()
    Job.objects.filter(pk=job_id, state=Job.State.QUEUED).update(
        state=Job.State.RUNNING,
        claim=claim,
        attempts=F("attempts") + 1,
        lease_until=timezone.now() + LEASE,
    )
    job = Job.objects.select_related("study", "user").filter(pk=job_id, claim=claim).first()
    if job is None:
        return
    run = Run(job)
    stop = threading.Event()
    threading.Thread(target=_renew_lease, args=(run, stop), daemon=True).start()
    try:
        with audit.acting_as(lambda: job.user.username if job.user else ""):
            work(run)
    except ClaimLost:
        pass
    except InputError as error:
        end(run.row, Job.State.FAILED, error=str(error))
    except (OperationalError, InterfaceError):
        logger.exception("Job %s lost the database. It will run again when its lease ends.", job_id)
    except Exception:
        logger.exception("Job %s failed.", job_id)
        fault = "A fault in Likelypath stopped this job. The server's log has the details."
        end(run.row, Job.State.FAILED, error=fault)
    finally:
        stop.set()


def _renew_lease(run: Run, stop: threading.Event) -> None:
    while not stop.wait(LEASE.total_seconds() / 4):
        try:
            run.row.update(lease_until=timezone.now() + LEASE)
        except (OperationalError, InterfaceError):
            logger.warning("The lease on job %s could not be renewed.", run.job.pk)
        finally:
            connection.close()
