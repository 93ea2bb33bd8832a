from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.safestring import mark_safe

from likelypath.models import Role, Study
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import bind, download_table, form_page, whole_number
from riskmodels.figures import drawing, networks
from riskmodels.files.results import chain, with_odds
from riskmodels.files.storage import load_model
from riskmodels.forms import PathsForm
from riskmodels.methods.accidents import Query, resolve
from riskmodels.methods.mapping import shape_of
from riskmodels.methods.trees import Tree
from riskmodels.models import Analysis
from riskmodels.services import analyses, versions

PATHS = Analysis.Kind.PATHS

_MOST_SUGGESTIONS = 1_000


@study_view(post=Role.EDITOR)
def launch(request: MemberRequest, study: Study) -> HttpResponse:
    """Repeat an analysis, by default the last; or run the first with the default settings."""
    earlier = analyses.analyses_of(study, PATHS)
    if "number" in request.POST:
        earlier = earlier.filter(number=whole_number(request.POST["number"]))
    if analysis := earlier.first():
        return redirect(analyses.rerun(analysis, request.user))
    return redirect(analyses.launch(study, request.user, PATHS, {}))


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def new(request: MemberRequest, study: Study) -> HttpResponse:
    version = versions.current_version(study)
    if version is None:
        return redirect(study.url("paths"))
    model = load_model(version.content)
    network = shape_of(model) if isinstance(model, Tree) else model

    def save(own_probabilities: bool, **values: Any) -> object:
        settings = {name: value for name, value in values.items() if value}
        resolve(network, Query(**settings))
        return analyses.launch(study, request.user, PATHS, settings, not own_probabilities)

    last = analyses.analyses_of(study, PATHS).first()
    initial = last and last.settings | {"own_probabilities": last.revision is None}
    names = dict.fromkeys([*network.sources, *network.targets, *network.ids[:_MOST_SUGGESTIONS]])
    return form_page(
        request,
        bind(request, PathsForm, has_gates=isinstance(model, Tree), initial=initial),
        save,
        "riskmodels/node_form.html",
        heading="Find accident paths",
        submit="Find the paths",
        nodes=[(name, network.label(name)) for name in list(names)[:_MOST_SUGGESTIONS]],
        back=study.url("paths"),
    )


@study_view(get=Role.VIEWER)
def result(request: MemberRequest, study: Study, number: int | None = None) -> HttpResponse:
    history = analyses.analyses_of(study, PATHS)
    analysis = history.first() if number is None else get_object_or_404(history, number=number)
    context: dict[str, Any] = {
        "analysis": analysis,
        "job": analyses.JOBS[PATHS].jobs(study).first(),
        "version": versions.current_version(study),
        "history": history[:10],
    }
    if analysis:
        context |= _chosen(request, analysis) | {"changed": analyses.what_changed(analysis, study)}
    return render(request, "riskmodels/paths.html", context)


def _chosen(request: MemberRequest, analysis: Analysis) -> dict[str, Any]:
    """The target and the path that the query string chooses; by default, the most probable."""
    result = analysis.result
    nodes = result["nodes"]
    outcomes = [outcome | {"label": nodes[outcome["target"]][0]} for outcome in result["outcomes"]]
    best = min(outcomes, key=lambda o: o["paths"][0]["entropy"] if o["paths"] else float("inf"))
    outcome = next((o for o in outcomes if o["target"] == request.GET.get("to")), best)
    context: dict[str, Any] = {"outcomes": outcomes, "outcome": outcome}
    if not outcome["paths"]:
        return context
    paths = [
        path | {"route": chain([nodes[n][0] for n in path["nodes"]], 40)}
        for path in outcome["paths"]
    ]
    path = paths[min(max(whole_number(request.GET.get("path")), 1), len(paths)) - 1]
    whole = bool(result["edges"]) and request.GET.get("view") == "whole"
    if whole:
        edges = {(tail, head): probability for tail, head, probability in result["edges"]}
    else:
        edges = networks.edges_along([(p["nodes"], p["steps"]) for p in [path, *paths]])
    across = whole or max(len(p["nodes"]) for p in paths) <= 8
    graph = networks.draw_network(edges, nodes, path["nodes"], "LR" if across else "TB")
    return context | {
        "paths": paths,
        "path": path,
        "sentence": chain([nodes[name][0] for name in path["nodes"]], 24),
        "odds": with_odds(path["probability"]),
        "whole": whole,
        "drawing": mark_safe(drawing.inline_svg(graph)),
    }


@study_view(get=Role.VIEWER)
def paths_table(request: MemberRequest, study: Study, number: int, extension: str) -> HttpResponse:
    analysis = get_object_or_404(analyses.analyses_of(study, PATHS), number=number)
    nodes = analysis.result["nodes"]
    rows = [
        {
            "target": outcome["target"],
            "rank": path["rank"],
            "tied": path["tied"],
            "nodes": " ".join(path["nodes"]),
            "entropy": path["entropy"],
            "probability": path["probability"],
            "labels": " → ".join(nodes[name][0] for name in path["nodes"]),
        }
        for outcome in analysis.result["outcomes"]
        for path in outcome["paths"]
    ]
    return download_table(
        {"paths": rows}, f"{study.title} paths {number}", extension, analysis.simulated
    )
