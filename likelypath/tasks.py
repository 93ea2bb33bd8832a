from celery import shared_task
from django.db import connection

from likelypath.celery import TAKE_JOBS
from likelypath.services import accounts, archives, workers
from likelypath.services.running import Run, job_task


@shared_task(name=TAKE_JOBS)
def take_jobs(queue: str) -> None:
    try:
        workers.take_jobs(queue)
    finally:
        connection.close()


@job_task(archives.IMPORT_ARCHIVE)
def import_archive(run: Run) -> None:
    run.report(0.1, "Unpacking the archive")
    archive = archives.read_archive(run.main_file())
    run.report(0.4, "Storing the study")
    with run.finishing() as result:
        if run.job.study:  # Release 0.1.0 made the study before it queued the job.
            study = archives.fill_study(run.job.study, archive)
        else:
            study = archives.import_study(archive, run.user)
        run.join(study)
        result["url"] = study.get_absolute_url()
        result["message"] = "The study is imported, with you as its only member."


@job_task(accounts.SEND_RESET)
def send_reset(run: Run) -> None:
    accounts.send_reset(run)
    with run.finishing():
        pass
