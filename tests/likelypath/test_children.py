"""Jobs in real child processes, which work on the suite's own database."""

import os
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from urllib.parse import urlsplit

import psutil
import pytest
from django.conf import settings
from django.db import connection

from likelypath import isolation
from likelypath.models import Job
from likelypath.services import jobs, turns, workers
from likelypath.services.studies import create_study
from tests.processes.rigged import tasks
from tests.support import EXAMPLES, wait_for

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture(autouse=True)
def children(monkeypatch):
    name = connection.settings_dict["NAME"]
    url = f"sqlite:///{name}"
    if connection.vendor == "postgresql":
        url = urlsplit(os.environ["DATABASE_URL"])._replace(path=f"/{name}").geturl()
    monkeypatch.setenv("DATABASE_URL", url)
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "tests.processes.rigged.settings")
    yield
    isolation.end_idle_children()
    (settings.HOME / "release").unlink(missing_ok=True)


@pytest.fixture
def in_a_thread():
    def take_jobs(queue):
        try:
            workers.take_jobs(queue)
        finally:
            connection.close()

    with ThreadPoolExecutor() as pool:
        yield lambda queue: pool.submit(take_jobs, queue)
        for job in Job.objects.order_by("-pk"):
            jobs.cancel(job)


def states():
    return list(Job.objects.order_by("pk").values_list("state", flat=True))


def test_a_cancel_ends_a_job_that_never_looks_up_and_holds_the_lock(empty_study, in_a_thread):
    job = jobs.enqueue(tasks.SPIN, empty_study)
    worker, sign = in_a_thread("default"), settings.HOME / f"spinning-{job.pk}"
    child = int(wait_for(lambda: sign.exists() and sign.read_text()))
    sign.unlink()
    assert jobs.cancel(Job.objects.get())
    worker.result(20)
    assert (states(), psutil.pid_exists(child)) == (["cancelled"], False)
    assert not empty_study.audit_entries.filter(action="Spun").exists()
    assert not list(settings.HOME.glob("stop-*"))


@pytest.mark.own_database
@pytest.mark.parametrize(
    ("limit", "value", "kind", "message"),
    [
        ("ANALYSIS_SECONDS", "1", tasks.SPIN, "limit of 1 seconds"),
        ("ANALYSIS_MB", "150", tasks.HOARD, "limit of 150 MB"),
    ],
)
def test_a_job_past_a_limit_fails_with_the_reason_and_the_next_one_runs(
    empty_study, admin, monkeypatch, limit, value, kind, message
):
    job = jobs.enqueue(kind, empty_study)
    with monkeypatch.context() as patch:
        patch.setenv(f"LIKELYPATH_MAX_{limit}", value)
        workers.take_jobs("default")
    (settings.HOME / f"spinning-{job.pk}").unlink(missing_ok=True)
    assert message in Job.objects.get().error
    isolation.end_idle_children()
    with (EXAMPLES / "lng" / "questionnaire.csv").open("rb") as file:
        admin.post(empty_study.url("import-questions"), {"file": file})
    workers.take_jobs("default")
    assert (states(), empty_study.questionnaire.questions.count()) == (["failed", "done"], 41)


@pytest.mark.own_database
def test_a_job_that_always_crashes_its_process_fails_after_three_attempts(empty_study):
    job = jobs.enqueue(tasks.CRASH, empty_study)
    workers.take_jobs("default")
    job.refresh_from_db()
    assert (job.state, job.attempts, "each of 3 attempts" in job.error) == ("failed", 3, True)


def test_one_study_never_takes_the_last_thread_and_slow_jobs_keep_their_leases(
    empty_study, owner, in_a_thread, monkeypatch
):
    monkeypatch.setattr(turns, "LEASE", timedelta(seconds=0.4))
    for _ in range(4):
        jobs.enqueue(tasks.HOLD, empty_study)
    threads = [in_a_thread("analyses") for _ in range(3)]
    wait_for(lambda: any(thread.done() for thread in threads))
    assert states() == ["running", "running", "queued", "queued"]
    jobs.enqueue(tasks.HOLD, create_study(owner, "Another"))
    threads.append(in_a_thread("analyses"))
    wait_for(lambda: states()[-1] == "running")
    lease = Job.objects.earliest("pk").lease_until
    wait_for(lambda: Job.objects.earliest("pk").lease_until > lease)
    (settings.HOME / "release").touch()
    for thread in threads:
        thread.result(60)
    assert states() == ["done"] * 5
