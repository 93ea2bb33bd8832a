from django.db import transaction

from elicitation.files.observed import read_observed
from elicitation.services import comparison_imports, counting, datasets, rate_sets
from likelypath.errors import InputError
from likelypath.services.running import Run, job_task
from likelypath.services.studies import importing_study
from likelypath.text import unmarked


@job_task(rate_sets.COMPUTE_RATES)
def compute_rates(run: Run) -> None:
    run.report(0.2, "Pooling the experts' judgements")
    rate_set = rate_sets.prepare_rate_set(run.study)
    with run.finishing() as result:
        if rate_set:
            rate_sets.store_rate_set(rate_set)
        result["url"] = run.study.url("rates")


@job_task(rate_sets.COMPUTE_VARIANT)
def compute_variant(run: Run) -> None:
    study = run.study
    variant = rate_sets.prepare_rate_set(study, run.job.parameters)
    if variant is None:
        raise InputError("No response counts in that round, so there are no rates.")
    with run.finishing() as result:
        result["url"] = f"{study.url('compare')}?second={rate_sets.store_rate_set(variant).number}"


@job_task(comparison_imports.READ_COMPARISONS)
def read_comparisons(run: Run) -> None:
    staged = comparison_imports.read_upload(run)
    with transaction.atomic():
        with run.finishing():
            comparison_imports.discard(run.study)
        comparison_imports.stage(run, staged)


@job_task(comparison_imports.IMPORT_COMPARISONS)
def import_comparisons(run: Run) -> None:
    waiting = comparison_imports.waiting_import(run.study)
    if waiting is None or waiting.job_id != run.job.parameters["reading"]:
        raise InputError(comparison_imports.GONE)
    with run.finishing() as result:
        comparison_imports.commit_waiting(run.study, run.job.user, waiting)
        result["url"] = run.study.url("responses")
        result["message"] = comparison_imports.summary(waiting.staged)


@job_task(comparison_imports.IMPORT_UNREVIEWED)
def import_unreviewed_comparisons(run: Run) -> None:
    try:
        _read_and_import(run)
    except comparison_imports.Overtaken:
        run.give_way()


def _read_and_import(run: Run) -> None:
    staged = comparison_imports.read_upload(run)
    with run.finishing() as result:
        comparison_imports.commit_import(run.study.questionnaire, run.job.user, staged)
        result["url"] = run.study.url("responses")
        result["imported"] = len(staged["responses"])
        result["message"] = comparison_imports.summary(staged)
        result["warnings"] = comparison_imports.warnings_in_full(staged)


@job_task(datasets.PUBLISH)
def publish_dataset(run: Run) -> None:
    datasets.publish(run)


@job_task(datasets.IMPORT_DATASET)
def import_dataset(run: Run) -> None:
    run.report(0.2, "Verifying the dataset")
    dataset = datasets.open_dataset(run.main_file())
    with run.finishing() as result:
        result["message"] = datasets.import_dataset(run.study, run.job.user, dataset)


@job_task(datasets.EXTEND_DATASET)
def extend_dataset(run: Run) -> None:
    run.report(0.2, "Verifying the dataset")
    dataset = datasets.open_dataset(datasets.published_zip(run.job.parameters["version"]))
    with run.finishing() as result:
        title = f"{dataset.manifest.metadata.title[:185]} (extended)"
        with importing_study(run.user, title) as study:
            result["message"] = datasets.import_dataset(study, run.user, dataset)
        run.join(study)
        result["url"] = study.get_absolute_url()


@job_task(counting.IMPORT_COUNTS)
def import_counts(run: Run) -> None:
    notes: list[str] = []
    table = read_observed(run.main_file(), notes)
    with run.finishing() as result:
        logged = counting.import_counts(run.study, run.job.user, table)
        result["url"] = run.study.url("observations")
        result["imported"] = len(logged.added)
        result["message"] = logged.message
        result["warnings"] = unmarked(notes) + logged.warnings
