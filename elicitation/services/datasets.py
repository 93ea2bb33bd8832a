"""Publishing a rate set, withdrawing it, and starting a study from one."""

from dataclasses import replace
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from elicitation.files.datasets.metadata import Metadata
from elicitation.files.datasets.storage import PREVIEW, dump_metadata, load_metadata
from elicitation.files.datasets.writing import build_dataset
from elicitation.files.snapshots import thaw
from elicitation.models import Dataset, DatasetFile, DatasetVersion, RateSet
from elicitation.services.dataset_contents import (
    check_same_rates,
    check_unchanged,
    contents_of,
    preview_of,
)
from elicitation.services.dataset_imports import import_dataset as import_dataset
from elicitation.services.dataset_imports import open_dataset as open_dataset
from likelypath.errors import InputError
from likelypath.models import Job, Study
from likelypath.services import allowances, audit, sizes
from likelypath.services.jobs import JobKind, enqueue
from likelypath.services.running import Run
from likelypath.services.studies import lock_study
from likelypath.tables.archives import zip_bytes
from likelypath.tables.source import Source
from likelypath.text import fold, listing
from surveys.kinds import COMPARISON

PUBLISH = JobKind("elicitation.publish_dataset", "Publish a dataset", queue="analyses")
IMPORT_DATASET = JobKind("elicitation.import_dataset", "Import a dataset")
EXTEND_DATASET = JobKind("elicitation.extend_dataset", "Start a study from a dataset")

ZIP = "dataset.zip"


def published() -> QuerySet[DatasetVersion]:
    """The versions that this site has published, withdrawn ones too."""
    return DatasetVersion.objects.filter(elsewhere=False)


def versions_of(study: Study) -> QuerySet[DatasetVersion]:
    return DatasetVersion.objects.filter(dataset__study=study).order_by("-number")


def search(words: str) -> QuerySet[DatasetVersion]:
    """The latest public version of each dataset that has all the words."""
    public = published().filter(withdrawal="")
    later = public.filter(dataset=OuterRef("dataset"), number__gt=OuterRef("number"))
    found = public.filter(~Exists(later)).defer("stored_preview", "search_text").order_by("-pk")
    for word in fold(words.replace("\0", "")).split()[:10]:
        found = found.filter(search_text__contains=word)
    return found


def file_names(version: DatasetVersion) -> list[str]:
    return [name for name, _ in version.preview["sizes"]]


def has_dataset(rate_set: RateSet) -> bool:
    """Whether a dataset can hold its kind of question."""
    return rate_set.kind.uses_scale or rate_set.kind is COMPARISON


def needs_unit(rate_set: RateSet) -> bool:
    """Priorities have no unit, and an estimate may have its own."""
    if rate_set.relative:
        return False
    return any(not r.get("unit") and r["rate"] is not None for r in rate_set.records)


def check_publishable(rate_set: RateSet) -> None:
    if not (has_dataset(rate_set) and rate_set.experts):
        raise InputError(
            "A dataset is made from experts' ratings, comparisons or estimates, and this rate set "
            "has none."
        )
    withdrawn = rate_set.study.questionnaire.experts.filter(withdrawn=True)
    if gone := sorted(set(map(str, withdrawn)) & set(thaw(rate_set.inputs).experts)):
        raise InputError(
            f"This rate set holds answers of {listing(gone)}, who withdrew. Publish a later one."
        )


@transaction.atomic
def request_publication(
    rate_set: RateSet,
    user: User | None,
    metadata: Metadata,
    totals_only: bool,
    site: str,
    true_values: bool = False,
) -> Job:
    """A study publishes one version at a time, so that the files can carry its number."""
    study = rate_set.study
    lock_study(study)
    check_publishable(rate_set)
    check_unchanged(rate_set)
    if running := PUBLISH.jobs(study).filter(state__in=Job.ACTIVE).first():
        return running
    dataset, _ = Dataset.objects.get_or_create(study=study)
    version = DatasetVersion(dataset=dataset, number=dataset.versions.count() + 1)
    metadata = replace(
        metadata,
        version=version.number,
        date=timezone.localdate().isoformat(),
        url=site + version.get_absolute_url(),
        unit=rate_set.facts["unit"],
        simulated=bool(rate_set.simulated),
    )
    parameters = {
        "rate_set": rate_set.pk,
        "metadata": dump_metadata(metadata),
        "totals_only": totals_only,
        "true_values": true_values,
    }
    return enqueue(PUBLISH, study, user, parameters, origin=study.url("publish", rate_set.number))


def publish(run: Run) -> None:
    study, parameters = run.study, run.job.parameters
    rate_set = study.rate_sets.get(pk=parameters["rate_set"])
    metadata = load_metadata(parameters["metadata"])
    run.report(0.2, "Writing the files")
    true_values = parameters.get("true_values", False)
    built = build_dataset(contents_of(rate_set), metadata, parameters["totals_only"], true_values)
    check_same_rates(rate_set, built.results.records)
    files, metadata = built.files | {ZIP: zip_bytes(built.files)}, built.metadata
    preview = preview_of(rate_set, built, files)
    texts = [metadata.title, metadata.abstract, metadata.doi, *metadata.keywords]
    texts += [
        f"{creator.name} {creator.affiliation} {creator.orcid}" for creator in metadata.creators
    ]
    texts += [record["label"] for record in rate_set.records]
    if scoring := preview.get("scoring"):
        texts += [question["label"] for question in scoring["others"]]
    with run.finishing() as result:
        check_publishable(rate_set)
        version = study.dataset.versions.create(
            number=metadata.version,
            stored_metadata=dump_metadata(metadata),
            stored_preview=PREVIEW.write(preview),
            search_text=fold(" ".join(texts)),
        )
        for name, content in files.items():
            DatasetFile.objects.create(version=version, name=name, content=content)
        done = f"Published rate set {rate_set.number} as version {version.number}"
        if true_values and built.contents.has_seeds:
            done += ", with the seeds' true values"
        audit.record(study, f"{done}.")
        result["url"] = version.get_absolute_url()
        result["dataset"] = version.dataset_id
        result["version"] = version.number
        result["message"] = "The dataset is public now."
        if not metadata.unit and needs_unit(rate_set):
            result["warnings"] = ["The dataset does not say what its rates are per."]


@transaction.atomic
def withdraw(version: DatasetVersion, reason: str) -> None:
    """Its files are deleted. Its page stays, with the reason, for those who cited it."""
    audit.record(version.dataset.study, f"Withdrew version {version.number}: {reason}")
    version.files.only("pk").delete()
    DatasetVersion.objects.filter(pk=version.pk).update(
        withdrawal=reason, stored_preview={}, search_text=""
    )


def refuse_while_published(study: Study, **signal: Any) -> None:
    if published().filter(dataset__study=study, withdrawal="").exists():
        raise InputError(
            "The study has a public dataset, which would outlive it. Withdraw it first."
        )


def start_study_from(version: DatasetVersion, user: User) -> Job:
    """The job makes the study, so that a failure leaves none."""
    allowances.STUDIES.check(user)
    parameters = {"version": version.pk}
    return enqueue(EXTEND_DATASET, None, user, parameters, origin=version.get_absolute_url())


def published_zip(version_id: int) -> Source:
    file = DatasetFile.objects.filter(version=version_id, name=ZIP).first()
    if file is None:
        raise InputError("That version of the dataset has been withdrawn.")
    return Source(ZIP, bytes(file.content))


def is_large(study: Study) -> bool:
    files = DatasetFile.objects.filter(version__dataset__study=study, name=ZIP)
    return sizes.any_longer(files, "content", 5_000_000)
