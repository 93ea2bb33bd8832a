import os
import signal
import time

from django.conf import settings

from likelypath.services import audit
from likelypath.services.jobs import JobKind
from likelypath.services.running import job_task
from tests.likelypath import slow

HOLD = JobKind("rigged.hold", "Hold", queue="analyses")
CRASH = JobKind("rigged.crash", "Crash")
KILL_WORKER = JobKind("rigged.kill_worker", "Kill the worker")
SPIN = JobKind("rigged.spin", "Spin")
HOARD = JobKind("rigged.hoard", "Hoard")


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


@job_task(KILL_WORKER)
def kill_worker(run):
    os.kill(os.getppid(), signal.SIGKILL)
    time.sleep(60)


@job_task(SPIN)
def spin(run):
    """Never looks up, and holds the database's lock on writing while it spins."""
    with run.finishing():
        audit.record(run.study, "Spun")
        (settings.HOME / f"spinning-{run.job.pk}").write_text(str(os.getpid()))
        while True:
            time.sleep(0.01)


@job_task(HOARD)
def hoard(run):
    slow.hoard(300)
