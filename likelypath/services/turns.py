"""Whose job is next. Studies take turns, and so do the users whose jobs have no study."""

import uuid
from collections.abc import Collection
from datetime import timedelta
from typing import NamedTuple

from django.conf import settings
from django.db.models import Count, F, Max, Min, Q, QuerySet
from django.utils import timezone

from likelypath.models import Job
from likelypath.services.jobs import end

LEASE = timedelta(seconds=settings.LEASE_SECONDS)
MOST_ATTEMPTS = 3

_REMEMBERED = timedelta(hours=1)


class Party(NamedTuple):
    """Who takes a turn."""

    study: int | None
    user: int | None

    @classmethod
    def of(cls, study: int | None, user: int | None) -> "Party":
        return cls(study, None if study else user)

    def jobs(self) -> QuerySet[Job]:
        if self.study:
            return Job.objects.filter(study=self.study)
        return Job.objects.filter(study=None, user=self.user)


def due_jobs() -> QuerySet[Job]:
    return Job.objects.filter(state=Job.State.QUEUED, due_at__lte=timezone.now())


def claim_next(queue: str, passed_over: Collection[Party] = ()) -> Job | None:
    """The oldest job of the party with the fewest running; of equals, the one served least late."""
    while True:
        firsts: dict[Party, int] = {}
        waiting = due_jobs().filter(queue=queue).values_list("study", "user")
        for study, user, first in waiting.annotate(first=Min("pk")).order_by("first"):
            party = Party.of(study, user)
            if party not in passed_over:
                firsts.setdefault(party, first)
        if not firsts:
            return None
        chosen = next(iter(firsts))
        if len(firsts) > 1:
            chosen = min(firsts, key=lambda party: _service(party, queue))
        if job := claim(firsts[chosen]):
            return job


def _service(party: Party, queue: str) -> tuple[int, float]:
    """How many of its jobs are running, and when the last one started."""
    running = Q(state=Job.State.RUNNING)
    recent = Q(started_at__gte=timezone.now() - _REMEMBERED)
    found = (
        party.jobs()
        .filter(running | recent, queue=queue)
        .aggregate(running=Count("pk", filter=running), last=Max("started_at"))
    )
    return found["running"], found["last"].timestamp() if found["last"] else 0


def claim(job_id: int) -> Job | None:
    """None if another worker was first, or the job has ended."""
    token, now = uuid.uuid4(), timezone.now()
    Job.objects.filter(pk=job_id, state=Job.State.QUEUED).update(
        state=Job.State.RUNNING,
        claim=token,
        attempts=F("attempts") + 1,
        started_at=now,
        lease_until=now + LEASE,
    )
    return Job.objects.filter(pk=job_id, claim=token).first()


def take_back(jobs: QuerySet[Job]) -> None:
    """Queue running jobs again, whose process has gone. After a few attempts they fail."""
    end(
        jobs.filter(attempts__gte=MOST_ATTEMPTS),
        Job.State.FAILED,
        error=f"The worker stopped during each of {MOST_ATTEMPTS} attempts at this job, perhaps "
        "for lack of memory. The server's log may say why.",
    )
    jobs.update(state=Job.State.QUEUED, claim=None, progress=0, step="")


def take_back_expired(alive: Collection[uuid.UUID] = ()) -> None:
    """``alive`` are claims that are known to be in use, even if renewing them was held up."""
    running = Job.objects.filter(state=Job.State.RUNNING).exclude(claim__in=alive)
    expired = running.filter(lease_until__lt=timezone.now())
    if expired.exists():
        take_back(expired)
