"""A job's own work, which takes effect once, however often it is attempted."""

import logging
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import TypedDict

from django.contrib.auth.models import User
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from likelypath import limits
from likelypath.errors import InputError
from likelypath.models import Job, Study
from likelypath.services import audit
from likelypath.services.jobs import JobKind, end
from likelypath.services.locks import unless_busy
from likelypath.tables.source import Source

logger = logging.getLogger(__name__)

_REPORT_SECONDS = 0.25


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
    """The job was cancelled, or is no longer this run's, so this run must leave nothing more."""


class Run:
    """One worker's attempt at a job."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self._step, self._next_report = "", 0.0

    @property
    def study(self) -> Study:
        assert self.job.study is not None
        return self.job.study

    @property
    def user(self) -> User:
        if self.job.user is None:
            raise InputError("The account that asked for this has been deleted.")
        return self.job.user

    @property
    def row(self) -> QuerySet[Job]:
        """The job's row, for as long as it is this run's."""
        return Job.objects.filter(pk=self.job.pk, state=Job.State.RUNNING, claim=self.job.claim)

    def file(self, key: str) -> Source | None:
        pieces = list(self.job.uploads.filter(key=key).order_by("pk"))
        self.check()
        if not pieces:
            return None
        given = self.job.parameters
        return Source(
            pieces[0].name,
            b"".join(piece.content for piece in pieces),
            sheet=given.get("sheet", "") if key == "file" else "",
            encoding=given.get("encoding", ""),
        )

    def main_file(self) -> Source:
        source = self.file("file")
        assert source is not None
        return source

    def check(self) -> None:
        if not self.row.exists():
            raise ClaimLost

    def report(self, progress: float, step: str) -> None:
        """For the job's page, which looks about twice a second."""
        if step == self._step and time.monotonic() < self._next_report:
            return
        self._step = step
        self._next_report = time.monotonic() + _REPORT_SECONDS
        with unless_busy():
            self.row.update(progress=progress, step=step)
        self.check()

    def give_way(self, seconds: float = 0, progress: float = 0) -> None:
        """Go back to the queue, to run again from the start. It counts as no attempt."""
        due_at = timezone.now() + timedelta(seconds=seconds)
        self.row.update(
            state=Job.State.QUEUED, claim=None, attempts=0, due_at=due_at, progress=progress
        )
        raise ClaimLost

    @contextmanager
    def finishing(self) -> Iterator[JobResult]:
        """Store the job's effects inside this. They commit together with its end, or not at all.

        It gives the job's result to fill in. On SQLite nobody else can write meanwhile, so do
        the reading and the computing before.
        """
        result = JobResult()
        with transaction.atomic():
            yield result
            if not end(self.row, Job.State.DONE, progress=1, step="", result=result):
                raise ClaimLost

    def join(self, study: Study) -> None:
        """List the job under the study that it has made. Do it last: it holds up a cancel."""
        self.row.update(study=study)


Work = Callable[[Run], None]

_WORK: dict[str, Work] = {}


def job_task(kind: JobKind) -> Callable[[Work], Work]:
    """Make a function of a ``Run`` the work of ``kind``. Put it in an app's ``tasks`` module."""

    def register(work: Work) -> Work:
        _WORK[kind.task] = work
        return work

    return register


def perform(job_id: int, claim: uuid.UUID) -> None:
    """Do a claimed job's work in this process."""
    try:
        job = Job.objects.select_related("study", "user").filter(pk=job_id, claim=claim).first()
        if job:
            _attempt(Run(job))
    except (OperationalError, InterfaceError):
        logger.exception("Job %s lost the database. It will run again when its lease ends.", job_id)
    finally:
        if not connection.in_atomic_block:
            connection.close()


def _attempt(run: Run) -> None:
    job = run.job
    try:
        with audit.acting_as(lambda: job.user.username if job.user else ""):
            _WORK[job.task](run)
    except ClaimLost:
        pass
    except InputError as error:
        end(run.row, Job.State.FAILED, error=str(error))
    except MemoryError:
        end(run.row, Job.State.FAILED, error=str(limits.ANALYSIS_MB.exceeded()))
    except (OperationalError, InterfaceError):
        raise
    except Exception:
        logger.exception("Job %s failed.", job.pk)
        fault = "A fault in Likelypath stopped this job. The server's log has the details."
        end(run.row, Job.State.FAILED, error=fault)
