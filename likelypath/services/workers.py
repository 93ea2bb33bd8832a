"""Celery workers and the sweep, as threads of the calling process."""

import logging
import socket
import threading
import time
from collections.abc import Iterable
from datetime import timedelta

from django.db import connection

from likelypath.celery import QUEUES, make_app
from likelypath.services import jobs

logger = logging.getLogger(__name__)

SWEEP_SECONDS = 3


def start_workers(queues: Iterable[str] = QUEUES) -> list[threading.Thread]:
    """One worker for each queue, and the sweep. They end with the process."""
    threads = [threading.Thread(target=_sweep_forever, name="sweep", daemon=True)]
    for queue in queues:
        # A worker narrows its whole app to its queues, so each needs an app of its own.
        worker = make_app().WorkController(
            hostname=f"{queue}@{socket.gethostname()}",
            queues=[queue],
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


def _sweep_forever() -> None:
    # Messages in memory went with the last process, so the first pass sends everything.
    resend_after = timedelta(0)
    while True:
        try:
            jobs.sweep(resend_after)
            resend_after = jobs.RESEND_AFTER
        except Exception:
            logger.exception("The sweep failed, and will run again.")
            connection.close()
        time.sleep(SWEEP_SECONDS)
