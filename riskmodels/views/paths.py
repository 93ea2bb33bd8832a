"""Accident paths."""

from typing import Any

import pygraphviz
from django.http import Http404, HttpResponse
from django.shortcuts import render

from elicitation.methods.origins import TYPED, Origin
from likelypath.models import Role, Study
from likelypath.text import chain
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import bind, form_page, whole_number
from riskmodels.figures import networks
from riskmodels.forms.analyses import PathsForm, node_suggestions
from riskmodels.methods.accidents import Query, resolve
from riskmodels.methods.mapping import shape_of
from riskmodels.methods.origins import rests_on_panel
from riskmodels.methods.trees import Tree
from riskmodels.models import Analysis, ModelVersion
from riskmodels.services import analyses, readings
from riskmodels.views import drawings
from riskmodels.views.analyses import (
    current_model,
    download_tables,
    find_analysis,
    last_settings,
    result_context,
)

PATHS = Analysis.Kind.PATHS

_MEASURES = ("degree", "in_degree", "out_degree", "betweenness", "clustering", "eigenvector")
_NODES_SHOWN = 15


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def new(request: MemberRequest, study: Study) -> HttpResponse:
    model = current_model(study)
    network = shape_of(model) if isinstance(model, Tree) else model

    def save(own_probabilities: bool, **values: Any) -> object:
        settings = {name: value for name, value in values.items() if value}
        resolve(network, Query(**settings))
        return analyses.launch(study, request.user, PATHS, settings, not own_probabilities)

    return form_page(
        request,
        bind(
            request,
            PathsForm,
            has_gates=isinstance(model, Tree),
            initial=last_settings(study, PATHS),
        ),
        save,
        "riskmodels/node_form.html",
        heading="Find accident paths",
        submit="Find the paths",
        nodes=node_suggestions(network),
        back=study.url("paths"),
    )


def _choose(request: MemberRequest, result: dict[str, Any]) -> dict[str, Any]:
    """The target and the path that the query string chooses; by default, the most probable."""
    nodes = result["nodes"]
    outcomes = [outcome | {"label": nodes[outcome["target"]][0]} for outcome in result["outcomes"]]
    best = min(outcomes, key=lambda o: o["paths"][0]["entropy"] if o["paths"] else float("inf"))
    outcome = next((o for o in outcomes if o["target"] == request.GET.get("to")), best)
    paths = [
        path | {"route": chain([nodes[n][0] for n in path["nodes"]], 40)}
        for path in outcome["paths"]
    ]
    path = (
        paths[min(max(whole_number(request.GET.get("path")), 1), len(paths)) - 1] if paths else None
    )
    return {"outcomes": outcomes, "outcome": outcome, "paths": paths, "path": path}


def _graph(
    request: MemberRequest, result: dict[str, Any], chosen: dict[str, Any], links: bool
) -> pygraphviz.AGraph:
    path, paths, nodes = chosen["path"], chosen["paths"], result["nodes"]
    everything = {(tail, head): probability for tail, head, probability in result["edges"] or ()}
    whole = bool(everything) and request.GET.get("view") == "whole"
    edges = (
        everything
        if whole
        else networks.edges_along([(p["nodes"], p["steps"]) for p in [path, *paths]])
    )
    selected = drawings.selected(request, {name: node[0] for name, node in nodes.items()})
    edges |= {edge: probability for edge, probability in everything.items() if selected in edge}
    across = whole or max(len(p["nodes"]) for p in paths) <= 8
    link = (lambda name: drawings.link(request, event=[name])) if links else None
    return networks.draw_network(
        edges, nodes, path["nodes"], "LR" if across else "TB", link, centre=selected
    )


def _node_rows(result: dict[str, Any], outcome: dict[str, Any]) -> list[dict[str, Any]]:
    """The nodes on the most of the best paths first, then the most central."""
    measures = result.get("centrality", {}).get("nodes", {})
    rows = [
        {
            "node": name,
            "label": label,
            "role": role,
            "window": window,
            "share": outcome["shares"].get(name, 0.0),
        }
        | {key: measures.get(name, {}).get(key) for key in _MEASURES}
        for name, (label, role, window) in result["nodes"].items()
    ]
    return sorted(
        rows, key=lambda row: (-round(row["share"], 9), -(row["betweenness"] or 0), row["node"])
    )


