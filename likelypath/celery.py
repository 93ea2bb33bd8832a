"""The Celery app. The broker only wakes the workers: a job's row is the truth."""

import os
from collections.abc import Iterable

from celery import Celery
from django.conf import settings
from kombu.common import Broadcast

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "likelypath.settings")

# Each queue's number of threads. Slow work has queues of its own, so it holds up nothing else.
QUEUES = {"default": 3, "mail": 2, "analyses": 3}
# The one task. Its argument is a queue, whose jobs it takes in turn.
TAKE_JOBS = "likelypath.take_jobs"


def bell_of(queue: str) -> Broadcast:
    """Every worker of the queue hears it, so a busy one cannot keep a job from a free one."""
    name = f"likelypath.{queue}"
    return Broadcast(name, queue=name, alias=queue, routing_key=queue)


def make_app(queues: Iterable[str] = QUEUES) -> Celery:
    made = Celery("likelypath", broker=settings.REDIS_URL or "memory://", set_as_current=False)
    made.conf.update(
        broker_transport_options={} if settings.REDIS_URL else {"polling_interval": 0.05},
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        task_queues=[bell_of(queue) for queue in queues],
        task_default_queue=next(iter(queues)),
        task_ignore_result=True,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        # Acknowledgements go out only every two seconds, so any limit would stall the queue.
        worker_prefetch_multiplier=0,
    )
    made.autodiscover_tasks(lambda: settings.INSTALLED_APPS)
    return made


app = make_app()
app.set_default()
