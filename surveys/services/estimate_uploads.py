"""Importing a file of estimates: keep it for the admin to approve, then take all or nothing."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypedDict

from django.contrib.auth.models import User
from django.core.files import File
from django.core.files.base import ContentFile
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from likelypath.errors import InputError
from likelypath.models import Job, Study
from likelypath.services import audit
from likelypath.services.jobs import JobKind, enqueue
from likelypath.services.running import Run
from likelypath.text import counted
from surveys.files.privacy import hide_id
from surveys.files.staged_estimates import WAITING, Staged, Waiting, stage_estimates
from surveys.files.study_estimates import read_for_study
from surveys.models import Expert, Question, Questionnaire, Response
from surveys.services.changes import editing, lock
from surveys.services.estimate_imports import add_estimate_questions, store_estimates
from surveys.services.estimate_plans import Plan, plan_import
from surveys.services.question_kinds import change_asking, require_room_for_estimates
from surveys.services.recognition import hashes_of_id, keyed, plain_name

READ_ESTIMATES = JobKind("surveys.read_estimates", "Read estimates")
IMPORT_ESTIMATES = JobKind("surveys.import_estimates", "Import estimates")
IMPORT_UNREVIEWED = JobKind("surveys.import_unreviewed_estimates", "Import estimates")

GONE = "That file has since been imported, discarded or replaced."

_WAITING = "waiting"
# An expert's response in a new round starts with these of their last.
_CARRIED = ("answers", "estimates", "background", "weight", "score", "exclusion", "fingerprints")


class Upload(NamedTuple):
    """``questions`` is a table of them, or Excalibur's file of true values."""

    file: File
    questions: File | None
    simulated: bool
    sheet: str
    encoding: str


class Decisions(TypedDict):
    """``quantities`` says by code what new questions ask for."""

    quantities: dict[str, str]
    replace: bool


def request_reading(
    kind: JobKind,
    study: Study,
    user: User,
    upload: Upload,
    decisions: Decisions | None = None,
    origin: str = "",
) -> Job:
    # A sheet may bear an expert's name. As a file, it is deleted when the job ends.
    files = {"file": upload.file, "sheet": ContentFile(upload.sheet.encode())}
    if upload.questions:
        files["questions"] = upload.questions
    parameters = {"simulated": upload.simulated, "encoding": upload.encoding}
    return enqueue(kind, study, user, parameters | {"decisions": decisions}, files, origin)


def read_upload(run: Run) -> Staged:
    questionnaire = run.study.questionnaire
    require_room_for_estimates(questionnaire)
    source, questions = run.main_file(), run.file("questions")
    if sheet := run.file("sheet"):
        source = replace(source, sheet=sheet.content.decode())
    own = [q.as_estimate for q in questionnaire.ordered_questions() if q.is_estimate]
    estimates, is_excalibur, warnings = read_for_study(source, questions, own)
    if run.job.parameters["simulated"]:
        estimates = replace(estimates, simulated=[True] * len(estimates.experts))
    hidden = (hide_id(name, partial(keyed, questionnaire)) for name in estimates.experts)
    ids = [hashes_of_id(questionnaire, plain_name(name)) for name in hidden]
    return stage_estimates(source.name, estimates, ids, is_excalibur, warnings)


def _waiting_jobs(study: Study) -> QuerySet[Job]:
    return READ_ESTIMATES.jobs(study).filter(result__has_key=_WAITING)


def stage(run: Run, waiting: Waiting) -> None:
    """Leave it in the job's result. The job must have ended, in this same transaction."""
    result = {"url": run.study.url("review-estimates"), _WAITING: WAITING.write(waiting)}
    Job.objects.filter(pk=run.job.pk).update(result=result)


def is_waiting(study: Study) -> bool:
    return _waiting_jobs(study).exists()


