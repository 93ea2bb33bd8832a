"""Importing comparisons: keep a plan for the admin to approve, then take all of it or nothing."""

import secrets
from dataclasses import replace
from typing import NamedTuple

from django.contrib.auth.models import User
from django.core.files import File
from django.core.files.base import ContentFile
from django.db import transaction
from django.utils import timezone

from elicitation.files.staging import STAGED, Staged, StagedResponse
from elicitation.services.comparison_plans import basis_of, plan_import, require_comparisons
from likelypath.errors import InputError
from likelypath.models import Job, Study
from likelypath.services import audit
from likelypath.services.jobs import JobKind, enqueue
from likelypath.services.running import Run
from likelypath.text import counted
from surveys.kinds.pairs import add_pairs
from surveys.methods.packing import overlay
from surveys.models import Expert, Questionnaire, Response
from surveys.services.changes import editing, lock, note_panel_change
from surveys.services.recognition import Marks, remember

# Erasing identities cancels the jobs whose names start with "surveys.", and wipes their results.
READ_COMPARISONS = JobKind("surveys.read_comparisons", "Read comparisons")
IMPORT_COMPARISONS = JobKind("surveys.import_comparisons", "Import comparisons")
IMPORT_UNREVIEWED = JobKind("surveys.import_unreviewed_comparisons", "Import comparisons")

GONE = "That file has since been imported, discarded or replaced."

_STAGED = "staged"


class Upload(NamedTuple):
    """A file, and what the admin says of it."""

    file: File
    simulated: bool
    sheet: str
    encoding: str


class Waiting(NamedTuple):
    """A plan waits in the result of the job that read its file."""

    job_id: int
    staged: Staged


class Overtaken(InputError):
    """The study has changed since the plan was made."""


def request_reading(
    kind: JobKind, study: Study, user: User, upload: Upload, origin: str = ""
) -> Job:
    # A sheet may bear an expert's name. As a file, it is deleted when the job ends.
    files = {"file": upload.file, "sheet": ContentFile(upload.sheet.encode())}
    parameters = {"simulated": upload.simulated, "encoding": upload.encoding}
    return enqueue(kind, study, user, parameters, files, origin)


def read_upload(run: Run) -> Staged:
    parameters = run.job.parameters
    source = replace(run.main_file(), encoding=parameters["encoding"])
    if sheet := run.file("sheet"):
        source = replace(source, sheet=sheet.content.decode())
    questionnaire = Questionnaire.objects.get(study=run.study)
    return plan_import(questionnaire, source, parameters["simulated"])


def stage(run: Run, staged: Staged) -> None:
    """Leave it in the job's result. The job must have ended, in this same transaction."""
    result = {"url": run.study.url("review-comparisons"), _STAGED: STAGED.write(staged)}
    Job.objects.filter(pk=run.job.pk).update(result=result)


def waiting_import(study: Study) -> Waiting | None:
    job = READ_COMPARISONS.jobs(study).filter(result__has_key=_STAGED).first()
    if job is None:
        return None
    return Waiting(job.pk, STAGED.read(job.result[_STAGED]))


@transaction.atomic
def discard(study: Study) -> None:
    lock(study.questionnaire)
    waiting = READ_COMPARISONS.jobs(study).filter(result__has_key=_STAGED)
    waiting.update(result={"url": study.url("responses")})


@transaction.atomic
def commit_waiting(study: Study, user: User | None, waiting: Waiting) -> None:
    lock(study.questionnaire)
    if not READ_COMPARISONS.jobs(study).filter(pk=waiting.job_id, result__has_key=_STAGED).exists():
        raise InputError(GONE)
    commit_import(study.questionnaire, user, waiting.staged)
    discard(study)


@transaction.atomic
def commit_import(questionnaire: Questionnaire, user: User | None, staged: Staged) -> None:
    lock(questionnaire)
    require_comparisons(questionnaire)
    if staged["basis"] != basis_of(questionnaire):
        raise Overtaken(
            "The questionnaire or its imported responses have changed since the file was read. "
            "Upload it again."
        )
    if staged["recognised"]:
        _give_marks_back(questionnaire, staged["recognised"])
    if not staged["responses"]:
        return
    if staged["new_pairs"]:
        with editing(questionnaire, user) as edit:
            edit.record(f"Added {counted(len(staged['new_pairs']), 'pair')} that a file compares.")
            add_pairs(questionnaire, staged["new_pairs"])
            _store_responses(questionnaire, staged)  # An added pair stays only if it is answered.
    else:
        _store_responses(questionnaire, staged)
    audit.record(questionnaire.study, summary(staged))
    note_panel_change(questionnaire)


def summary(staged: Staged) -> str:
    return f"Imported {counted(len(staged['responses']), 'response')}."


def warnings_in_full(staged: Staged) -> list[str]:
    """With what only the review page would show, for an import that has no review."""
    warnings = list(staged["warnings"])
    if staged["repeated"]:
        warnings.append(f"Left out as imported before: {counted(staged['repeated'], 'expert')}.")
    if staged["responses"]:
        for line in staged["roundings"]:
            warnings.append(f"{line['place']}: {line['written']} is stored as {line['stored']}.")
    return warnings


def _marks(row: StagedResponse) -> Marks:
    return Marks(
        expert=row["expert"],
        also="",
        content=row["content"],
        place=row["place"],
        answers=row["answers"],
        levels={},
        weight=row["weight"],
    )


def _earlier(
    questionnaire: Questionnaire, rows: list[StagedResponse]
) -> dict[int | None, Response]:
    ids = [row["earlier"] for row in rows if row["earlier"]]
    return {**questionnaire.responses.select_related("expert").in_bulk(ids)}


def _give_marks_back(questionnaire: Questionnaire, rows: list[StagedResponse]) -> None:
    earlier = _earlier(questionnaire, rows)
    remember({earlier[row["earlier"]]: _marks(row) for row in rows})
    questionnaire.cache_key = secrets.token_hex(16)  # Other plans did not know these experts.
    questionnaire.save(update_fields=["cache_key"])


def _store_responses(questionnaire: Questionnaire, staged: Staged) -> None:
    earlier = _earlier(questionnaire, staged["responses"])
    experts, responses, now = [], [], timezone.now()
    for row in staged["responses"]:
        before = earlier.get(row["earlier"])
        if before is None:
            questionnaire.pseudonyms_used += 1
            expert = Expert(
                questionnaire=questionnaire,
                number=questionnaire.pseudonyms_used,
                simulated=staged["simulated"],
                imported_id=row["expert"],
            )
            experts.append(expert)
            before = Response(expert=expert)
        response = Response(
            questionnaire=questionnaire,
            expert=before.expert,
            round_number=questionnaire.round_number,
            version=questionnaire.version,
            answers=overlay(before.answers, row["answers"]),
            weight=before.weight if row["weight"] is None else row["weight"],
            exclusion=before.exclusion,
            fingerprints=_marks(row).fingerprints,
            submitted_at=now,
        )
        responses.append(response)
    Expert.objects.bulk_create(experts, batch_size=2_000)
    Response.objects.bulk_create(responses, batch_size=2_000)
    if staged["simulated"]:
        revising = [response.expert_id for response in earlier.values()]
        Expert.objects.filter(pk__in=revising).update(simulated=True)
