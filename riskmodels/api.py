from typing import Any, Literal

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from ninja import Field, File, Form, Router, Schema, Status, UploadedFile
from ninja.pagination import paginate

from likelypath.api.access import ApiRequest, JobOut, find_study
from likelypath.errors import InputError
from likelypath.forms import source_of
from likelypath.models import Job, Role
from likelypath.services import audit
from likelypath.services.jobs import enqueue
from likelypath.text import listing
from riskmodels.models import Analysis
from riskmodels.services import analyses, readings, versions

router = Router(tags=["Models and analyses"])

_ROUTE = {"source", "target", "gate_rule"}
_SETTINGS = {
    "risk": {"given", "cut_sets"},
    "paths": {*_ROUTE, "via", "avoid", "top", "solver", "seed"},
    "advice": {*_ROUTE, "fix", "resamples", "seed"},
    "scenarios": set(),
}


class AnalysisIn(Schema):
    """The settings are those of the commands. Give only those that the kind takes."""

    model_config = {"extra": "forbid"}

    kind: Literal["risk", "paths", "advice", "scenarios"]
    use_rates: bool = True
    source: str | None = None
    target: str | None = None
    gate_rule: Literal["conditional", "complement"] | None = None
    via: list[str] | None = None
    avoid: list[str] | None = None
    top: int | None = None
    solver: Literal["dijkstra", "aco", "iaco"] | None = None
    seed: int | None = None
    given: list[str] | None = None
    cut_sets: int | None = None
    fix: int | None = None
    resamples: int | None = None


class AnalysisSummary(Schema):
    number: int
    kind: str
    headline: str
    settings: dict[str, Any]
    simulated: bool
    software: str


class AnalysisOut(AnalysisSummary):
    changed: list[str] = Field(description="The inputs that have changed since.")
    unit: str = Field(description="What its probabilities are per, if the study said.")
    current_headline: str = Field(description="As the site shows it, in the light of later advice.")
    corrections: list[str] = Field(description="Where a result of an earlier release misleads.")
    result: dict[str, Any]

    @staticmethod
    def resolve_current_headline(analysis: Analysis) -> str:
        return readings.current_headline(analysis)

    @staticmethod
    def resolve_corrections(analysis: Analysis) -> list[str]:
        return readings.corrections(analysis, readings.origins_of(analysis))

    @staticmethod
    def resolve_changed(analysis: Analysis) -> list[str]:
        return analyses.what_changed(analysis, analysis.study)


@router.post("/studies/{int:study_id}/model", response={202: JobOut})
def import_model(
    request: ApiRequest,
    study_id: int,
    file: File[UploadedFile],
    nodes: File[UploadedFile | None] = None,
    top: Form[str] = "",
    link_by_id: Form[bool] = False,
) -> Status[Job]:
    """A basic event with no probability and no question is linked to the question of its id.

    With ``link_by_id`` so are those that have a probability, which the rate then replaces.
    """
    study = find_study(request, study_id, Role.EDITOR)
    files = {key: source_of(given) for key, given in (("file", file), ("nodes", nodes)) if given}
    linking = versions.Linking.ALL if link_by_id else versions.Linking.BLANK
    parameters = {"top": top, "linking": linking}
    return Status(202, enqueue(versions.IMPORT_MODEL, study, request.auth, parameters, files))


@router.post("/studies/{int:study_id}/analyses", response={202: JobOut})
def launch_analysis(request: ApiRequest, study_id: int, analysis: AnalysisIn) -> Status[Job]:
    """When the job is done, its result has the analysis's number, as ``analysis``."""
    study = find_study(request, study_id, Role.EDITOR)
    settings = analysis.model_dump(exclude={"kind", "use_rates"}, exclude_none=True)
    if others := sorted(set(settings) - _SETTINGS[analysis.kind]):
        raise InputError(
            f"The kind {analysis.kind} does not take {listing(others)}. Leave that out."
        )
    return Status(
        202, analyses.launch(study, request.auth, analysis.kind, settings, analysis.use_rates)
    )


@router.get("/studies/{int:study_id}/analyses", response=list[AnalysisSummary])
@paginate
def list_analyses(request: ApiRequest, study_id: int) -> QuerySet[Analysis]:
    listed = find_study(request, study_id, Role.VIEWER).analyses.defer("result")
    return listed.prefetch_related("rate_set").order_by("number")


@router.get("/studies/{int:study_id}/analyses/{int:number}", response=AnalysisOut)
def get_analysis(request: ApiRequest, study_id: int, number: int) -> Analysis:
    analysis = get_object_or_404(find_study(request, study_id, Role.VIEWER).analyses, number=number)
    audit.record(analysis.study, f"Fetched analysis {number} through the API.")
    return analysis
