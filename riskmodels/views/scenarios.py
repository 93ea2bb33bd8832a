"""Named variants of the model, side by side."""

from functools import partial
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from likelypath.models import Role, Study
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import bind, form_page, whole_number
from riskmodels.forms.advice import ScenarioForm
from riskmodels.models import Analysis, Scenario
from riskmodels.services import analyses, scenarios
from riskmodels.views.analyses import current_model, download_tables, find_analysis, result_context

SCENARIOS = Analysis.Kind.SCENARIOS

_CRITICAL_IN_EACH = 5


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def new(request: MemberRequest, study: Study) -> HttpResponse:
    """Add a scenario, or with ``?id=`` edit one. Then all are compared again."""
    pk = whole_number(request.GET.get("id"))
    scenario = (
        get_object_or_404(study.scenarios, pk=pk) if pk else Scenario(study=study, changes=[])
    )
    compare = partial(analyses.launch, study, request.user, SCENARIOS, {})
    if pk and "delete" in request.POST:
        scenarios.delete_scenario(scenario)
        return redirect(compare() if study.scenarios.exists() else study.url("scenarios"))

    def save(name: str, changes: list[dict[str, Any]]) -> object:
        scenarios.save_scenario(scenario, name, changes)
        return compare()

    form = bind(
        request,
        ScenarioForm,
        model=current_model(study),
        changes=scenario.changes,
        initial={"name": scenario.name},
    )
    return form_page(request, form, save, "riskmodels/scenario.html", scenario=scenario)


def _compared(columns: list[dict[str, Any]]) -> dict[str, Any]:
    """Rows across the scenarios, of which the first is the model as it is."""
    outcomes = []
    for cells in zip(*(column["outcomes"] for column in columns), strict=True):
        base = cells[0]["probability"]
        compared = [
            cell | {"name": column["name"], "factor": cell["probability"] / base if base else None}
            for cell, column in zip(cells, columns, strict=True)
        ]
        outcomes.append({"id": cells[0]["id"], "label": cells[0]["label"], "cells": compared})
    values = [{name: value for name, _, value in column["critical"]} for column in columns]
    leading = {
        name: label
        for column in columns
        for name, label, value in column["critical"][:_CRITICAL_IN_EACH]
        if value
    }
    critical = [
        {"id": n, "label": label, "cells": [found.get(n) for found in values]}
        for n, label in leading.items()
    ]
    return {"columns": columns, "outcomes": outcomes, "critical": critical}


@study_view(get=Role.VIEWER)
def result(request: MemberRequest, study: Study, number: int | None = None) -> HttpResponse:
    context = result_context(study, SCENARIOS, number)
    context["saved"] = study.scenarios.order_by("pk")
    if analysis := context["analysis"]:
        context |= _compared(analysis.result["scenarios"])
        chosen = (
            outcome for outcome in context["outcomes"] if outcome["id"] == request.GET.get("to")
        )
        context["outcome"] = next(chosen, context["outcomes"][0])
    return render(request, "riskmodels/scenarios.html", context)


@study_view(get=Role.VIEWER)
def table(request: MemberRequest, study: Study, number: int, extension: str) -> HttpResponse:
    analysis = find_analysis(study, SCENARIOS, number)
    columns = analysis.result["scenarios"]
    keys = ("id", "label", "probability", "path", "path_probability")
    tables = {
        "outcomes": [
            {"scenario": c["name"], "changes": "; ".join(c["changes"])}
            | {key: outcome[key] for key in keys}
            for c in columns
            for outcome in c["outcomes"]
        ],
        "importance": [
            {"scenario": c["name"], "id": name, "label": label, "criticality": value}
            for c in columns
            for name, label, value in c["critical"]
        ],
    }
    return download_tables(request, analysis, tables, extension)
