"""The model's page: its drawing, its events, and its files."""

import math
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import pygraphviz
from django.http import Http404, HttpResponse
from django.shortcuts import render

from elicitation.methods.origins import TYPED, Origin, rates_of
from elicitation.models import RateSet
from elicitation.services.rate_sets import is_current, latest_rate_set
from likelypath.errors import InputError
from likelypath.models import Job, Role, Study
from likelypath.services.jobs import enqueue
from likelypath.tables.archives import zip_bytes
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import Context, bind, download, form_page, paginate
from riskmodels.analyses import PATHS, RISK
from riskmodels.analyses.kind import AnalysisKind, R, S
from riskmodels.analyses.risk_tables import frequencies_in
from riskmodels.analyses.wording import facts_of_logic, facts_of_value
from riskmodels.figures import networks
from riskmodels.files.storage import load_draft, load_model
from riskmodels.files.writing import FORMATS, write_model
from riskmodels.forms.workbench import ModelFileForm
from riskmodels.methods.editing.drafts import Draft
from riskmodels.methods.expansion.solving import Prepared
from riskmodels.methods.networks import Network, apply_rates, describe_nodes
from riskmodels.methods.origins import RatedModel, event_origins, model_origins, quantity_problem
from riskmodels.methods.trees import BASIC, GATES, HOUSE, Tree, assign_values
from riskmodels.models import ModelVersion
from riskmodels.services import analyses, versions
from riskmodels.views import viewer
from surveys.methods.quantities import FREQUENCY, PROBABILITY, QUANTITIES

_READABLE_NODES = 25
_MOST_NEIGHBOURS = 30
_MOST_CHECKED = 2_000


@dataclass(frozen=True)
class _Shown:
    """A model that is incomplete or empty has no ``graph``."""

    context: Context
    graph: pygraphviz.AGraph | None


def _current(study: Study) -> ModelVersion:
    if version := versions.current_version(study):
        return version
    raise Http404


def _fresh_result(study: Study, kind: AnalysisKind[S, R]) -> R | None:
    """The last analysis's result, if it is of the model as it stands and assumed nothing."""
    analysis = analyses.analyses_of(study, kind).first()
    if analysis is None or analysis.is_from_first_release or not analysis.asked_for_rates:
        return None
    if analysis.settings.get("given") or analysis.settings.get("mission_hours"):
        return None
    if analyses.what_changed(analysis, study):
        return None
    return kind.results.read(analysis.stored_result)


def _unused(of_rates: dict[str, Origin], origins: dict[str, Origin]) -> list[str]:
    used = {origin.question for origin in origins.values() if origin.kind != TYPED}
    return [question for question in of_rates if question not in used]


def _show_tree(
    request: MemberRequest, study: Study, draft: Draft, of_rates: dict[str, Origin], links: bool
) -> _Shown:
    problems = draft.problems(of_rates)
    origins = event_origins((e for e in draft.events.values() if e.kind == BASIC), of_rates)
    risk = _fresh_result(study, RISK)
    values: dict[str, float | None] = {}
    units = {name: origin.quantity for name, origin in origins.items()}
    if risk:
        values = {**risk["gates"], **risk["consequences"], **frequencies_in(risk)}
        units = dict.fromkeys(frequencies_in(risk), FREQUENCY) | units
    values |= rates_of(origins)
    for name, origin in origins.items():
        if problem := quantity_problem(name, draft.events[name].quantity, origin):
            problems.setdefault(name, problem)
    rows = {
        e.id: {
            "event": e,
            "value": values.get(e.id, e.probability if e.kind == HOUSE else None),
            "unit": QUANTITIES[units.get(e.id, PROBABILITY)].unit,
            "facts": [*facts_of_value(e), *facts_of_logic(e, draft.events)],
            "origin": origins.get(e.id),
            "problem": problems.get(e.id),
        }
        for e in sorted(draft.events.values(), key=lambda event: event.id not in problems)
    }
    chosen = viewer.selected(request, {name: event.label for name, event in draft.events.items()})
    context = {
        "is_tree": True,
        "page": paginate(request, list(rows.values())),
        "problems": len(problems),
        "details": rows.get(chosen),
        "gate_kinds": GATES,
        "has_units": any(quantity != PROBABILITY for quantity in units.values()),
        "to_review": len(draft.to_review),
        "unused": _unused(of_rates, origins),
    }
    try:
        tree = Tree(draft.events, "" if draft.starts() else next(iter(draft.stages()), ""))
    except InputError as error:
        return _Shown(context | {"warnings": [] if problems else [str(error)]}, None)
    if not problems and len(tree.events) <= _MOST_CHECKED:
        context["warnings"] = _what_stops(tree, of_rates)
    return _Shown(context, viewer.tree_graph(request, tree, values, links, units))


def _what_stops(tree: Tree, of_rates: dict[str, Origin]) -> list[str]:
    """What an analysis would refuse or warn of, in how the events fit together."""
    try:
        values = assign_values(replace(tree, links_only=True), rates_of(of_rates))
        model = Prepared(tree, values=values)
    except InputError as error:
        return [str(error)]
    return [warning for warning in model.warnings if warning not in values.warnings]


