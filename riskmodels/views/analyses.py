"""What the pages of every kind of analysis share."""

from collections import Counter
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from likelypath.errors import InputError
from likelypath.models import Role, Study
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import download_table, paginate, whole_number
from riskmodels.files.advice import label_of
from riskmodels.files.storage import load_model
from riskmodels.methods.accidents import Model
from riskmodels.methods.trees import Tree
from riskmodels.models import Analysis
from riskmodels.services import analyses, readings, versions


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
    settings, use_rates = analyses.last_request(study, kind)
    return settings | {"own_probabilities": not use_rates}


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


def result_context(study: Study, kind: str, number: int | None) -> dict[str, Any]:
    """``page_context``, with what is said of the numbers on every kind of result."""
    context = page_context(study, kind, number)
    if analysis := context["analysis"]:
        context |= provenance(analysis)
    return context


def provenance(analysis: Analysis) -> dict[str, Any]:
    origins = readings.origins_of(analysis)
    return {
        "origins": origins,
        "origin_counts": Counter(origin.kind for origin in origins.values()).most_common(),
        "basis": readings.basis_of(analysis, origins),
        "corrections": readings.corrections(analysis, origins),
    }


def origin_rows(analysis: Analysis) -> list[dict[str, Any]]:
    model = readings.model_used(analysis)
    rows = [
        {
            "id": name,
            "label": label_of(model, name),
            "value": origin.value,
            "origin": origin.kind,
            "question": origin.question,
            "description": origin.describe(),
        }
        for name, origin in readings.origins_of(analysis).items()
    ]
    order = {
        name: i for i, name in enumerate(model.events if isinstance(model, Tree) else model.ids)
    }
    return sorted(rows, key=lambda row: order[str(row["id"])])


def download_tables(
    request: MemberRequest, analysis: Analysis, tables: dict[str, Any], extension: str
) -> HttpResponse:
    """An analysis's own tables, and the origins of its numbers."""
    return download_table(
        tables | {"origins": origin_rows(analysis)},
        f"{analysis.study.title} {analysis.kind} {analysis.number}",
        extension,
        analysis.simulated,
        request.GET.get("table"),
    )


@study_view(get=Role.VIEWER)
def origins(request: MemberRequest, study: Study, number: int) -> HttpResponse:
    analysis = get_object_or_404(study.analyses, number=number)
    context = {
        "analysis": analysis,
        "page": paginate(request, origin_rows(analysis)),
        "table_url": study.url(f"{analysis.kind}-table", number, "csv"),
    }
    return render(request, "riskmodels/origins.html", context)