def _step_origin(analysis: Analysis, origins: dict[str, Origin], head: str) -> str:
    # Release 0.1.0 did not store which event a repeated node stands for, but its name tells.
    repeats = analysis.result.get("repeats", {head: head.partition("@")[0]})
    if analysis.version.kind == ModelVersion.Kind.NETWORK:
        return origins.get(head, Origin(TYPED, None)).describe()
    origin = origins.get(head) or origins.get(repeats.get(head, ""))
    return origin.describe() if origin else "Worked out from the model"


def _steps(
    analysis: Analysis, origins: dict[str, Origin], path: dict[str, Any]
) -> list[dict[str, Any]]:
    result = analysis.result
    columns = (path["nodes"], path["nodes"][1:], path["steps"], path["entropies"], path["windows"])
    return [
        {
            "from": tail,
            "to": head,
            "label": result["nodes"][head][0],
            "probability": p,
            "entropy": entropy,
            "window": window,
            "origin": _step_origin(analysis, origins, head),
        }
        for tail, head, p, entropy, window in zip(*columns, strict=False)
    ]


def _convergence(outcome: dict[str, Any]) -> dict[str, Any] | None:
    """The colony's least entropy by iteration, as the points of a chart."""
    found = [
        (i, entropy) for i, entropy in enumerate(outcome["convergence"]) if entropy is not None
    ]
    if not found:
        return None
    worst, optimum = found[0][1], outcome["optimum"]
    span, last = max(worst - optimum, 1e-9), len(outcome["convergence"]) - 1
    points = (
        f"{60 + 560 * i / last:.1f},{140 - 120 * (entropy - optimum) / span:.1f}"
        for i, entropy in found
    )
    return {
        "points": " ".join(points),
        "worst": worst if span > 1e-9 else None,
        "iterations": last + 1,
    }


@study_view(get=Role.VIEWER)
def result(request: MemberRequest, study: Study, number: int | None = None) -> HttpResponse:
    context = result_context(study, PATHS, number)
    if analysis := context["analysis"]:
        stored = analysis.result
        context |= _choose(request, stored)
        if path := context["path"]:
            rows = _node_rows(stored, context["outcome"])
            selected = drawings.selected(request, {row["node"]: row["label"] for row in rows})
            context |= drawings.viewer(
                _graph(request, stored, context, True),
                study.url("paths-figure", analysis.number, "svg"),
            )
            origins = context["origins"]
            contested, story = readings.firmness(analysis, context["outcome"]["target"])
            context |= {
                "contested": contested,
                "story": story,
                "from_panel": rests_on_panel(origins),
                "sentence": chain([stored["nodes"][name][0] for name in path["nodes"]], 24),
                "odds": context["basis"].amount(path["probability"]),
                "steps": _steps(analysis, origins, path)[:200],
                "convergence": _convergence(context["outcome"]),
                "node_rows": rows[:_NODES_SHOWN],
                "details": next((row for row in rows if row["node"] == selected), None),
            }
    return render(request, "riskmodels/paths.html", context)


@study_view(get=Role.VIEWER)
def figure(request: MemberRequest, study: Study, number: int, extension: str) -> HttpResponse:
    analysis = find_analysis(study, PATHS, number)
    chosen = _choose(request, analysis.result)
    if not chosen["path"]:
        raise Http404
    graph = _graph(request, analysis.result, chosen, links=False)
    return drawings.export(graph, f"{study.title} paths {number}", extension, analysis.simulated)


@study_view(get=Role.VIEWER)
def table(request: MemberRequest, study: Study, number: int, extension: str) -> HttpResponse:
    analysis = find_analysis(study, PATHS, number)
    stored, origins = analysis.result, readings.origins_of(analysis)
    tables: dict[str, list[dict[str, Any]]] = {"paths": [], "steps": [], "nodes": []}
    for outcome in stored["outcomes"]:
        target = {"target": outcome["target"]}
        for place, path in enumerate(outcome["paths"], start=1):
            labels = " → ".join(stored["nodes"][name][0] for name in path["nodes"])
            tables["paths"].append(
                target
                | {"rank": path["rank"], "tied": path["tied"], "nodes": " ".join(path["nodes"])}
                | {"entropy": path["entropy"], "probability": path["probability"], "labels": labels}
            )
            steps = _steps(analysis, origins, path)
            tables["steps"] += (target | {"path": place} | step for step in steps)
        tables["nodes"] += (target | row for row in _node_rows(stored, outcome) if outcome["paths"])
    return download_tables(request, analysis, tables, extension)
