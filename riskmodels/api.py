from typing import TYPE_CHECKING, Any, Literal, get_type_hints

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from ninja import Field, File, Form, Router, Schema, Status, UploadedFile
from ninja.pagination import paginate
from pydantic import create_model

from likelypath.api.access import ApiRequest, JobOut, find_study
from likelypath.forms import within_limit
from likelypath.models import Job, Role
from likelypath.schemas import Json
from likelypath.services import audit
from likelypath.services.jobs import enqueue
from likelypath.tables.reading import clean
from riskmodels.analyses import ANALYSIS_KINDS
from riskmodels.models import Analysis
from riskmodels.services import analyses, results, versions

router = Router(tags=["Models and analyses"])


class AnalysisChoice(Schema):
    model_config = {"extra": "forbid"}

    kind: str
    use_rates: bool = True


def _analysis_in() -> type[AnalysisChoice]:
    """It has a field for each setting of each kind."""
    fields: dict[str, Any] = {"kind": (Literal[tuple(ANALYSIS_KINDS.names)], ...)}
    for kind in ANALYSIS_KINDS:
        for name, annotation in get_type_hints(kind.asked).items():
            field = (annotation | None, None)
            if fields.setdefault(name, field) != field:
                raise TypeError(f"Two kinds of analysis give the setting {name} different types.")
    description = "The settings are those of the commands. Give only those that the kind takes."
    return create_model("AnalysisIn", __base__=AnalysisChoice, __doc__=description, **fields)


if TYPE_CHECKING:
    AnalysisIn = AnalysisChoice
else:
    AnalysisIn = _analysis_in()


class AnalysisSummary(Schema):
    number: int
    kind: str
    headline: str
    settings: Json
    simulated: bool
    software: str

    @staticmethod
    def resolve_settings(analysis: Analysis) -> Json:
        return ANALYSIS_KINDS[analysis.kind].settings.as_stored(analysis.stored_settings)


class AnalysisOut(AnalysisSummary):
    changed: list[str] = Field(description="The inputs that have changed since.")
    unit: str = Field(description="What its probabilities are per, if the study said.")
    current_headline: str = Field(description="As the site shows it, in the light of later advice.")
    corrections: list[str] = Field(description="Where a result of an earlier release misleads.")
    result: Json

    @staticmethod
    def resolve_result(analysis: Analysis) -> Json:
        return ANALYSIS_KINDS[analysis.kind].results.as_stored(analysis.stored_result)

    @staticmethod
    def resolve_current_headline(analysis: Analysis) -> str:
        return results.current_headline(analysis)

    @staticmethod
    def resolve_corrections(analysis: Analysis) -> list[str]:
        return results.corrections(analysis)

    @staticmethod
    def resolve_changed(analysis: Analysis) -> list[str]:
        return analyses.what_changed(analysis, analysis.study)


@router.post("/studies/{int:study_id}/model", response={202: JobOut})
def import_model(
    request: ApiRequest,
    study_id: int,
    file: File[UploadedFile],
    nodes: File[UploadedFile | None] = None,
    more: File[list[UploadedFile] | None] = None,
    top: Form[str] = "",
    link_by_id: Form[bool] = False,
    sheet: Form[str] = "",
    encoding: Form[str] = "",
) -> Status[Job]:
    """A basic event with no probability and no question is linked to the question of its id.

    With ``link_by_id`` so are those that have a probability, which the rate then replaces.
    ``more`` are further Open-PSA files, which make one model with ``file``.
    """
    study = find_study(request, study_id, Role.EDITOR)
    files = {key: within_limit(given) for key, given in (("file", file), ("nodes", nodes)) if given}
    files |= {f"more{number}": within_limit(given) for number, given in enumerate(more or ())}
    linking = versions.Linking.ALL if link_by_id else versions.Linking.BLANK
    parameters = {
        "top": top,
        "linking": linking,
        "more": len(more or ()),
        "sheet": clean(sheet),
        "encoding": clean(encoding),
    }
    return Status(202, enqueue(versions.IMPORT_MODEL, study, request.auth, parameters, files))


@router.post("/studies/{int:study_id}/analyses", response={202: JobOut})
def launch_analysis(request: ApiRequest, study_id: int, analysis: AnalysisIn) -> Status[Job]:
    """When the job is done, its result has the analysis's number, as ``analysis``."""
    study = find_study(request, study_id, Role.EDITOR)
    settings = analysis.model_dump(exclude={"kind", "use_rates"}, exclude_none=True)
    kind = ANALYSIS_KINDS[analysis.kind]
    kind.check_asked(settings)
    return Status(202, analyses.launch(study, request.auth, kind, settings, analysis.use_rates))


@router.get("/studies/{int:study_id}/analyses", response=list[AnalysisSummary])
@paginate
def list_analyses(request: ApiRequest, study_id: int) -> QuerySet[Analysis]:
    listed = find_study(request, study_id, Role.VIEWER).analyses.defer("stored_result")
    return listed.prefetch_related("rate_set").order_by("number")


@router.get("/studies/{int:study_id}/analyses/{int:number}", response=AnalysisOut)
def get_analysis(request: ApiRequest, study_id: int, number: int) -> Analysis:
    analysis = get_object_or_404(find_study(request, study_id, Role.VIEWER).analyses, number=number)
    audit.record(analysis.study, f"Fetched analysis {number} through the API.")
    return analysis
