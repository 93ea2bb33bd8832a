"""Named variants of the model, side by side."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from likelypath.models import Job, Role, Study
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import Context, bind_edit, form_page, whole_number
from riskmodels.analyses import SCENARIOS
from riskmodels.analyses.scenarios import Column, FinishedScenarios
from riskmodels.forms.scenarios import ScenarioForm
from riskmodels.models import Analysis, Scenario
from riskmodels.services import analyses, scenarios
from riskmodels.views.analyses import current_model, result_page

_CRITICAL_IN_EACH = 5


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def new(request: MemberRequest, study: Study) -> HttpResponse:
    """Add a scenario, or with ``?id=`` edit one. Then all are compared again."""
    pk = whole_number(request.GET.get("id"))
    scenario = get_object_or_404(study.scenarios, pk=pk) if pk else Scenario(study=study)
    if pk and "delete" in request.POST:
        scenarios.delete_scenario(scenario)
        if study.scenarios.exists():
            return redirect(analyses.launch(study, request.user, SCENARIOS))
        return redirect(study.url("scenarios"))
    form = bind_edit(
        request,
        ScenarioForm,
        model=current_model(study),
        changes=scenario.changes,
        initial={"name": scenario.name},
    )

    def save() -> Job:
        scenarios.save_scenario(scenario, form.cleaned_data["name"], form.changes)
        return analyses.launch(study, request.user, SCENARIOS)

    return form_page(request, form, save, "riskmodels/scenario.html", scenario=scenario)


def _outcome_rows(columns: list[Column]) -> dict[str, Context]:
    """By id. A row runs across the scenarios, of which the first is the model as it is."""
    rows: dict[str, Context] = {}
    for cells in zip(*(column["outcomes"] for column in columns), strict=True):
        first = cells[0]
        base = first["probability"]
        compared = [
            {**cell, "name": column["name"], "factor": cell["probability"] / base if base else None}
            for cell, column in zip(cells, columns, strict=True)
        ]
        rows[first["id"]] = {"id": first["id"], "label": first["label"], "cells": compared}
    return rows


def _critical_rows(columns: list[Column]) -> list[Context]:
    values = [{name: value for name, _, value in column["critical"]} for column in columns]
    leading = {
        name: label
        for column in columns
        for name, label, value in column["critical"][:_CRITICAL_IN_EACH]
        if value
    }
    return [
        {"id": name, "label": label, "cells": [found.get(name) for found in values]}
        for name, label in leading.items()
    ]


def _present(request: MemberRequest, analysis: Analysis, finished: FinishedScenarios) -> Context:
    columns = finished.result["scenarios"]
    by_id = _outcome_rows(columns)
    outcomes = list(by_id.values())
    return {
        "columns": columns,
        "outcomes": outcomes,
        "outcome": by_id.get(request.GET.get("to", ""), outcomes[0]),
        "critical": _critical_rows(columns),
    }


@study_view(get=Role.VIEWER)
def result(request: MemberRequest, study: Study, number: int | None = None) -> HttpResponse:
    saved = study.scenarios.order_by("pk")
    return result_page(request, study, SCENARIOS, number, _present, saved=saved)
