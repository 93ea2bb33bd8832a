from likelypath.services.running import Run, job_task
from riskmodels.files.advice import analyse_advice, analyse_scenarios
from riskmodels.files.results import analyse_paths, analyse_risk
from riskmodels.models import Analysis
from riskmodels.services import analyses, versions


@job_task(versions.IMPORT_MODEL)
def import_model(run: Run) -> None:
    study = run.study
    version, notes = versions.read_version(
        study, run.main_file(), run.file("nodes"), run.job.user, **run.job.parameters
    )
    with run.finishing() as result:
        versions.store_version(version)
        result.update(
            url=study.url("model"), message=f"Imported {version.summary}.", warnings=notes
        )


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
