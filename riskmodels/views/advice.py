"""How sure the answer is, what to fix first, and what to ask next."""

from typing import Any

from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render

from elicitation.methods.intervals import PERCENTILE
from elicitation.methods.units import is_yearly
from likelypath import limits
from likelypath.errors import InputError
from likelypath.models import Job, Role, Study
from likelypath.text import Names
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import bind, form_page
from riskmodels.files.advice import label_of
from riskmodels.forms.advice import AdviceForm, CostsForm, TolerabilityForm
from riskmodels.forms.analyses import node_suggestions
from riskmodels.methods.accidents import Model, Query, resolve
from riskmodels.methods.advice import candidates
from riskmodels.methods.mapping import shape_of
from riskmodels.methods.tolerability import NEEDS_A_TREE
from riskmodels.methods.trees import Tree
from riskmodels.models import Analysis
from riskmodels.services import advice_settings, analyses
from riskmodels.views.analyses import (
    current_model,
    download_tables,
    find_analysis,
    last_settings,
    result_context,
)
from riskmodels.views.conclusions import present
from surveys.services import questionnaires
from surveys.services.panels import start_round

ADVICE = Analysis.Kind.ADVICE


def _relaunch(request: MemberRequest, study: Study, model: Model) -> Job:
    """As last asked for, but without an end that the model no longer has."""
    settings, use_rates = analyses.last_request(study, ADVICE)
    nodes = Names((shape_of(model) if isinstance(model, Tree) else model).ids)
    for end in ("source", "target"):
        if not nodes.find(settings.get(end) or ""):
            settings.pop(end, None)
    return analyses.launch(study, request.user, ADVICE, settings, use_rates)


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def new(request: MemberRequest, study: Study) -> HttpResponse:
    model = current_model(study)
    network = shape_of(model) if isinstance(model, Tree) else model

    def save(own_probabilities: bool, **values: Any) -> object:
        limits.RESAMPLES.check(values["resamples"])
        resolve(network, Query(values["source"], values["target"]))
        settings = {name: value for name, value in values.items() if value not in (None, "")}
        return analyses.launch(study, request.user, ADVICE, settings, not own_probabilities)

    return form_page(
        request,
        bind(
            request,
            AdviceForm,
            has_gates=isinstance(model, Tree),
            initial=last_settings(study, ADVICE),
        ),
        save,
        "riskmodels/node_form.html",
        heading="Get advice",
        submit="Get advice",
        nodes=node_suggestions(network),
        back=study.url("advice"),
    )


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def costs(request: MemberRequest, study: Study) -> HttpResponse:
    model, stored = current_model(study), advice_settings.current(study)
    labels = {name: label_of(model, name) for name in candidates(model)}

    def save(budget: float | None, measures: dict[str, list[float]]) -> Job:
        advice_settings.set_costs(study, budget, measures, labels)
        return _relaunch(request, study, model)

    form = bind(
        request,
        CostsForm,
        events=labels,
        measures=stored.get("measures", {}),
        initial={"budget": stored.get("budget")},
    )
    return form_page(request, form, save, "riskmodels/costs.html")


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def tolerability(request: MemberRequest, study: Study) -> HttpResponse:
    model = current_model(study)
    if "delete" in request.POST:
        advice_settings.set_tolerability(study, request.user, None)
        return redirect(_relaunch(request, study, model))
    if not isinstance(model, Tree):
        raise InputError(NEEDS_A_TREE)

    def save(tolerability: dict[str, Any], unit: str) -> Job:
        advice_settings.set_tolerability(study, request.user, tolerability, unit)
        return _relaunch(request, study, model)

    stored = advice_settings.current(study).get("tolerability")
    hours = {
        "hours_per_operation": study.rate_settings.hours_per_operation,
        "hours_per_year": study.rate_settings.hours_per_year,
    }
    unit = study.questionnaire.unit
    if is_yearly(unit):
        hours = dict.fromkeys(hours, 8760)
    return form_page(
        request,
        bind(request, TolerabilityForm, tree=model, stored=stored or hours, unit=unit),
        save,
        "riskmodels/edit.html",
        heading="Is the risk tolerable?",
        lead="The criteria are for the risk that one person dies in a year. For each consequence, "
        "give the probability that it kills the person at risk, allowing for their being there.",
        submit="Place the risk",
        deletable=stored,
        back=study.url("advice"),
    )


@study_view(post=Role.EDITOR)
def ask_again(request: MemberRequest, study: Study) -> HttpResponse:
    if not (codes := request.POST.getlist("question")):
        raise InputError("Tick at least one question to ask again.")
    questionnaire = study.questionnaire
    with transaction.atomic():
        if not questionnaire.is_open:
            questionnaires.require_unit(questionnaire, request.user, request.POST.get("unit", ""))
        start_round(questionnaire, codes)
    return redirect(study.url("panel"))


@study_view(get=Role.VIEWER)
def result(request: MemberRequest, study: Study, number: int | None = None) -> HttpResponse:
    context = result_context(study, ADVICE, number)
    if context["analysis"]:
        context |= present(context["analysis"], context["origins"])
    return render(request, "riskmodels/advice.html", context)


@study_view(get=Role.VIEWER)
def table(request: MemberRequest, study: Study, number: int, extension: str) -> HttpResponse:
    analysis = find_analysis(study, ADVICE, number)
    stored = analysis.result
    labels = stored["labels"]

    def rows(records: list[dict[str, Any]], named_by: str, *keys: str) -> list[dict[str, Any]]:
        found = []
        for record in records:
            ids = record[named_by] if isinstance(record[named_by], list) else [record[named_by]]
            names = {
                named_by: " ".join(ids),
                "labels": "; ".join(labels.get(name, "") for name in ids),
            }
            found.append(names | {key: record[key] for key in keys})
        return found

    annual = (stored["tolerability"] or {}).get("outcomes", [])
    annual_keys: tuple[str, ...] = ("frequency", "annual", "fatality", "risk")
    if analysis.is_from_first_release:
        annual_keys = annual_keys[1:]
    kind = {
        "intervals": stored.get("intervals", None if stored["low"] is None else PERCENTILE.name)
    }
    tables = {
        "outcomes": [
            r | kind for r in rows(stored["outcomes"], "id", "probability", "low", "high")
        ],
        "stability": rows(stored["stability"], "nodes", "share", "probability", "low", "high"),
        "causes": rows(stored.get("causes", []), "events", "share", "paths"),
        "singles": rows(stored["singles"], "event", "window", "outcome", "removed", "share"),
        "fixes": rows(
            [fix for fix in (stored["fix"], stored["plan"]) if fix],
            "events",
            "probability",
            "cost",
            "exact",
        ),
        "questions": stored["questions"],
        "tolerability": rows(annual, "id", *annual_keys),
    }
    return download_tables(request, analysis, tables, extension)
