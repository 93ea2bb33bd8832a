from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy

from django.db import transaction

from likelypath.errors import InputError
from likelypath.services.running import JobResult, Run, job_task
from likelypath.text import counted, unmarked
from surveys.files.choices import CALL, PAGE, Choices
from surveys.files.invitees import parse_invitees, read_invitees
from surveys.files.staged_estimates import Waiting
from surveys.models import ResponseImport
from surveys.services import estimate_uploads, imports, invitations, mail, questionnaires, questions
from surveys.services.estimate_plans import plan_import
from surveys.services.import_plans import Plan


@job_task(questions.IMPORT_QUESTIONS)
def import_questions(run: Run) -> None:
    study, source = run.study, run.main_file()
    notes: list[str] = []
    table = questions.read_for(study.questionnaire, source, notes)
    with run.finishing() as result:
        message = questions.merge_questions(study.questionnaire, run.job.user, table, source.name)
        result["url"] = study.url("questionnaire")
        result["message"] = message
        if notes:
            result["warnings"] = unmarked(notes)


@job_task(invitations.IMPORT_INVITEES)
def import_invitees(run: Run) -> None:
    study, pasted = run.study, run.file("pasted")
    invitees = parse_invitees(pasted.content.decode()) if pasted else read_invitees(run.main_file())
    with run.finishing() as result:
        message = invitations.invite(study.questionnaire, invitees, run.job.parameters["language"])
        result["url"] = study.url("panel")
        result["message"] = message


@job_task(mail.SEND_MAIL)
def send_mail(run: Run) -> None:
    mail.send_waiting_mail(run)
    with run.finishing() as result:
        sent, warnings = mail.conclude(run)
        result["url"] = run.study.url("panel")
        if sent or not warnings:
            result["message"] = f"Sent {counted(sent, 'mail')}."
        if warnings:
            result["warnings"] = warnings


def _choices(run: Run, surface: str) -> Choices:
    given: imports.Asked = run.job.parameters
    return Choices(
        layout=given.get("layout", ""),
        header_row=given.get("header_row", 0),
        no_response=given.get("no_response", ()),
        columns=given.get("columns", {}),
        equal_weights=given.get("equal_weights", False),
        surface=surface,
    )


@job_task(imports.READ_RESPONSES)
def read_responses(run: Run) -> None:
    study, simulated = run.study, run.job.parameters["simulated"]
    staged = imports.prepare_import(
        study.questionnaire, run.main_file(), simulated, _choices(run, PAGE)
    )
    imports.update_preview(staged, is_for_review=True)
    with run.finishing() as result:
        imports.stage(staged)
        result["url"] = study.url("review-import")


@job_task(imports.IMPORT_RESPONSES)
def import_responses(run: Run) -> None:
    study = run.study
    staged = imports.waiting_import(study.questionnaire)
    if staged is None or staged.pk != run.job.parameters["import"]:
        raise InputError(imports.GONE)
    as_read = deepcopy(staged.stored_mapping)

    def store(plan: Plan | None, insist: bool, result: JobResult) -> None:
        if plan and run.job.parameters["commit"]:
            plan = imports.commit_import(staged, plan, insist, run.job.user)
        if plan and run.job.parameters["commit"]:
            result["url"] = study.url("responses")
            result["message"] = plan.summary
            result["warnings"] = plan.warnings
        else:
            imports.store_preview(staged, as_read)
            result["url"] = study.url("review-import")

    _plan_and_finish(run, staged, store)


@job_task(imports.IMPORT_AS_PROPOSED)
def import_as_proposed(run: Run) -> None:
    simulated = run.job.parameters["simulated"]
    staged = imports.prepare_import(
        run.study.questionnaire, run.main_file(), simulated, _choices(run, CALL)
    )

    def store(proposed: Plan | None, insist: bool, result: JobResult) -> None:
        plan = imports.commit_or_refuse(staged, proposed, insist, run.job.user)
        warnings = plan.warnings + plan.notes
        if not staged.questionnaire.unit:
            warnings.append(questionnaires.NO_UNIT)
        result["imported"] = len(plan.rows)
        result["left_out"] = plan.left_out
        result["warnings"] = warnings

    _plan_and_finish(run, staged, store)


def _plan_and_finish(
    run: Run,
    staged: ResponseImport,
    store: Callable[[Plan | None, bool, JobResult], None],
) -> None:
    """Planning is slow, so it is done under the lock only if the study keeps changing."""
    for insist in (False, True):
        plan = imports.update_preview(staged)
        with suppress(imports.Overtaken), run.finishing() as result:
            store(plan, insist, result)
            return


@job_task(estimate_uploads.READ_ESTIMATES)
def read_estimates(run: Run) -> None:
    staged = estimate_uploads.read_upload(run)
    preview = plan_import(run.study.questionnaire, staged, {}).preview
    with transaction.atomic():
        with run.finishing():
            estimate_uploads.discard(run.study)
        estimate_uploads.stage(run, Waiting(staged=staged, preview=preview))


@job_task(estimate_uploads.IMPORT_ESTIMATES)
def import_estimates(run: Run) -> None:
    reading, decisions = run.job.parameters["reading"], run.job.parameters["decisions"]
    with run.finishing() as result:
        plan = estimate_uploads.commit_waiting(run.study, run.job.user, reading, decisions)
        result["url"] = run.study.url("responses")
        result["message"] = plan.summary


@job_task(estimate_uploads.IMPORT_UNREVIEWED)
def import_unreviewed_estimates(run: Run) -> None:
    staged, decisions = estimate_uploads.read_upload(run), run.job.parameters["decisions"]
    with run.finishing() as result:
        questionnaire = run.study.questionnaire
        plan = estimate_uploads.commit_import(questionnaire, run.job.user, staged, decisions)
        result["url"] = run.study.url("responses")
        result["message"] = plan.summary
        result["imported"] = len(plan.rows)
        result["warnings"] = plan.warnings + plan.guesses
