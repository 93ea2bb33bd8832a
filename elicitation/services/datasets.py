"""Publishing a rate set, withdrawing it, and starting a study from one."""

from dataclasses import replace
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from elicitation.files.datasets import reading
from elicitation.files.datasets.metadata import Metadata
from elicitation.files.datasets.storage import PREVIEW, Preview, dump_metadata, load_metadata
from elicitation.files.datasets.writing import FILES, MANIFEST, build_dataset
from elicitation.files.snapshots import thaw, thaw_ratings
from elicitation.methods.records import VALUE_COLUMNS, RateRecord, quantity_of, value_of
from elicitation.models import Dataset, DatasetFile, DatasetVersion, RateSet
from elicitation.services import settings as rate_settings
from elicitation.services.rate_sets import targets
from likelypath.errors import InputError
from likelypath.models import Job, Study
from likelypath.services import allowances, audit, sizes
from likelypath.services.jobs import JobKind, enqueue
from likelypath.services.running import Run
from likelypath.services.studies import lock_study
from likelypath.tables.archives import zip_bytes
from likelypath.tables.source import Source
from likelypath.text import counted, fold, listing
from surveys.kinds import kind_of
from surveys.methods.panel import Panel
from surveys.methods.quantities import PROBABILITY
from surveys.services import questionnaires, questions
from surveys.services.panels import adopt_panel

PUBLISH = JobKind("elicitation.publish_dataset", "Publish a dataset", queue="analyses")
IMPORT_DATASET = JobKind("elicitation.import_dataset", "Import a dataset")
EXTEND_DATASET = JobKind("elicitation.extend_dataset", "Start a study from a dataset")

ZIP = "dataset.zip"
PUBLIC_FILES = (*FILES, MANIFEST, ZIP)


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


def check_publishable(rate_set: RateSet) -> None:
    if not (rate_set.kind.uses_scale and rate_set.experts):
        raise InputError("A dataset is made from experts' ratings, and this rate set has none.")
    withdrawn = rate_set.study.questionnaire.experts.filter(withdrawn=True)
    if gone := sorted(set(map(str, withdrawn)) & set(thaw(rate_set.inputs).experts)):
        raise InputError(
            f"This rate set holds answers of {listing(gone)}, who withdrew. Publish a later one."
        )


@transaction.atomic
def request_publication(
    rate_set: RateSet, user: User | None, metadata: Metadata, totals_only: bool, site: str
) -> Job:
    """A study publishes one version at a time, so that the files can carry its number."""
    study = rate_set.study
    lock_study(study)
    check_publishable(rate_set)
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
    }
    return enqueue(PUBLISH, study, user, parameters, origin=study.url("publish", rate_set.number))


def _shown(record: RateRecord) -> RateRecord:
    """Only what the public page shows."""
    shown = RateRecord(
        event=record["event"],
        label=record["label"],
        responses=record["responses"],
        rate=record["rate"],
        low=record.get("low"),
        high=record.get("high"),
        source=record.get("source", ""),
        flags="",
    )
    if (quantity := quantity_of(record)) != PROBABILITY:
        shown["quantity"] = quantity
        shown[VALUE_COLUMNS[quantity]] = value_of(record)
        shown["factor"] = record["factor"]
        shown["conversion"] = record["conversion"]
    return shown


def publish(run: Run) -> None:
    study, parameters = run.study, run.job.parameters
    rate_set = study.rate_sets.get(pk=parameters["rate_set"])
    metadata = load_metadata(parameters["metadata"])
    settings = replace(rate_set.settings, targets=targets(study.questionnaire))
    run.report(0.2, "Writing the files")
    panel = thaw_ratings(rate_set.inputs)
    files = build_dataset(panel, settings, metadata, parameters["totals_only"])
    files[ZIP] = zip_bytes(files)
    preview = Preview(
        records=[_shown(record) for record in rate_set.records],
        description=rate_set.description,
        bounds=rate_set.facts["bounds"],
        intervals=settings.intervals,
        sizes=[(name, len(content)) for name, content in files.items()],
    )
    texts = [metadata.title, metadata.abstract, metadata.doi, *metadata.keywords]
    texts += [
        f"{creator.name} {creator.affiliation} {creator.orcid}" for creator in metadata.creators
    ]
    with run.finishing() as result:
        check_publishable(rate_set)
        version = study.dataset.versions.create(
            number=metadata.version,
            stored_metadata=dump_metadata(metadata),
            stored_preview=PREVIEW.write(preview),
            search_text=fold(" ".join([*texts, *(record["label"] for record in rate_set.records)])),
        )
        for name, content in files.items():
            DatasetFile.objects.create(version=version, name=name, content=content)
        audit.record(study, f"Published rate set {rate_set.number} as version {version.number}.")
        result["url"] = version.get_absolute_url()
        result["dataset"] = version.dataset_id
        result["version"] = version.number
        result["message"] = "The dataset is public now."
        if not metadata.unit:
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


class Verified(NamedTuple):
    manifest: reading.Manifest
    panel: Panel


def open_dataset(source: Source) -> Verified:
    files = reading.unzip_dataset(source)
    if differences := reading.verify_dataset(files):
        raise InputError(f"The dataset does not verify. {differences[0]}")
    manifest = reading.read_manifest(files)
    return Verified(manifest, reading.read_dataset_panel(files, manifest))


def import_dataset(study: Study, user: User | None, dataset: Verified) -> str:
    """Fill an empty study with a dataset's design, settings and panel. Says what was done."""
    manifest, panel = dataset
    settings = manifest.settings
    questionnaire = study.questionnaire
    with transaction.atomic():
        if questionnaire.questions.exists() or not kind_of(questionnaire).uses_scale:
            raise InputError("This study has a questionnaire already. Import into a new study.")
        questionnaires.set_scale(questionnaire, user, panel.scale)
        questionnaires.set_criteria(questionnaire, user, panel.criteria)
        questionnaires.set_texts(questionnaire, user, unit=manifest.metadata.unit[:200])
        questions.add_questions(questionnaire, user, panel.prompts)
        changes = rate_settings.SettingsChanges(
            method=settings.method.name,
            beta=settings.method.beta,
            criterion=settings.method.criterion,
            equal_weights=settings.equal_weights,
        )
        if exposure := settings.exposure:
            changes["hours_per_operation"] = exposure.hours_per_operation
            changes["hours_per_year"] = exposure.hours_per_year
        rate_settings.change_settings(study, user, **changes)
        for code, measurement in settings.measured.items():
            rate_settings.set_measurement(
                questionnaire.questions.get(code__iexact=code), user, measurement
            )
        adopt_panel(questionnaire, panel)
        credit = f"It extends: {manifest.metadata.citation()} Licence: {manifest.metadata.licence}."
        Study.objects.filter(pk=study.pk).update(
            description=f"{study.description}\n\n{credit}".strip()
        )
    experts = counted(len(panel.experts), "expert")
    return f"Imported the answers of {experts}. Invite more to extend the panel."


def is_large(study: Study) -> bool:
    files = DatasetFile.objects.filter(version__dataset__study=study, name=ZIP)
    return sizes.any_longer(files, "content", 5_000_000)
