from datetime import datetime
from typing import Literal

from django.db import transaction
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from ninja import Field, File, Form, Router, Schema, Status, UploadedFile
from ninja.pagination import paginate
from pydantic import AwareDatetime

from likelypath.api.access import ApiRequest, JobOut, find_study
from likelypath.forms import within_limit
from likelypath.models import Job, Role
from likelypath.services.jobs import enqueue
from likelypath.tables.reading import clean
from surveys.files.choices import read_columns
from surveys.forms.question_schemas import (
    QuestionIn,
    QuestionOut,
    changed_design,
    read_asked_for,
    shown_to,
)
from surveys.kinds import COMPARISON
from surveys.methods.scales import BUILT_IN
from surveys.models import Question, Questionnaire, Response
from surveys.services import estimate_uploads, imports, questionnaires, questions
from surveys.services.changes import lock
from surveys.services.options import set_options

router = Router(tags=["Questionnaires and responses"])


class QuestionnaireIn(Schema):
    scale: Literal["seven-point", "five-point", "five-point-wang"] | None = None
    unit: str | None = Field(None, max_length=200)
    state: Literal["draft", "open", "closed"] | None = None
    closes_at: AwareDatetime | None = Field(None, description="Kept unless given; null clears it.")
    allows_unsure: bool | None = None
    asks_reasons: bool | None = None
    shows_numbers: bool | None = None


class QuestionnaireOut(Schema):
    scale: str = Field(alias="scale.name")
    unit: str
    state: str = Field(alias="status")
    kind: str = Field(description="The kind of question, such as rating or comparison.")
    pairwise: bool
    round_number: int
    version: int
    closes_at: datetime | None
    allows_unsure: bool = Field(description="Experts may answer “I can't judge this”.")
    asks_reasons: bool
    shows_numbers: bool = Field(description="Experts see what each term means in numbers.")
    levels: list[float] = Field(description="The probability below each quantile of an estimate.")
    warnings: list[str]

    @staticmethod
    def resolve_pairwise(questionnaire: Questionnaire) -> bool:
        return questionnaire.kind == COMPARISON.name

    @staticmethod
    def resolve_warnings(questionnaire: Questionnaire) -> list[str]:
        warnings = list(getattr(questionnaire, "warnings", ()))
        return warnings if questionnaire.unit else [*warnings, questionnaires.NO_UNIT]


class ResponsesIn(Schema):
    simulated: bool = False
    sheet: str = ""
    encoding: str = ""
    layout: str = Field("", description="rows, columns or long. By default it is guessed.")
    header_row: int = Field(0, ge=0)
    no_response: list[str] = Field([], description="Further answers that count as none.")
    columns: list[str] = Field([], description="Each as TITLE=ROLE.")
    equal_weights: bool = False


class EstimatesIn(Schema):
    simulated: bool = False
    sheet: str = ""
    encoding: str = ""
    quantities: list[str] = Field(
        [],
        description="What new questions ask for, each as CODE=probability, frequency, failure-rate "
        "or other. By default it is as the file says, or guessed.",
    )
    replace: bool = Field(False, description="Let the file correct answers of this round.")


class ResponseOut(Schema):
    expert: str
    simulated: bool = Field(alias="expert.simulated")
    round_number: int
    background: dict[str, str]
    answered: int = Field(description="With “I can't judge this”; the rest were skipped.")
    unsure: int = Field(description="How often the answer is “I can't judge this”.")
    exclusion: str

    @staticmethod
    def resolve_expert(response: Response) -> str:
        return str(response.expert)


@router.get("/studies/{int:study_id}/questionnaire", response=QuestionnaireOut)
def get_questionnaire(request: ApiRequest, study_id: int) -> Questionnaire:
    return find_study(request, study_id, Role.VIEWER).questionnaire


@router.patch("/studies/{int:study_id}/questionnaire", response=QuestionnaireOut)
def change_questionnaire(
    request: ApiRequest, study_id: int, changes: QuestionnaireIn
) -> Questionnaire:
    questionnaire = find_study(request, study_id, Role.EDITOR).questionnaire
    with transaction.atomic():
        if changes.scale:
            questionnaires.set_scale(questionnaire, request.auth, BUILT_IN[changes.scale])
        if changes.unit is not None:
            questionnaires.set_texts(questionnaire, request.auth, unit=clean(changes.unit))
        options = (changes.allows_unsure, changes.asks_reasons, changes.shows_numbers)
        if any(option is not None for option in options):
            set_options(
                questionnaire,
                request.auth,
                allows_unsure=changes.allows_unsure,
                asks_reasons=changes.asks_reasons,
                shows_numbers=changes.shows_numbers,
            )
        if "closes_at" in changes.model_fields_set:
            lock(questionnaire)
            state = changes.state or questionnaire.status
            questionnaires.set_state(questionnaire, state, changes.closes_at)
        elif changes.state:
            warnings = questionnaires.set_state_alone(questionnaire, changes.state)
            vars(questionnaire)["warnings"] = warnings
    return questionnaire


