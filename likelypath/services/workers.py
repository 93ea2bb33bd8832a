"""Celery workers and the sweep, as threads. Each job itself runs in a child process."""

import logging
import socket
import threading
import time
from collections import Counter
from collections.abc import Collection

from django.db import InterfaceError, OperationalError, connection
from django.db.models import Count
from django.utils import timezone

from likelypath import isolation
from likelypath.celery import QUEUES, make_app
from likelypath.errors import InputError
from likelypath.models import Job
from likelypath.services import broker, jobs, running, turns

logger = logging.getLogger(__name__)

SWEEP_SECONDS = 0.5

# The jobs that this process has claimed, and a lock that makes its threads claim one by one.
_in_hand: list[Job] = []
_claiming = threading.Lock()


def start_workers(queues: Collection[str] = tuple(QUEUES)) -> list[threading.Thread]:
    """One worker for each queue, and the sweep. They end with the process."""
    threads = [threading.Thread(target=_sweep_forever, args=(queues,), name="sweep", daemon=True)]
    for queue in queues:
        worker = make_app([queue]).WorkController(
            hostname=f"{queue}@{socket.gethostname()}",
            pool_cls="threads",
            concurrency=QUEUES[queue],
            use_eventloop=False,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        )
        threads.append(threading.Thread(target=worker.start, name=queue, daemon=True))
    for thread in threads:
        thread.start()
    return threads


def take_jobs(queue: str) -> None:
    """Run the queue's jobs, one after another, until none is left for this thread."""
    while job := _claim_next(queue):
        try:
            supervise(job)
        finally:
            _in_hand.remove(job)


def _claim_next(queue: str) -> Job | None:
    """No study gets the last of a queue's threads, so that another can always start."""
    with _claiming:
        held = Counter(turns.Party.of(job.study_id, job.user_id) for job in _in_hand_for(queue))
        full = [party for party, count in held.items() if count >= QUEUES[queue] - 1]
        job = turns.claim_next(queue, full)
        if job:
            _in_hand.append(job)
        return job


def _in_hand_for(queue: str) -> list[Job]:
    return [job for job in _in_hand.copy() if job.queue == queue]


def supervise(job: Job) -> None:
    """Run a claimed job in a child process, and end that on a cancel or at a limit."""
    run, done = running.Run(job), threading.Event()

    def check() -> None:
        if jobs.stop_sign(job).exists():
            raise running.ClaimLost
        run.check()

    threading.Thread(target=_renew_lease, args=(run, done), daemon=True).start()
    is_one_of_several = sum(other.study_id == job.study_id for other in _in_hand.copy()) > 1
    try:
        isolation.run_isolated(running.perform, (job.pk, job.claim), check, is_one_of_several)
    except running.ClaimLost:
        pass
    except isolation.ChildStopped:
        logger.error("The process of job %s stopped early.", job.pk)
        turns.take_back(run.row)
    except InputError as error:
        jobs.end(run.row, Job.State.FAILED, error=str(error))
    finally:
        done.set()


def _renew_lease(run: running.Run, done: threading.Event) -> None:
    while not done.wait(turns.LEASE.total_seconds() / 4):
        try:
            run.row.update(lease_until=timezone.now() + turns.LEASE)
        except (OperationalError, InterfaceError):
            logger.warning("The lease on job %s could not be renewed.", run.job.pk)
        finally:
            connection.close()


def sweep(queues: Collection[str] = tuple(QUEUES)) -> None:
    """Take back the jobs of dead workers, and wake free threads for whatever is waiting."""
    turns.take_back_expired([job.claim for job in _in_hand.copy() if job.claim])
    waiting = turns.due_jobs().filter(queue__in=queues).values_list("queue")
    for queue, count in waiting.annotate(Count("pk")).order_by():
        free = QUEUES[queue] - len(_in_hand_for(queue))
        for _ in range(min(count, free)):
            if not broker.wake_workers(queue):
                return


def _sweep_forever(queues: Collection[str]) -> None:
    while True:
        try:
            isolation.keep_one_spare()
            sweep(queues)
        except Exception:
            logger.exception("The sweep failed, and will run again.")
            connection.close()
        time.sleep(SWEEP_SECONDS)
