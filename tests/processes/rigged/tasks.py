import os
import signal
import time

from django.conf import settings

from likelypath.services import audit
from likelypath.services.jobs import JobKind
from likelypath.services.running import job_task

HOLD = JobKind("rigged.hold", "Hold", queue="analyses")
CRASH = JobKind("rigged.crash", "Crash")


@job_task(HOLD)
def hold(run):
    """Runs until the file ``release`` is in the data folder, and leaves one audit entry."""
    while not (settings.HOME / "release").exists():
        time.sleep(0.05)
    with run.finishing():
        audit.record(run.study, f"Held {run.job.pk}")


@job_task(CRASH)
def crash(run):
    os.kill(os.getpid(), signal.SIGKILL)
