"""A tree's exact probabilities, importance and cut sets."""

from django.http import HttpResponse

from likelypath.models import Job, Role, Study
from likelypath.text import count_ties
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.charts import Dot, log_chart
from likelypath.views.pages import Context, bind, form_page, paginate
from riskmodels.analyses import RISK
from riskmodels.analyses.risk import (
    FinishedRisk,
    RiskResult,
    most_critical_first,
    probabilities_in,
    require_tree,
)
from riskmodels.forms.analyses import RiskForm
from riskmodels.methods.inference import read_evidence
from riskmodels.methods.trees import BASIC, CONSEQUENCE, GATES, Tree
from riskmodels.models import Analysis
from riskmodels.services import analyses, results
from riskmodels.views import viewer
from riskmodels.views.analyses import current_model, find_analysis, result_page


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def new(request: MemberRequest, study: Study) -> HttpResponse:
    tree = require_tree(current_model(study))
    settings, use_rates = analyses.last_request(study, RISK)
    given = [*settings.get("given", ()), *request.GET.getlist("given")]
    initial = {
        **settings,
        "own_probabilities": not use_rates,
        "occurred": [name for name in given if not name.startswith("!")],
        "absent": [name[1:] for name in given if name.startswith("!")],
    }
    if not tree.is_coherent:
        initial["cut_sets"] = 0
    form = bind(request, RiskForm, initial=initial)

    def save() -> Job:
        return analyses.launch(study, request.user, RISK, form.settings(tree), form.use_rates)

    return form_page(
        request,
        form,
        save,
        "riskmodels/node_form.html",
        heading="Work out the risk",
        lead="With evidence, every probability is updated: forwards to the consequences, and "
        "backwards to the causes.",
        submit="Work it out",
        nodes=[(event.id, event.name) for event in tree.of_kind(*GATES, BASIC)[:1_000]],
        back=study.url("risk"),
    )


def _most_critical(tree: Tree, result: RiskResult) -> list[str]:
    """The labels of the most critical event, and of those that tie with it."""
    labels, values = [], []
    for event in most_critical_first(tree, result):
        if (criticality := result["events"][event.id]["criticality"] or 0) > 0:
            labels.append(event.name)
            values.append(criticality)
    return labels[: 1 + count_ties(values)]


def _present(request: MemberRequest, analysis: Analysis, finished: FinishedRisk) -> Context:
    tree, result = require_tree(finished.model), finished.result
    probabilities, tables = probabilities_in(result), RISK.tables(finished)
    graph = viewer.tree_graph(request, tree, probabilities, links=True)
    evidence = read_evidence(tree, finished.settings.get("given", ()))
    consequences = tree.of_kind(CONSEQUENCE)
    context: Context = {
        **viewer.context_for(graph, analysis.study.url("risk-figure", analysis.number, "svg")),
        "tables": tables,
        "most_critical": _most_critical(tree, result),
        "page": paginate(request, tables["events"], 25),
        "chart": log_chart([Dot(c.id, c.name, probabilities.get(c.id)) for c in consequences]),
        "evidence": [
            f"{tree.events[name].name} {'occurs' if occurs else 'does not occur'}"
            for name, occurs in evidence
        ],
        "irrelevant": [f"{tree.events[name].name} ({name})" for name in result["irrelevant"]],
    }
    if name := viewer.selected(request, {n: event.label for n, event in tree.events.items()}):
        context["details"] = {
            "event": tree.events[name],
            "probability": probabilities.get(name),
            "measures": result["events"].get(name),
            "origin": finished.origins.get(name),
        }
    return context


@study_view(get=Role.VIEWER)
def result(request: MemberRequest, study: Study, number: int | None = None) -> HttpResponse:
    return result_page(request, study, RISK, number, _present)


@study_view(get=Role.VIEWER)
def figure(request: MemberRequest, study: Study, number: int, extension: str) -> HttpResponse:
    analysis = find_analysis(study, RISK, number)
    finished = results.finished(analysis, RISK)
    tree, probabilities = require_tree(finished.model), probabilities_in(finished.result)
    graph = viewer.tree_graph(request, tree, probabilities, links=False)
    return viewer.export(graph, f"{study.title} risk {number}", extension, analysis.simulated)
