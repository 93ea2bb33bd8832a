"""Whether the site's services answer, and whether it can still store anything."""

import shutil
import tempfile
from pathlib import Path
from typing import TypedDict

from django.conf import settings
from django.db import Error, connection, transaction
from django.db.models import Min
from django.utils import timezone

from likelypath.limits import MEGABYTE
from likelypath.models import Attempt
from likelypath.services.broker import ask_broker
from likelypath.services.locks import unless_busy
from likelypath.services.turns import due_jobs

_FULL, _LOW = 5 * MEGABYTE, 200 * MEGABYTE


class Health(TypedDict):
    status: str
    database: str
    broker: str
    disk: str
    oldest_queued_job_seconds: float | None


def check_health() -> Health:
    """Without the broker the site is only degraded: it takes answers, and their jobs wait."""
    broker = "embedded"
    if settings.REDIS_URL:
        problem = ask_broker(lambda connection: connection.default_channel.client.ping(), 3)
        broker = "down" if problem else "ok"
    disk, waited = _disk(), None
    try:
        if oldest := due_jobs().aggregate(at=Min("due_at"))["at"]:
            waited = round((timezone.now() - oldest).total_seconds(), 1)
        database = "ok" if _takes_a_write() else "read-only"
    except Error:
        database = "down"
    status = "ok"
    if database != "ok" or disk == "full":
        status = "down"
    elif broker == "down" or disk == "low":
        status = "degraded"
    return Health(
        status=status, database=database, broker=broker, disk=disk, oldest_queued_job_seconds=waited
    )


def _disk() -> str:
    """The worst of the folders that the site writes to."""
    try:
        folders = {settings.HOME, Path(tempfile.gettempdir())}
        if connection.vendor == "sqlite":
            folders.add(Path(connection.settings_dict["NAME"]).resolve().parent)
        free = min(shutil.disk_usage(folder).free for folder in folders)
        with tempfile.TemporaryFile() as probe:  # A quota does not show as a lack of space.
            probe.write(bytes(MEGABYTE // 4))
    except OSError:
        return "full"
    if free < _FULL:
        return "full"
    return "low" if free < _LOW else "ok"


def _takes_a_write() -> bool:
    """The database's own disk may be elsewhere, so only a committed write tells."""
    try:
        with unless_busy(), transaction.atomic():
            Attempt.objects.create(key="health", expires_at=timezone.now()).delete()
    except Error:
        return False
    return True
