"""The Celery app. The broker only wakes a worker: the job's row is the truth."""

import os

from celery import Celery
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "likelypath.settings")

# Each queue's number of threads. Slow work has queues of its own, so it holds up nothing else.
QUEUES = {"default": 2, "mail": 1, "analyses": 2}


def make_app() -> Celery:
    made = Celery("likelypath", broker=settings.REDIS_URL or "memory://", set_as_current=False)
    made.conf.update(
        broker_transport_options={} if settings.REDIS_URL else {"polling_interval": 0.05},
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        task_queues={queue: {"routing_key": queue} for queue in QUEUES},
        task_default_queue="default",
        task_ignore_result=True,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        # The memory transport acknowledges late, so a prefetch limit would stall its queue.
        worker_prefetch_multiplier=1 if settings.REDIS_URL else 0,
    )
    made.autodiscover_tasks(lambda: settings.INSTALLED_APPS)
    return made


app = make_app()
app.set_default()
