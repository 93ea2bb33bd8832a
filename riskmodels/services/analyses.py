"""Launching analyses, storing them, and telling when one is out of date."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from django.contrib.auth.models import User
from django.db.models import QuerySet

from elicitation.models import RateSet
from elicitation.services import rate_sets
from likelypath import __version__
from likelypath.errors import InputError
from likelypath.models import Job, Study
from likelypath.services import audit
from likelypath.services.jobs import JobKind, enqueue
from likelypath.services.running import Run
from likelypath.services.studies import lock_study
from riskmodels.files.results import Inputs, Result
from riskmodels.methods.accidents import Report
from riskmodels.models import Analysis
from riskmodels.services import advice_settings
from riskmodels.services.scenarios import saved_scenarios
from riskmodels.services.versions import current_version

Kind = Analysis.Kind

JOBS: dict[str, JobKind] = {
    Kind.RISK: JobKind("riskmodels.work_out_risk", "Work out the risk", queue="analyses"),
    Kind.PATHS: JobKind("riskmodels.find_paths", "Find accident paths", queue="analyses"),
    Kind.ADVICE: JobKind("riskmodels.advise", "Get advice", queue="analyses"),
    Kind.SCENARIOS: JobKind("riskmodels.compare_scenarios", "Compare scenarios", queue="analyses"),
}


def analyses_of(study: Study, kind: str) -> QuerySet[Analysis]:
    """Newest first."""
    return study.analyses.filter(kind=kind).defer("result").order_by("-number")


def launch(
    study: Study, user: User | None, kind: str, settings: dict[str, Any], use_rates: bool = True
) -> Job:
    """The job takes the model as it is now, and the rates and costs as they are when it runs."""
    version = current_version(study)
    if version is None:
        raise InputError("The study has no model to analyse. Add one first.")
    if kind == Kind.SCENARIOS:
        settings = {"scenarios": saved_scenarios(study)}
        if not settings["scenarios"]:
            raise InputError("There is no scenario to compare yet. Add one first.")
    settings = _without_the_studys(settings)
    parameters = {"version": version.pk, "settings": settings, "use_rates": use_rates}
    same = (
        job
        for job in JOBS[kind].jobs(study).filter(state=Job.State.QUEUED)
        if job.parameters == parameters
    )
    return next(same, None) or enqueue(JOBS[kind], study, user, parameters, origin=study.url(kind))


def _without_the_studys(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if key not in advice_settings.KEYS}


def last_request(study: Study, kind: str) -> tuple[dict[str, Any], bool]:
    """The settings last asked for, even if their job is under way, and whether with the rates."""
    if job := JOBS[kind].jobs(study).filter(state__in=Job.ACTIVE).first():
        return _without_the_studys(job.parameters["settings"]), job.parameters["use_rates"]
    if analysis := analyses_of(study, kind).first():
        return _without_the_studys(analysis.settings), analysis.revision is not None
    return {}, True


def rerun(analysis: Analysis, user: User | None) -> Job:
    use_rates = analysis.revision is not None
    return launch(analysis.study, user, analysis.kind, analysis.settings, use_rates)


def run_analysis(run: Run, kind: str, compute: Callable[[Inputs, Report], Result]) -> None:
    study, parameters = run.study, run.job.parameters
    version = study.model_versions.get(pk=parameters["version"])
    rate_set: RateSet | None = None
    revision = None
    if parameters["use_rates"]:
        run.report(0.02, "Bringing the rates up to date")
        revision = study.questionnaire.revision
        rate_set = rate_sets.prepare_rate_set(study)
    settings = _without_the_studys(parameters["settings"])
    if kind == Kind.ADVICE:
        settings |= advice_settings.current(study)
    inputs = Inputs(bytes(version.content), settings, study.questionnaire.unit)
    if rate_set:
        inputs = replace(inputs, of_rates=rate_set.origins())
    if rate_set and rate_set.kind.uses_scale:
        inputs = replace(
            inputs, panel=bytes(rate_set.inputs), rate_settings=rate_set.stored_settings
        )
    headline, result = run.isolated(compute, inputs)
    with run.finishing() as outcome:
        lock_study(study)
        analysis = Analysis.objects.create(
            study=study,
            number=study.analyses.count() + 1,
            kind=kind,
            version=version,
            rate_set=rate_set and rate_sets.store_rate_set(rate_set),
            revision=rate_set.revision if rate_set else revision,
            settings=settings,
            unit=inputs.unit,
            headline=headline,
            result=result,
            software=__version__,
        )
        audit.record(study, f"Ran analysis {analysis.number} ({kind}).")
        outcome.update(url=analysis.get_absolute_url(), analysis=analysis.number)


def what_changed(analysis: Analysis, study: Study) -> list[str]:
    """Which of its inputs have changed since."""
    changed = []
    if analysis.revision not in (None, study.questionnaire.revision):
        changed.append("the responses or the rates' settings")
    if study.model_versions.filter(number__gt=analysis.version.number).exists():
        changed.append("the model")
    if analysis.kind == Kind.SCENARIOS and analysis.settings["scenarios"] != saved_scenarios(study):
        changed.append("the scenarios")
    used = advice_settings.own_part(analysis.settings)
    if analysis.kind == Kind.ADVICE and used != advice_settings.current(study):
        changed.append("the costs or the criteria")
    if not analysis.is_from_first_release and analysis.unit != study.questionnaire.unit:
        changed.append("the unit")
    if analysis.is_from_first_release and analysis.kind in (Kind.ADVICE, Kind.SCENARIOS):
        changed.append("Likelypath's methods")
    return changed
