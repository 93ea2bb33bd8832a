"""Whether the site's services answer."""

from typing import TypedDict

from django.conf import settings
from django.db import Error
from django.db.models import Min
from django.utils import timezone

from likelypath.models import Job
from likelypath.services.jobs import ask_broker


class Health(TypedDict):
    status: str
    database: str
    broker: str
    oldest_queued_job_seconds: float | None


def check_health() -> Health:
    """Without the broker the site is only degraded: it takes answers, and their jobs wait."""
    broker = "embedded"
    if settings.REDIS_URL:
        problem = ask_broker(lambda connection: connection.default_channel.client.ping(), 3)
        broker = "down" if problem else "ok"
    try:
        oldest = Job.objects.filter(state=Job.State.QUEUED).aggregate(at=Min("created_at"))["at"]
    except Error:
        return {
            "status": "down",
            "database": "down",
            "broker": broker,
            "oldest_queued_job_seconds": None,
        }
    waited = round((timezone.now() - oldest).total_seconds(), 1) if oldest else None
    return {
        "status": "degraded" if broker == "down" else "ok",
        "database": "ok",
        "broker": broker,
        "oldest_queued_job_seconds": waited,
    }
