"""A tree's exact probabilities, importance and cut sets."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from likelypath.errors import InputError
from likelypath.models import Role, Study
from likelypath.text import count_ties
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.charts import Dot, log_chart
from likelypath.views.pages import bind, form_page, paginate
from riskmodels.files.storage import load_model
from riskmodels.forms.analyses import RiskForm
from riskmodels.methods.inference import MEASURES, read_evidence
from riskmodels.methods.trees import BASIC, CONSEQUENCE, GATES, Tree
from riskmodels.models import Analysis
from riskmodels.services import analyses, readings
from riskmodels.views import drawings
from riskmodels.views.analyses import (
    current_model,
    download_tables,
    find_analysis,
    last_settings,
    result_context,
)

RISK = Analysis.Kind.RISK


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def new(request: MemberRequest, study: Study) -> HttpResponse:
    tree = current_model(study)
    if not isinstance(tree, Tree):
        raise InputError("The model is a network, which has no gates. Find its accident paths.")

    def save(
        occurred: list[str], absent: list[str], cut_sets: int | None, own_probabilities: bool
    ) -> object:
        evidence = read_evidence(tree, [*occurred, *(f"!{name}" for name in absent)])
        given = [name if occurs else f"!{name}" for name, occurs in evidence]
        settings = {"given": given, "cut_sets": cut_sets or 0}
        return analyses.launch(study, request.user, RISK, settings, not own_probabilities)

    initial: dict[str, Any] = last_settings(study, RISK) | (
        {} if tree.is_coherent else {"cut_sets": 0}
    )
    given = [*initial.get("given", ()), *request.GET.getlist("given")]
    initial["occurred"] = [name for name in given if not name.startswith("!")]
    initial["absent"] = [name[1:] for name in given if name.startswith("!")]
    return form_page(
        request,
        bind(request, RiskForm, initial=initial),
        save,
        "riskmodels/node_form.html",
        heading="Work out the risk",
        lead="With evidence, every probability is updated: forwards to the consequences, and "
        "backwards to the causes.",
        submit="Work it out",
        nodes=[(event.id, event.name) for event in tree.of_kind(*GATES, BASIC)[:1_000]],
        back=study.url("risk"),
    )


def _open(
    analysis: Analysis,
) -> tuple[Tree, dict[str, float | None], dict[str, list[dict[str, Any]]]]:
    """The tree as it was, every event's probability, and the result's tables."""
    tree, stored = load_model(analysis.version.content), analysis.result
    assert isinstance(tree, Tree)
    probabilities = {name: row["probability"] for name, row in stored["events"].items()}
    probabilities |= stored["gates"] | stored["consequences"]

    def listed(names: list[str]) -> list[dict[str, Any]]:
        return [
            {"id": n, "label": tree.events[n].name, "probability": probabilities.get(n)}
            for n in names
        ]

    origins = readings.origins_of(analysis)
    events: list[dict[str, Any]] = [
        {"id": e.id, "label": e.name, "category": e.category}
        | {key: stored["events"][e.id][key] for key in MEASURES}
        | {"origin": origins[e.id].describe()}
        for e in tree.of_kind(BASIC)
    ]
    cut_sets = [
        {
            "events": " ".join(cut["events"]),
            "probability": cut["probability"],
            "labels": " + ".join(tree.events[n].name for n in cut["events"]),
        }
        for cut in (stored["cut_sets"] or {}).get("best", ())
    ]
    tables = {
        "events": sorted(events, key=lambda row: -(row["criticality"] or 0)),
        "consequences": listed([event.id for event in tree.of_kind(CONSEQUENCE)]),
        "barriers": listed(tree.barriers),
        "gates": listed([gate.id for gate in tree.of_kind(*GATES)]),
        "cut_sets": cut_sets,
    }
    return tree, probabilities, tables


def _most_critical(events: list[dict[str, Any]]) -> list[str]:
    """The labels of the first event, and of those that tie with it."""
    critical = [row for row in events if (row["criticality"] or 0) > 0]
    ties = count_ties([row["criticality"] for row in critical])
    return [row["label"] for row in critical[: 1 + ties]]


@study_view(get=Role.VIEWER)
def result(request: MemberRequest, study: Study, number: int | None = None) -> HttpResponse:
    context = result_context(study, RISK, number)
    if analysis := context["analysis"]:
        tree, probabilities, tables = _open(analysis)
        graph = drawings.tree_graph(request, tree, probabilities, links=True)
        context |= drawings.viewer(graph, study.url("risk-figure", analysis.number, "svg"))
        evidence = read_evidence(tree, analysis.settings.get("given", ()))
        context |= {
            "tables": tables,
            "most_critical": _most_critical(tables["events"]),
            "page": paginate(request, tables["events"], 25),
            "chart": log_chart(
                [Dot(row["id"], row["label"], row["probability"]) for row in tables["consequences"]]
            ),
            "evidence": [
                f"{tree.events[n].name} {'occurs' if occurs else 'does not occur'}"
                for n, occurs in evidence
            ],
            "irrelevant": [
                f"{tree.events[name].name} ({name})" for name in analysis.result["irrelevant"]
            ],
        }
        if name := drawings.selected(request, {n: event.label for n, event in tree.events.items()}):
            measures = analysis.result["events"].get(name)
            context["details"] = {
                "event": tree.events[name],
                "probability": probabilities.get(name),
                "measures": measures,
                "origin": context["origins"].get(name),
            }
    return render(request, "riskmodels/risk.html", context)


@study_view(get=Role.VIEWER)
def figure(request: MemberRequest, study: Study, number: int, extension: str) -> HttpResponse:
    analysis = find_analysis(study, RISK, number)
    tree, probabilities, _ = _open(analysis)
    graph = drawings.tree_graph(request, tree, probabilities, links=False)
    return drawings.export(graph, f"{study.title} risk {number}", extension, analysis.simulated)


@study_view(get=Role.VIEWER)
def table(request: MemberRequest, study: Study, number: int, extension: str) -> HttpResponse:
    analysis = find_analysis(study, RISK, number)
    return download_tables(request, analysis, _open(analysis)[2], extension)
