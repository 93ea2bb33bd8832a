"""Talking to the broker, which may be away or frozen."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from django.conf import settings

from likelypath.celery import TAKE_JOBS, app, bell_of

logger = logging.getLogger(__name__)

_TIMEOUT = 2
_REDIS_OPTIONS = {"socket_timeout": _TIMEOUT, "socket_connect_timeout": _TIMEOUT, "max_retries": 0}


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


def wake_workers(queue: str) -> bool:
    """If the broker is away, jobs stay queued, and a worker's sweep tries again."""

    def send(broker: Any) -> None:
        route = {"queue": queue, "declare": [bell_of(queue).exchange], "connection": broker}
        app.send_task(TAKE_JOBS, [queue], retry=False, ignore_result=True, **route)

    if problem := ask_broker(send):
        logger.warning("Jobs stay queued, because the broker is away: %s", problem)
    return not problem
