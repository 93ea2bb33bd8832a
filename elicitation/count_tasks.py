from elicitation.files.observed import read_observed
from elicitation.services import counting
from likelypath.services.running import Run, job_task


@job_task(counting.IMPORT_COUNTS)
def import_counts(run: Run) -> None:
    notes: list[str] = []
    table = read_observed(run.main_file(), notes)
    with run.finishing() as result:
        logged = counting.import_counts(run.study, run.job.user, table)
        result["url"] = run.study.url("observations")
        result["imported"] = len(logged.added)
        result["message"] = logged.message
        result["warnings"] = [note.removeprefix("Warning: ") for note in notes] + logged.warnings
