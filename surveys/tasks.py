from likelypath.errors import InputError
from likelypath.services.running import Run, job_task
from likelypath.text import counted
from surveys.files.invitees import read_invitees
from surveys.services import imports, invitations, mail, questionnaires, questions


@job_task(questions.IMPORT_QUESTIONS)
def import_questions(run: Run) -> None:
    study, source = run.study, run.main_file()
    with run.finishing() as result:
        message = questions.import_questions(study.questionnaire, run.job.user, source)
        result["url"] = study.url("questionnaire")
        result["message"] = message


@job_task(invitations.IMPORT_INVITEES)
def import_invitees(run: Run) -> None:
    study, invitees = run.study, read_invitees(run.main_file())
    with run.finishing() as result:
        message = invitations.invite(study.questionnaire, invitees, run.job.parameters["language"])
        result["url"] = study.url("panel")
        result["message"] = message


@job_task(mail.SEND_MAIL)
def send_mail(run: Run) -> None:
    sent, failed = mail.send_waiting_mail(run)
    with run.finishing() as result:
        result["url"] = run.study.url("panel")
        result["message"] = f"Sent {counted(sent, 'mail')}."
        if failed:
            result["warnings"] = [f"{counted(failed, 'mail')} failed. The list below says why."]


@job_task(imports.READ_RESPONSES)
def read_responses(run: Run) -> None:
    study, simulated = run.study, run.job.parameters["simulated"]
    staged = imports.prepare_import(study.questionnaire, run.main_file(), simulated)
    with run.finishing() as result:
        imports.stage(staged)
        result["url"] = study.url("review-import")


@job_task(imports.IMPORT_RESPONSES)
def import_responses(run: Run) -> None:
    study = run.study
    staged = imports.waiting_import(study.questionnaire)
    if staged is None or staged.pk != run.job.parameters["import"]:
        raise InputError("That file has since been imported, discarded or replaced.")
    if not run.job.parameters["commit"]:
        imports.update_preview(staged)
    with run.finishing() as result:
        if run.job.parameters["commit"] and (plan := imports.commit_import(staged)):
            message = f"Imported {counted(len(plan.rows), 'response')}."
            result["url"] = study.url("responses")
            result["message"] = message
            result["warnings"] = plan.warnings
        else:
            staged.save(update_fields=["stored_preview", "stored_mapping", "scale_serial"])
            result["url"] = study.url("review-import")


@job_task(imports.IMPORT_AS_PROPOSED)
def import_as_proposed(run: Run) -> None:
    simulated = run.job.parameters["simulated"]
    staged = imports.prepare_import(run.study.questionnaire, run.main_file(), simulated)
    with run.finishing() as result:
        plan = imports.commit_or_refuse(staged)
        warnings = list(plan.warnings)
        if not staged.questionnaire.unit:
            warnings.append(questionnaires.NO_UNIT)
        result["imported"] = len(plan.rows)
        result["left_out"] = plan.left_out
        result["warnings"] = warnings
