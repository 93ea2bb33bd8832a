"""A job's row: queueing, turns, leases and cancelling. ``test_children.py`` has its process."""

import io
from datetime import timedelta

import pytest
from django.core.files.base import ContentFile, File
from django.utils import timezone

from likelypath.errors import InputError, TooMany
from likelypath.models import Job, Study, Upload
from likelypath.services import accounts, broker, jobs, running, turns, workers
from likelypath.services.studies import create_study
from tests.support import at_once, draft, invite, respond

KIND = jobs.JobKind("tests.nothing", "Test")


@pytest.fixture
def job(empty_study):
    return jobs.enqueue(KIND, empty_study, files={"file": ContentFile(b"private")})


@pytest.fixture
def woken(monkeypatch):
    queues = []
    monkeypatch.setattr(broker.app, "send_task", lambda name, args, **options: queues.extend(args))
    return queues


def add_study(run):
    with run.finishing():
        Study.objects.create(title="Effect")


def effects():
    return Study.objects.filter(title="Effect").count()


def execute(job, work):
    running.job_task(KIND)(work)
    if claimed := turns.claim(job.pk):
        running.perform(job.pk, claimed.claim)
    job.refresh_from_db()


def expire():
    Job.objects.update(lease_until=timezone.now() - timedelta(seconds=1))


def test_the_workers_are_woken_on_commit(empty_study, woken, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        jobs.enqueue(KIND, empty_study, parameters={"a": 1})
        assert woken == []
    assert woken == ["default"]


@pytest.mark.django_db(transaction=True)
def test_what_was_committed_is_answered_even_if_waking_the_workers_raises(
    study, admin, client, monkeypatch, caplog
):
    monkeypatch.setattr(broker, "wake_workers", lambda queue: 1 / 0)
    invitation = invite(study)
    draft(invitation, q0=1, q1=2)
    page = client.post(f"{invitation.path}review/", {"go": "submit"}, follow=True)
    assert "Thank you" in page.text
    file = ContentFile(b"code,label\nX9,Pump\n", "questions.csv")
    assert admin.post(study.url("import-questions"), {"file": file}).status_code == 302
    assert "division by zero" in caplog.text
    assert study.jobs.filter(state="queued").count() == 2


@pytest.mark.django_db(transaction=True)
def test_a_job_that_many_workers_reach_for_runs_once(job):
    claims = at_once(*[lambda: turns.claim_next("default")] * 4)
    assert [claimed.pk for claimed in claims if claimed] == [job.pk]


def test_a_cancelled_job_leaves_nothing(job):
    execute(job, lambda run: (jobs.cancel(job), add_study(run)))
    assert (effects(), job.state, Upload.objects.count()) == (0, "cancelled", 0)


def test_a_worker_that_lost_its_lease_leaves_nothing(job, woken):
    def overtaken(run):
        expire()
        workers.sweep()
        execute(job, add_study)
        add_study(run)

    execute(job, overtaken)
    assert (effects(), job.state, job.attempts, woken) == (1, "done", 2, ["default"])


def test_a_job_whose_worker_always_dies_fails_after_three_attempts(job, woken):
    for _ in range(5):
        execute(job, lambda run: expire())
        workers.sweep()
    assert (job.state, job.attempts, len(woken)) == ("failed", 3, 2)


def test_a_job_that_falls_due_later_is_left_to_the_sweep(empty_study, woken):
    jobs.add_job(jobs.JobKind("tests.later", "Later", delay=60), empty_study)
    workers.sweep()
    assert (woken, turns.claim_next("default")) == ([], None)
    Job.objects.update(due_at=timezone.now())
    workers.sweep()
    assert woken == ["default"]


def test_bad_input_fails_the_job_and_undoes_its_writes(job):
    def work(run):
        with run.finishing():
            Study.objects.create(title="Effect")
            raise InputError("Row 2 is wrong.")

    execute(job, work)
    assert (job.state, job.error) == ("failed", "Row 2 is wrong.")
    assert (effects(), Upload.objects.count()) == (0, 0)


@pytest.mark.parametrize("size", [0, 2_000_000, 4_500_000])
def test_a_file_is_stored_in_pieces_and_read_whole(empty_study, size):
    content = (bytes(range(251)) * 20_000)[:size]
    job = jobs.enqueue(KIND, empty_study, files={"file": File(io.BytesIO(content), "a.csv")})
    assert max(len(piece.content) for piece in job.uploads.all()) <= 2_000_000
    source = running.Run(turns.claim(job.pk)).main_file()
    assert (source.name, source.content == content) == ("a.csv", True)


def test_studies_take_turns_whatever_the_order_of_their_jobs(owner):
    studies = {name: create_study(owner, name) for name in "ABC"}
    for name in "AAAAAABBBC":
        jobs.enqueue(KIND, studies[name])
    jobs.enqueue(KIND, None, owner)
    order = ""
    while job := turns.claim_next("default"):
        order += job.study.title if job.study else "-"
        jobs.end(running.Run(job).row, Job.State.DONE)
    assert order == "ABC-ABABAAA"


def test_the_study_with_fewer_jobs_running_goes_first(owner):
    slow, quick = create_study(owner, "Slow"), create_study(owner, "Quick")
    for study in (slow, slow, quick, quick):
        jobs.enqueue(KIND, study)
    assert turns.claim_next("default").study == slow
    jobs.cancel(turns.claim_next("default"))
    assert turns.claim_next("default").study == quick


def test_a_study_may_queue_only_so_many_jobs_but_its_rates_always_follow(study, owner, client):
    for _ in range(20):
        jobs.enqueue(KIND, study)
    with pytest.raises(TooMany, match=r"20 waiting jobs.*LIKELYPATH_MAX_QUEUED_JOBS"):
        jobs.enqueue(KIND, study)
    reply = client.post(
        f"/api/v1/studies/{study.pk}/questions",
        {"file": ContentFile(b"code,label\nX9,Pump\n", "questions.csv")},
        headers={"Authorization": f"Bearer {accounts.create_api_token(owner, 'Test')}"},
    )
    assert (reply.status_code, Upload.objects.count()) == (429, 0)
    jobs.enqueue(KIND, create_study(owner, "Another"))
    respond(study, q0=1, q1=2)
    assert study.jobs.filter(title="Compute rates").count() == 1


def test_a_finished_job_s_page_loaded_three_times_gives_each_message_once(admin, study):
    job = jobs.enqueue(KIND, study)
    result = {"message": "Added 41 questions.", "warnings": ["One was blank."]}
    Job.objects.filter(pk=job.pk).update(state=Job.State.DONE, result=result)
    for _ in range(2):
        admin.get(job.get_absolute_url())
    page = admin.get(job.get_absolute_url(), follow=True).text
    assert (page.count("Added 41 questions."), page.count("One was blank.")) == (1, 1)
