"""How sure the answer is, what to fix first, and what to ask next."""

import math
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render

from elicitation.methods.resampling import CAVEAT
from likelypath import limits
from likelypath.errors import InputError
from likelypath.models import Job, Role, Study
from likelypath.text import chain, power_of_ten
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.charts import Dot, log_chart
from likelypath.views.pages import bind, download_table, form_page
from riskmodels.files.advice import FIX, label_of, request_from
from riskmodels.forms.advice import AdviceForm, CostsForm, TolerabilityForm
from riskmodels.forms.analyses import node_suggestions
from riskmodels.methods.accidents import Query, resolve
from riskmodels.methods.advice import candidates
from riskmodels.methods.mapping import shape_of
from riskmodels.methods.trees import Tree
from riskmodels.methods.uncertainty import CLEAR
from riskmodels.models import Analysis
from riskmodels.services import analyses
from riskmodels.views.analyses import current_model, find_analysis, last_settings, page_context
from surveys.services.panels import start_round

ADVICE = Analysis.Kind.ADVICE

_ROWS = 8
_TICKED = 5


def _relaunch(request: MemberRequest, study: Study, **changes: Any) -> Job:
    """Each form changes some settings, and keeps the rest as they last were."""
    settings = last_settings(study, ADVICE) | changes
    use_rates = not settings.pop("own_probabilities", False)
    settings = {name: value for name, value in settings.items() if value not in (None, "", {})}
    request_from(settings)
    return analyses.launch(study, request.user, ADVICE, settings, use_rates)


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def new(request: MemberRequest, study: Study) -> HttpResponse:
    model = current_model(study)
    network = shape_of(model) if isinstance(model, Tree) else model

    def save(**values: Any) -> object:
        limits.RESAMPLES.check(values["resamples"])
        resolve(network, Query(values["source"], values["target"]))
        return _relaunch(request, study, **values)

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
    model, last = current_model(study), last_settings(study, ADVICE)
    events = {name: label_of(model, name) for name in candidates(model)}
    form = bind(
        request,
        CostsForm,
        events=events,
        measures=last.get("measures", {}),
        initial={"budget": last.get("budget")},
    )
    return form_page(
        request, form, lambda **values: _relaunch(request, study, **values), "riskmodels/costs.html"
    )


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def tolerability(request: MemberRequest, study: Study) -> HttpResponse:
    if not isinstance(tree := current_model(study), Tree):
        raise InputError(
            "A path understates an accident's probability, so tolerability needs a tree."
        )
    if "delete" in request.POST:
        return redirect(_relaunch(request, study, tolerability=None))
    stored = last_settings(study, ADVICE).get("tolerability")
    hours = {
        name: getattr(study.rate_settings, name)
        for name in ("hours_per_operation", "hours_per_year")
    }
    return form_page(
        request,
        bind(request, TolerabilityForm, tree=tree, stored=stored or hours),
        lambda **values: _relaunch(request, study, **values),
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
    start_round(study.questionnaire, codes)
    return redirect(study.url("panel"))


def _scale(annual: dict[str, Any]) -> dict[str, Any]:
    """The annual risk on a logarithmic axis, between the criteria."""
    values = [annual[key] for key in ("risk", "low", "high", "limit", "negligible") if annual[key]]
    first, last = (
        math.floor(math.log10(min(values)) - 0.9),
        min(math.ceil(math.log10(max(values)) + 0.9), 0),
    )

    def x(value: float | None) -> float:
        return (
            round(4 + 92 * min((math.log10(value) - first) / (last - first), 1), 2) if value else 0
        )

    bounds = [0, x(annual["negligible"]), x(annual["limit"]), 100]
    return {
        **{key: x(annual[key]) for key in ("risk", "low", "high")},
        "bands": [
            (name, a, round(b - a, 2))
            for name, a, b in zip(
                ("negligible", "tolerable", "intolerable"), bounds, bounds[1:], strict=False
            )
        ],
        "ticks": [
            (power_of_ten(e), x(10.0**e))
            for e in range(first, last + 1, math.ceil((last - first + 1) / 8))
        ],
    }


def present(analysis: Analysis) -> dict[str, Any]:
    """The result in words and labels, for the page and for the report."""
    result = analysis.result
    labels, before = result["labels"], result["probability"]

    def route(path: dict[str, Any]) -> dict[str, Any]:
        return path | {"route": chain([labels[name] for name in path["nodes"]], 30)}

    def described(fix: dict[str, Any] | None) -> dict[str, Any] | None:
        return fix and fix | {
            "names": [labels[name] for name in fix["events"]],
            "drop": before and 1 - fix["probability"] / before,
        }

    best = sorted(
        (path for outcome in result["paths"] for path in outcome["paths"]),
        key=lambda p: round(p["entropy"], 9),
    )
    contenders = [route(path) for path in result["stability"] if path["low"] is not None]
    windows: dict[int | None, dict[str, Any]] = {}
    for single in result["singles"]:
        group = windows.setdefault(
            single["window"],
            {"window": single["window"], "outcome": labels.get(single["outcome"]), "events": []},
        )
        if len(group["events"]) < _ROWS:
            group["events"].append(single | {"label": labels[single["event"]]})
    wording = (
        {r["event"]: r["label"] for r in analysis.rate_set.records} if analysis.rate_set else {}
    )
    annual = result["tolerability"]
    outcomes = [outcome | {"label": labels[outcome["id"]]} for outcome in result["outcomes"]]
    return {
        "result": result,
        "best": [route(path) for path in best[:5]],
        "contenders": contenders,
        "other_share": max(1 - sum(path["share"] for path in contenders), 0),
        "clear": CLEAR,
        "fix": described(result["fix"]),
        "fix_count": analysis.settings.get("fix", FIX),
        "plan": described(result["plan"]),
        "windows": list(windows.values()),
        "questions": [
            q | {"label": wording.get(q["question"], ""), "ticked": i < _TICKED}
            for i, q in enumerate(result["questions"][:_ROWS])
        ],
        "outcomes": outcomes,
        "chart": log_chart(
            [Dot(o["id"], o["label"], o["probability"], o["low"], o["high"]) for o in outcomes]
        ),
        "annual": annual
        and annual
        | {
            "scale": _scale(annual),
            "outcomes": [o | {"label": labels[o["id"]]} for o in annual["outcomes"]],
        },
        "caveat": CAVEAT,
    }


@study_view(get=Role.VIEWER)
def result(request: MemberRequest, study: Study, number: int | None = None) -> HttpResponse:
    context = page_context(study, ADVICE, number)
    if context["analysis"]:
        context |= present(context["analysis"])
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

    tables = {
        "outcomes": rows(stored["outcomes"], "id", "probability", "low", "high"),
        "stability": rows(stored["stability"], "nodes", "share", "probability", "low", "high"),
        "singles": rows(stored["singles"], "event", "window", "outcome", "removed", "share"),
        "fixes": rows(
            [fix for fix in (stored["fix"], stored["plan"]) if fix],
            "events",
            "probability",
            "cost",
            "exact",
        ),
        "questions": stored["questions"],
        "tolerability": rows(
            (stored["tolerability"] or {}).get("outcomes", []), "id", "annual", "fatality", "risk"
        ),
    }
    return download_table(
        tables,
        f"{study.title} advice {number}",
        extension,
        analysis.simulated,
        request.GET.get("table"),
    )
