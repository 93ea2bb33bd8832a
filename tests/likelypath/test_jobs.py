from datetime import timedelta

import psutil
import pytest
from django.utils import timezone

from likelypath.errors import InputError
from likelypath.models import Job, Study, Upload
from likelypath.services import jobs, running
from tests.likelypath import slow
from tests.support import at_once, source, wait_for

KIND = jobs.JobKind("tests.nothing", "Test")


@pytest.fixture
def job(empty_study):
    return jobs.enqueue(KIND, empty_study, files={"file": source("private")})


@pytest.fixture
def published(monkeypatch):
    sent = []
    monkeypatch.setattr(jobs.app, "send_task", lambda name, args, **options: sent.append(args))
    return sent


def add_study(run):
    with run.finishing():
        Study.objects.create(title="Effect")


def effects():
    return Study.objects.filter(title="Effect").count()


def execute(job, work):
    running.execute(job.pk, work)
    job.refresh_from_db()


def test_a_job_is_published_on_commit_with_only_its_id(
    empty_study, published, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        job = jobs.enqueue(KIND, empty_study, parameters={"a": 1})
        assert published == []
    assert published == [[job.pk]]


@pytest.mark.django_db(transaction=True)
def test_a_job_delivered_to_many_workers_runs_once(job):
    at_once(*[lambda: running.execute(job.pk, add_study)] * 4)
    execute(job, add_study)
    assert (effects(), job.state, job.attempts, Upload.objects.count()) == (1, "done", 1, 0)


def test_a_cancelled_job_leaves_nothing(job):
    execute(job, lambda run: (jobs.cancel(job), add_study(run)))
    assert (effects(), job.state, Upload.objects.count()) == (0, "cancelled", 0)


def test_a_worker_that_lost_its_lease_leaves_nothing(job, published):
    def overtaken(run):
        Job.objects.update(lease_until=timezone.now() - timedelta(seconds=1))
        jobs.sweep()
        running.execute(job.pk, add_study)
        add_study(run)

    execute(job, overtaken)
    assert (effects(), job.state, job.attempts, published) == (1, "done", 2, [[job.pk]])


@pytest.mark.django_db(transaction=True)
def test_a_slow_job_renews_its_lease(job, monkeypatch):
    monkeypatch.setattr(running, "LEASE", timedelta(seconds=0.2))

    def work(run):
        wait_for(lambda: Job.objects.get().lease_until > run.job.lease_until)
        add_study(run)

    execute(job, work)
    assert job.state == "done"


def test_a_job_whose_worker_always_dies_fails_after_three_attempts(job, published):
    def die(run):
        Job.objects.update(lease_until=timezone.now() - timedelta(seconds=1))

    for _ in range(5):
        execute(job, die)
        jobs.sweep()
    assert (job.state, job.attempts, len(published)) == ("failed", 3, 2)


def test_a_failed_publish_leaves_the_job_for_the_sweep(job, monkeypatch, published):
    with monkeypatch.context() as patch:
        patch.setattr(jobs.app, "send_task", lambda *arguments, **options: 1 / 0)
        assert not jobs.publish(job)
    Job.objects.update(created_at=timezone.now() - timedelta(seconds=5))
    jobs.sweep()
    jobs.sweep()
    assert published == [[job.pk]]


def test_bad_input_fails_the_job_and_undoes_its_writes(job):
    def work(run):
        with run.finishing():
            Study.objects.create(title="Effect")
            raise InputError("Row 2 is wrong.")

    execute(job, work)
    assert (effects(), job.state, job.error, Upload.objects.count()) == (
        0,
        "failed",
        "Row 2 is wrong.",
        0,
    )


def test_cancelling_ends_the_child_process(job):
    seen = []

    def work(run):
        def report(progress, step):
            seen.append(int(step))
            jobs.cancel(job)

        run.report = report
        run.isolated(slow.sleep, 600)

    execute(job, work)
    assert job.state == "cancelled"
    assert not psutil.pid_exists(seen[0])


@pytest.mark.parametrize(
    ("limit", "value", "function", "message"),
    [
        ("ANALYSIS_SECONDS", "1", slow.sleep, "limit of 1 seconds"),
        ("ANALYSIS_MB", "150", slow.hoard, "limit of 150 MB"),
    ],
)
def test_an_analysis_past_a_limit_fails_with_the_reason(
    job, monkeypatch, limit, value, function, message
):
    monkeypatch.setenv(f"LIKELYPATH_MAX_{limit}", value)
    execute(job, lambda run: run.isolated(function, 300))
    assert job.state == "failed"
    assert message in job.error
