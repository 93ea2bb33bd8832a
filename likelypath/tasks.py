from likelypath.services import accounts, archives
from likelypath.services.running import Run, job_task


@job_task(archives.IMPORT_ARCHIVE)
def import_archive(run: Run) -> None:
    source = run.main_file()
    with run.finishing() as result:
        archives.import_study(run.study, source)
        result["message"] = "The study is imported, with you as its only member."


@job_task(accounts.SEND_RESET)
def send_reset(run: Run) -> None:
    if run.job.user:
        accounts.send_reset(run.job.user, run.job.parameters["site"])
    with run.finishing():
        pass