@router.get("/studies/{int:study_id}/questions", response=list[QuestionOut])
@paginate
def list_questions(request: ApiRequest, study_id: int) -> QuerySet[Question]:
    study = find_study(request, study_id, Role.VIEWER)
    return shown_to(request.auth, study)


@router.patch("/studies/{int:study_id}/questions/{path:code}", response=QuestionOut)
def change_question(request: ApiRequest, study_id: int, code: str, changes: QuestionIn) -> Question:
    """Its quantity cannot change while it has a measured value, or is linked to another kind.

    What is left out stays as it is. An estimate with answers keeps its kind, quantity, unit and
    scale.
    """
    questionnaire = find_study(request, study_id, Role.EDITOR).questionnaire
    with transaction.atomic():
        lock(questionnaire)
        question = get_object_or_404(questionnaire.questions, code=clean(code))
        design = changed_design(question, changes)
        questions.redesign(question, request.auth, design, question.section)
    return shown_to(request.auth, questionnaire.study).get(pk=question.pk)


@router.post("/studies/{int:study_id}/questions", response={202: JobOut})
def import_questions(
    request: ApiRequest,
    study_id: int,
    file: File[UploadedFile],
    sheet: Form[str] = "",
    encoding: Form[str] = "",
) -> Status[Job]:
    study, files = find_study(request, study_id, Role.EDITOR), {"file": within_limit(file)}
    reading = {"sheet": clean(sheet), "encoding": clean(encoding)}
    return Status(202, enqueue(questions.IMPORT_QUESTIONS, study, request.auth, reading, files))


@router.get("/studies/{int:study_id}/responses", response=list[ResponseOut])
@paginate
def list_responses(request: ApiRequest, study_id: int) -> QuerySet[Response]:
    responses = find_study(request, study_id, Role.VIEWER).questionnaire.responses
    return (
        responses.exclude(submitted_at=None)
        .select_related("expert")
        .defer("comments", "reasons", "stamps", "writers")
        .order_by("round_number", "expert__number")
    )


@router.post("/studies/{int:study_id}/responses", response={202: JobOut})
def import_responses(
    request: ApiRequest, study_id: int, file: File[UploadedFile], reading: Form[ResponsesIn]
) -> Status[Job]:
    """There is no review step. The job's result has the warnings and the rows left out.

    A study without questions gets them from the file.
    """
    study, files = find_study(request, study_id, Role.EDITOR), {"file": within_limit(file)}
    asked = imports.Asked(
        simulated=reading.simulated,
        sheet=clean(reading.sheet),
        encoding=clean(reading.encoding),
        layout=clean(reading.layout),
        header_row=reading.header_row,
        no_response=list(map(clean, reading.no_response)),
        columns=read_columns(reading.columns),
        equal_weights=reading.equal_weights,
    )
    return Status(202, enqueue(imports.IMPORT_AS_PROPOSED, study, request.auth, asked, files))


@router.post("/studies/{int:study_id}/estimates", response={202: JobOut})
def import_estimates(
    request: ApiRequest,
    study_id: int,
    file: File[UploadedFile],
    reading: Form[EstimatesIn],
    questions: File[UploadedFile | None] = None,
) -> Status[Job]:
    """A table of estimates with any table of questions, or Excalibur's .dtt with its .rls.

    There is no review step. The job's result has the warnings, and what was guessed.
    """
    study = find_study(request, study_id, Role.EDITOR)
    upload = estimate_uploads.Upload(
        within_limit(file),
        within_limit(questions) if questions else None,
        reading.simulated,
        clean(reading.sheet)[:200],
        clean(reading.encoding)[:40],
    )
    decisions = estimate_uploads.Decisions(
        quantities=read_asked_for(reading.quantities), replace=reading.replace
    )
    kind = estimate_uploads.IMPORT_UNREVIEWED
    return Status(
        202, estimate_uploads.request_reading(kind, study, request.auth, upload, decisions)
    )
