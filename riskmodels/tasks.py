from likelypath.services.running import Run, job_task
from riskmodels.files.advice import analyse_advice
from riskmodels.files.results import analyse_paths, analyse_risk
from riskmodels.files.scenarios import analyse_scenarios
from riskmodels.methods.drafts import Draft
from riskmodels.methods.links import review_warnings
from riskmodels.models import Analysis
from riskmodels.services import analyses, versions, workbench


@job_task(versions.IMPORT_MODEL)
def import_model(run: Run) -> None:
    study, source, parameters = run.study, run.main_file(), run.job.parameters
    linking = versions.Linking(parameters.get("linking", versions.Linking.NONE))
    model, notes = versions.read_draft(study, source, run.file("nodes"), parameters["top"], linking)
    page = "model"
    if isinstance(model, Draft) and model.to_review:
        page = "links"
        notes += review_warnings(model) if linking != versions.Linking.NONE else []
    with run.finishing() as result:
        notes = workbench.replace_model(study, run.job.user, model, source.name) + notes
        summary = study.model_versions.latest("number").summary
        result.update(url=study.url(page), message=f"Imported {summary}.", warnings=notes)


@job_task(analyses.JOBS[Analysis.Kind.RISK])
def work_out_risk(run: Run) -> None:
    analyses.run_analysis(run, Analysis.Kind.RISK, analyse_risk)


@job_task(analyses.JOBS[Analysis.Kind.PATHS])
def find_paths(run: Run) -> None:
    analyses.run_analysis(run, Analysis.Kind.PATHS, analyse_paths)


@job_task(analyses.JOBS[Analysis.Kind.ADVICE])
def advise(run: Run) -> None:
    analyses.run_analysis(run, Analysis.Kind.ADVICE, analyse_advice)


@job_task(analyses.JOBS[Analysis.Kind.SCENARIOS])
def compare_scenarios(run: Run) -> None:
    analyses.run_analysis(run, Analysis.Kind.SCENARIOS, analyse_scenarios)
