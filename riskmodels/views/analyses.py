"""What the pages of every kind of analysis share."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from likelypath.errors import InputError
from likelypath.models import Role, Study
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import whole_number
from riskmodels.files.storage import load_model
from riskmodels.methods.accidents import Model
from riskmodels.models import Analysis
from riskmodels.services import analyses, versions


@study_view(post=Role.EDITOR)
def launch(request: MemberRequest, study: Study, kind: str) -> HttpResponse:
    """Repeat an analysis, by default the last; or run the first with the default settings."""
    earlier = analyses.analyses_of(study, kind)
    if "number" in request.POST:
        earlier = earlier.filter(number=whole_number(request.POST["number"]))
    if analysis := earlier.first():
        return redirect(analyses.rerun(analysis, request.user))
    return redirect(analyses.launch(study, request.user, kind, {}))


def find_analysis(study: Study, kind: str, number: int) -> Analysis:
    return get_object_or_404(analyses.analyses_of(study, kind), number=number)


def current_model(study: Study) -> Model:
    version = versions.current_version(study)
    if version is None:
        raise InputError("The study has no model to analyse. Add one first.")
    return load_model(version.content)


def last_settings(study: Study, kind: str) -> dict[str, Any]:
    """To start a new analysis's form from."""
    last = analyses.analyses_of(study, kind).first()
    return last.settings | {"own_probabilities": last.revision is None} if last else {}


def page_context(study: Study, kind: str, number: int | None) -> dict[str, Any]:
    """What ``riskmodels/analysis.html`` needs. Without ``number``, it shows the last analysis."""
    history = analyses.analyses_of(study, kind)
    analysis = history.first() if number is None else find_analysis(study, kind, number)
    return {
        "analysis": analysis,
        "heading": Analysis.Kind(kind).label,
        "job": analyses.JOBS[kind].jobs(study).first(),
        "version": versions.current_version(study),
        "history": history[:10],
        "changed": analysis and analyses.what_changed(analysis, study),
        "launch_url": study.url(f"launch-{kind}"),
        "new_url": study.url(f"new-{kind}"),
        "table_url": analysis
        and study.url(f"{kind}-table", analysis.number, "csv").removesuffix("csv"),
    }
