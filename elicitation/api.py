from django.db.models import QuerySet
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404
from ninja import Field, File, Form, Router, Schema, Status, UploadedFile
from ninja.pagination import paginate

from elicitation import count_api
from elicitation.files.datasets.creators import parse_creator
from elicitation.files.datasets.metadata import Metadata, parse_doi
from elicitation.files.datasets.storage import METADATA
from elicitation.files.settings import SETTINGS
from elicitation.models import DatasetVersion, RateSet
from elicitation.services import comparison_imports, datasets, rate_sets
from likelypath.addresses import site_address
from likelypath.api.access import ApiRequest, JobOut, find_study
from likelypath.forms import within_limit
from likelypath.models import Job, Role
from likelypath.schemas import Json
from likelypath.services import audit
from likelypath.tables.reading import clean

router = Router(tags=["Rates and datasets"])
router.add_router("", count_api.router)


class RateSetSummary(Schema):
    number: int
    description: str
    experts: int
    simulated: int = Field(description="How many of the experts are simulated.")
    variant: bool
    software: str


class RateSetOut(RateSetSummary):
    current: bool = Field(description="False once the responses or the settings have changed.")
    settings: Json
    rates: list[Json] = Field(alias="records")
    quantity: str = Field(description="rate; or priority, where no known rate scales comparisons.")
    intervals: str | None = Field(description="jackknife; or percentile, which is too narrow.")
    warnings: list[str]
    scoring: Json | None = Field(description="With estimates: the scores, and their verdict.")

    @staticmethod
    def resolve_settings(rate_set: RateSet) -> Json:
        return SETTINGS.as_stored(rate_set.stored_settings)

    @staticmethod
    def resolve_current(rate_set: RateSet) -> bool:
        return rate_sets.is_current(rate_set, rate_set.study.questionnaire)


class DatasetIn(Schema):
    rate_set: int
    title: str = Field(max_length=200)
    creators: list[str] = Field(
        description="Each as: Family, Given; affiliation; ORCID. Or: Name; organisation"
    )
    description: str = ""
    keywords: list[str] = []
    licence: str = "CC-BY-4.0"
    doi: str = ""
    totals_only: bool = Field(True, description="Leave out the backgrounds, which may identify.")
    true_values: bool = Field(False, description="Publish the true values of seed questions.")


class DatasetOut(Schema):
    dataset_id: int
    number: int
    metadata: Json
    citation: str
    files: dict[str, str] = Field(description="Each file's path on this site.")

    @staticmethod
    def resolve_metadata(version: DatasetVersion) -> Json:
        return METADATA.as_stored(version.stored_metadata)

    @staticmethod
    def resolve_citation(version: DatasetVersion) -> str:
        return version.metadata.citation()

    @staticmethod
    def resolve_files(version: DatasetVersion) -> dict[str, str]:
        return {name: version.get_absolute_url() + name for name in datasets.file_names(version)}


@router.post(
    "/studies/{int:study_id}/comparisons",
    response={202: JobOut},
    tags=["Questionnaires and responses"],
)
def import_comparisons(
    request: ApiRequest,
    study_id: int,
    file: File[UploadedFile],
    simulated: Form[bool] = False,
    sheet: Form[str] = "",
    encoding: Form[str] = "",
) -> Status[Job]:
    """Matrices or a table of comparisons, for a pairwise questionnaire. There is no review step.

    The job's result has the warnings, which name the ratios that were rounded to Saaty's steps.
    """
    study = find_study(request, study_id, Role.EDITOR)
    upload = comparison_imports.Upload(
        within_limit(file), simulated, clean(sheet)[:100], clean(encoding)[:40]
    )
    kind = comparison_imports.IMPORT_UNREVIEWED
    return Status(202, comparison_imports.request_reading(kind, study, request.auth, upload))


@router.get("/studies/{int:study_id}/rate-sets", response=list[RateSetSummary])
@paginate
def list_rate_sets(request: ApiRequest, study_id: int) -> QuerySet[RateSet]:
    return (
        find_study(request, study_id, Role.VIEWER)
        .rate_sets.defer("stored_records")
        .order_by("number")
    )


def _exported(rate_set: RateSet | None) -> RateSet:
    if rate_set is None:
        raise Http404
    audit.record(rate_set.study, f"Fetched rate set {rate_set.number} through the API.")
    return rate_set


@router.get("/studies/{int:study_id}/rate-sets/latest", response=RateSetOut)
def get_latest_rate_set(request: ApiRequest, study_id: int) -> RateSet:
    return _exported(rate_sets.latest_rate_set(find_study(request, study_id, Role.VIEWER)))


@router.get("/studies/{int:study_id}/rate-sets/{int:number}", response=RateSetOut)
def get_rate_set(request: ApiRequest, study_id: int, number: int) -> RateSet:
    return _exported(
        find_study(request, study_id, Role.VIEWER).rate_sets.filter(number=number).first()
    )


@router.post("/studies/{int:study_id}/datasets", response={202: JobOut})
def publish_dataset(request: ApiRequest, study_id: int, dataset: DatasetIn) -> Status[Job]:
    rate_set = get_object_or_404(
        find_study(request, study_id, Role.OWNER).rate_sets, number=dataset.rate_set
    )
    metadata = Metadata(
        title=clean(dataset.title),
        creators=tuple(map(parse_creator, dataset.creators)),
        description=dataset.description.replace("\0", ""),
        keywords=tuple(dataset.keywords),
        licence=dataset.licence,
        doi=parse_doi(dataset.doi),
    )
    return Status(
        202,
        datasets.request_publication(
            rate_set,
            request.auth,
            metadata,
            dataset.totals_only,
            site_address(request),
            dataset.true_values,
        ),
    )


@router.get("/datasets", response=list[DatasetOut], auth=None)
@paginate
def search_datasets(request: HttpRequest, q: str = "") -> QuerySet[DatasetVersion]:
    """The latest version of each public dataset that has all the words. It needs no token."""
    return datasets.search(q).defer(None).defer("search_text")


@router.get("/datasets/{int:dataset_id}/versions/{int:number}", response=DatasetOut, auth=None)
def get_dataset(request: HttpRequest, dataset_id: int, number: int) -> DatasetVersion:
    return get_object_or_404(datasets.published(), dataset=dataset_id, number=number, withdrawal="")
