"""The API of observed counts."""

import datetime

from django.db.models import QuerySet
from django.http import Http404
from ninja import Field, File, Form, Router, Schema, Status, UploadedFile
from ninja.pagination import paginate

from elicitation.methods.counts import Count, match_counts
from elicitation.models import Observation
from elicitation.services import counting, observations
from likelypath.api.access import ApiRequest, JobOut, find_study
from likelypath.forms import within_limit
from likelypath.models import Job, Role
from likelypath.tables.ids import Ids
from likelypath.tables.reading import clean

router = Router(tags=["Observed counts"])

_COUNTED_IN = "What the exposure is in, such as operations, years or operating hours."


class ObservationIn(Schema):
    # A unit under another key would go unchecked, and a misnamed date would be lost.
    model_config = {"extra": "forbid"}

    event: str = Field(description="The question's code.")
    count: int = Field(strict=True)
    exposure: float = Field(
        strict=True, description="In the study's unit for a rating, and in its own for an estimate."
    )
    source: str = ""
    date: datetime.date | None = Field(None, description="When the exposure ended.")
    counted_in: str = Field("", description=f"{_COUNTED_IN} If given, it must be the event's.")


class ObservationOut(Schema):
    id: int
    event: str = Field(alias="question.code")
    count: int
    exposure: float
    counted_in: str = Field(description=_COUNTED_IN)
    source: str
    date: datetime.date | None

    @staticmethod
    def resolve_counted_in(row: Observation) -> str:
        return observations.unit_of(row.question, row.question.questionnaire).noun


@router.get("/studies/{int:study_id}/observations", response=list[ObservationOut])
@paginate
def list_observations(request: ApiRequest, study_id: int, event: str = "") -> QuerySet[Observation]:
    study = find_study(request, study_id, Role.VIEWER)
    rows = observations.observations(study)
    if event:
        codes = Ids(study.questionnaire.questions.values_list("code", flat=True))
        rows = rows.filter(question__code=codes.find(clean(event)) or "")
    return rows.prefetch_related("question__questionnaire")


@router.post(
    "/studies/{int:study_id}/observations", response={200: ObservationOut, 201: ObservationOut}
)
def add_observation(
    request: ApiRequest, study_id: int, observation: ObservationIn
) -> Status[Observation]:
    """One that the study has already, alike in every field, is not added again. That gives 200."""
    study = find_study(request, study_id, Role.EDITOR)
    questions = {question.code: question for question in study.questionnaire.ordered_questions()}
    source = clean(observation.source)
    count = Count(observation.count, observation.exposure, source, observation.date)
    [code] = match_counts({clean(observation.event): [count]}, list(questions))
    logged = counting.log_count(questions[code], request.auth, count, clean(observation.counted_in))
    if logged.added:
        return Status(201, logged.added[0])
    alike = questions[code].observations.filter(count=count.count, source=source, date=count.date)
    return Status(200, min(alike, key=lambda row: abs(row.exposure - count.exposure)))


@router.post("/studies/{int:study_id}/observations/import", response={202: JobOut})
def import_observations(
    request: ApiRequest,
    study_id: int,
    file: File[UploadedFile],
    sheet: Form[str] = "",
    encoding: Form[str] = "",
) -> Status[Job]:
    """A table of counts, all or none. The job's result names the rows that were there already."""
    study = find_study(request, study_id, Role.EDITOR)
    reading = {"sheet": clean(sheet)[:200], "encoding": clean(encoding)[:40]}
    return Status(202, counting.request_import(study, request.auth, within_limit(file), reading))


@router.delete("/studies/{int:study_id}/observations/{int:observation_id}", response={204: None})
def remove_observation(request: ApiRequest, study_id: int, observation_id: int) -> Status[None]:
    study = find_study(request, study_id, Role.EDITOR)
    if not counting.remove_counts(study, request.auth, [observation_id]):
        raise Http404
    return Status(204, None)