def waiting_import(study: Study) -> tuple[int, Waiting] | None:
    """With the id of the job that read it."""
    job = _waiting_jobs(study).first()
    return (job.pk, WAITING.read(job.result[_WAITING])) if job else None


@transaction.atomic
def discard(study: Study) -> None:
    lock(study.questionnaire)
    _waiting_jobs(study).update(result={"url": study.url("responses")})


@transaction.atomic
def commit_waiting(study: Study, user: User | None, job_id: int, decisions: Decisions) -> Plan:
    questionnaire = study.questionnaire
    lock(questionnaire)
    found = waiting_import(study)
    if found is None or found[0] != job_id:
        raise InputError(GONE)
    staged, reviewed = found[1]["staged"], found[1]["preview"]
    if plan_import(questionnaire, staged, {}).preview != reviewed:
        raise InputError(
            "The questionnaire or its responses have changed since the file was read, so it would "
            "not be imported as you saw. Upload it again."
        )
    plan = commit_import(questionnaire, user, staged, decisions)
    discard(study)
    return plan


@transaction.atomic
def commit_import(
    questionnaire: Questionnaire, user: User | None, staged: Staged, decisions: Decisions
) -> Plan:
    lock(questionnaire)
    plan = plan_import(questionnaire, staged, decisions["quantities"])
    if plan.differing and not decisions["replace"]:
        raise InputError(
            f"The file would replace {counted(len(plan.differing), 'answer')} of this round, such "
            f"as that of {plan.differing[0]}. If it corrects them, choose “replace”. If it is a "
            "further round, start that first. If these are other experts, give them other ids."
        )
    _make_seeds(questionnaire, user, plan.matched.seeds)
    if plan.matched.new:
        add_estimate_questions(questionnaire, user, plan.matched.new)
    for response, row in plan.recognised.items():
        imported = Expert.objects.filter(pk=response.expert_id, invitation=None)
        imported.update(imported_id=staged["ids"][row][0])
    if plan.rows:
        indices, given = [row.position for row in plan.rows], plan.estimates
        experts = tuple(given.experts[index] for index in indices)
        estimates = replace(given, experts=experts, values=given.values[indices], simulated=())
        store_estimates(questionnaire, _responses(questionnaire, staged, plan), estimates, user)
        audit.record(questionnaire.study, plan.summary)
    return plan


def _make_seeds(
    questionnaire: Questionnaire, user: User | None, seeds: Mapping[Question, float]
) -> None:
    for question, known in seeds.items():
        assert question.design.estimate
        with editing(questionnaire, user) as edit:
            estimate = replace(question.design.estimate, known=known)
            change_asking(edit, question, question.quantity, estimate)


def _responses(questionnaire: Questionnaire, staged: Staged, plan: Plan) -> list[Response]:
    """For each row, its expert's response in this round, which is made if need be."""
    experts, responses, now = [], [], timezone.now()
    for index, known in plan.rows:
        if known and known.round_number == questionnaire.round_number:
            responses.append(known)
            continue
        if known is None:
            questionnaire.pseudonyms_used += 1
            expert = Expert(
                questionnaire=questionnaire,
                number=questionnaire.pseudonyms_used,
                simulated=staged["simulated"][index],
                imported_id=staged["ids"][index][0],
            )
            experts.append(expert)
            known = Response(expert=expert)
        response = Response(
            questionnaire=questionnaire,
            expert=known.expert,
            round_number=questionnaire.round_number,
            version=questionnaire.version,
            submitted_at=now,
        )
        for name in _CARRIED:
            setattr(response, name, deepcopy(getattr(known, name)))
        responses.append(response)
    Expert.objects.bulk_create(experts, batch_size=2_000)
    Response.objects.bulk_create([r for r in responses if r.pk is None], batch_size=500)
    questionnaire.save(update_fields=["pseudonyms_used"])
    marked = [known.expert_id for i, known in plan.rows if known and staged["simulated"][i]]
    Expert.objects.filter(pk__in=marked).update(simulated=True)
    return responses
