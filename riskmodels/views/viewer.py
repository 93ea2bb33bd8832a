"""Figures on a page. Their state (what is open, what is selected) lives in the query string."""

from collections.abc import Mapping

import pygraphviz
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.safestring import mark_safe

from likelypath.text import fold
from likelypath.views.pages import Context, download
from riskmodels.figures import graphviz, trees
from riskmodels.methods.trees import Tree


def link(request: HttpRequest, **changes: list[str]) -> str:
    query = request.GET.copy()
    for name, values in {"find": [], **changes}.items():
        query.setlist(name, values)
    return f"?{query.urlencode()}#drawing"


def event_link(request: HttpRequest, name: str) -> str:
    return link(request, event=[name])


def selected(request: HttpRequest, labels: Mapping[str, str]) -> str:
    """The event that was clicked, or the first whose id or label holds what was searched for."""
    if wanted := fold(request.GET.get("find", "")):
        exact = (name for name in labels if fold(name) == wanted)
        near = (name for name, label in labels.items() if wanted in fold(f"{label} {name}"))
        return next(exact, None) or next(near, "")
    name = request.GET.get("event", "")
    return name if name in labels else ""


def tree_graph(
    request: HttpRequest,
    tree: Tree,
    probabilities: Mapping[str, float | None],
    links: bool,
    units: Mapping[str, str],
) -> pygraphviz.AGraph:
    opened, closed = set(request.GET.getlist("open")), set(request.GET.getlist("close"))

    def address(action: str, name: str) -> str:
        if action == "open":
            return link(
                request, event=[name], open=sorted(opened | {name}), close=sorted(closed - {name})
            )
        if action == "close":
            return link(
                request, event=[name], open=sorted(opened - {name}), close=sorted(closed | {name})
            )
        return event_link(request, name)

    view = trees.View(
        budget=trees.MOST_EVENTS if request.GET.get("view") == "whole" else trees.View.budget,
        opened=opened,
        closed=closed,
        selected=selected(request, {name: event.label for name, event in tree.events.items()}),
        link=address if links else None,
        units=units,
    )
    return trees.draw_tree(tree, probabilities, view)


def context_for(graph: pygraphviz.AGraph, figure_url: str) -> Context:
    """What ``riskmodels/viewer.html`` needs. ``figure_url`` exports the figure as SVG."""
    return {
        "drawing": mark_safe(graphviz.inline_svg(graph)),
        "figure_url": figure_url.removesuffix("svg"),
        "formats": graphviz.FORMATS,
    }


def export(graph: pygraphviz.AGraph, title: str, extension: str, simulated: bool) -> HttpResponse:
    if extension not in graphviz.FORMATS:
        raise Http404
    if simulated:  # At the top, where it moves nothing that is painted behind the nodes.
        graph.graph_attr.update(label="Simulated data", labelloc="t")
    return download(graphviz.render(graph, extension), title, extension)