def _show_network(
    request: MemberRequest, study: Study, network: Network, of_rates: dict[str, Origin], links: bool
) -> _Shown:
    warnings: list[str] = []
    origins = model_origins(network, of_rates)
    if any(node.question for node in network.nodes.values()):
        try:
            network, warnings = apply_rates(network, rates_of(of_rates) or None)
        except InputError as error:
            warnings, origins = [str(error)], {}
    chosen = viewer.selected(request, {name: network.node(name).label for name in network.ids})
    edges = network.edges()
    around = [edge for edge in edges if chosen in edge[:2]]
    page = paginate(request, around or edges)
    details = {"id": chosen, "event": network.node(chosen), "origin": origins.get(chosen)}
    context: Context = {
        "warnings": warnings,
        "page": page,
        "edges": [
            (t, network.label(t), h, network.label(h), None if math.isnan(p) else p, origins.get(h))
            for t, h, p in page
        ],
        "details": details if chosen else None,
        "unused": [] if warnings else _unused(of_rates, origins),
        "drawable": network.is_drawable,
    }
    graph = _network_graph(request, study, network, chosen, links) if network.ids else None
    return _Shown(context, graph)


def _network_graph(
    request: MemberRequest, study: Study, network: Network, chosen: str, links: bool
) -> pygraphviz.AGraph:
    """All of a small network. Of a larger one, its best paths and what touches the chosen node."""
    edges = {(tail, head): p for tail, head, p in network.edges()}
    also = list(network.ids)
    whole = network.is_drawable and (
        len(also) <= _READABLE_NODES or request.GET.get("view") == "whole"
    )
    if not whole:
        found = _fresh_result(study, PATHS)
        best = [
            (p["nodes"], p["steps"])
            for o in (found["outcomes"] if found else ())
            for p in o["paths"][:1]
        ]
        if chosen:
            also = [chosen]
        elif best:
            also = []
        else:
            also = (network.targets or also)[:1]
        touching = ((ends, p) for ends, p in edges.items() if set(also) & set(ends))
        edges = networks.edges_along(best) | dict(islice(touching, _MOST_NEIGHBOURS))
    nodes = describe_nodes(network, [*also, *(name for edge in edges for name in edge)])
    link = partial(viewer.event_link, request) if links else None
    highlighted = [chosen] if chosen else []
    return networks.draw_network(edges, nodes, highlighted, "LR" if whole else "TB", link, also)


def _show(
    request: MemberRequest, version: ModelVersion, rate_set: RateSet | None, links: bool
) -> _Shown:
    model, study = load_draft(version.content), version.study
    of_rates = rate_set.origins() if rate_set else {}
    if isinstance(model, Draft):
        return _show_tree(request, study, model, of_rates, links)
    return _show_network(request, study, model, of_rates, links)


@study_view(get=Role.VIEWER)
def model_page(request: MemberRequest, study: Study) -> HttpResponse:
    version = versions.current_version(study)
    context: Context = {
        "version": version,
        "history": study.model_versions.order_by("-number")[1:11],
    }
    if version:
        rate_set = latest_rate_set(study)
        shown = _show(request, version, rate_set, links=True)
        context |= shown.context
        context["simulated"] = bool(rate_set and rate_set.simulated)
        context["stale_rates"] = bool(rate_set and not is_current(rate_set, study.questionnaire))
        if shown.graph is not None:
            context |= viewer.context_for(shown.graph, study.url("model-figure", "svg"))
    return render(request, "riskmodels/model.html", context)


@study_view(get=Role.VIEWER)
def figure(request: MemberRequest, study: Study, extension: str) -> HttpResponse:
    rate_set = latest_rate_set(study)
    graph = _show(request, _current(study), rate_set, links=False).graph
    if graph is None:
        raise Http404
    simulated = bool(rate_set and rate_set.simulated)
    return viewer.export(graph, f"{study.title} model", extension, simulated)


@study_view(get=Role.VIEWER)
def download_model(request: MemberRequest, study: Study, extension: str) -> HttpResponse:
    """Our own tables keep their links to questions. Other tools' formats get today's rates."""
    if extension not in FORMATS:
        raise Http404
    rate_set = None if extension in ("csv", "tsv", "xlsx") else latest_rate_set(study)
    rated = RatedModel(
        load_model(_current(study).content), rate_set.origins() if rate_set else None
    )
    files, _ = write_model(rated.model, f"model.{extension}", rated.rates)
    title = f"{study.title} model"
    if rate_set and rate_set.simulated:
        title += " (simulated data)"
    if rate_set and rate_set.relative:
        title += " (relative priorities)"
    if len(files) > 1:
        return download(zip_bytes(files), title, "zip")
    return download(files.popitem()[1], title, extension)


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def import_model(request: MemberRequest, study: Study) -> HttpResponse:
    form = bind(request, ModelFileForm)

    def save() -> Job:
        given = form.cleaned_data
        files = {key: given[key] for key in ("file", "nodes") if given[key]}
        files |= {f"more{number}": file for number, file in enumerate(given["more"])}
        parameters = {"top": given["top"], "more": len(given["more"]), **form.reading()}
        again = f"{request.path}?again=1"
        return enqueue(versions.IMPORT_MODEL, study, request.user, parameters, files, again)

    return form_page(
        request,
        form,
        save,
        heading="Import a model",
        lead="An event that names a question takes that question's rate. For other events, links "
        "are proposed for you to review. The file becomes the study's model; past analyses keep "
        "the model as it was.",
        submit="Import",
        back=study.url("model"),
    )
