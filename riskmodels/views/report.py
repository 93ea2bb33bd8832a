"""One self-contained HTML file, for someone who will never sign in."""

import base64
from collections import Counter
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders
from django.http import HttpResponse
from django.template.loader import render_to_string
from django.utils.safestring import mark_safe

from elicitation.files.datasets.readme import describe_method
from elicitation.files.snapshots import thaw
from elicitation.views.rates import rate_chart
from likelypath.models import Role, Study
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import download
from riskmodels.figures import drawing, networks, trees
from riskmodels.files.repeating import repeat_run
from riskmodels.files.storage import load_model
from riskmodels.methods.accidents import Model
from riskmodels.methods.trees import BASIC, CONSEQUENCE, Tree, assign_probabilities
from riskmodels.models import Analysis
from riskmodels.services.analyses import what_changed
from riskmodels.views.advice import ADVICE, present
from riskmodels.views.analyses import find_analysis
from surveys.methods.panel import Panel

_RATES_SHOWN = 20
_PATHS_DRAWN = 4


def _make_up(panel: Panel) -> list[tuple[str, list[tuple[str, int]]]]:
    tallies = ((c.label, Counter(filter(None, panel.answers_to(c.key)))) for c in panel.criteria)
    return [(title, tally.most_common()) for title, tally in tallies if tally]


def _figures(
    analysis: Analysis, model: Model, rates: dict[str, float] | None, shown: dict[str, Any]
) -> dict[str, Any]:
    result, figures = analysis.result, {}
    if isinstance(model, Tree) and model.events[model.top].inputs:
        known = assign_probabilities(model, rates)[0] | {
            o["id"]: o["probability"] for o in result["outcomes"]
        }
        causes = Tree.of(*(model.events[name] for name in model.below([model.top])))
        figures["model_figure"] = trees.draw_tree(causes, known, trees.View(budget=14), across=True)
    if best := shown["best"][:_PATHS_DRAWN]:
        edges = networks.edges_along([(path["nodes"], path["steps"]) for path in best])
        figures["paths_figure"] = networks.draw_network(
            edges, result["nodes"], best[0]["nodes"], "TB"
        )
    return {name: mark_safe(drawing.inline_svg(graph)) for name, graph in figures.items()}


@study_view(get=Role.VIEWER)
def report(request: MemberRequest, study: Study, number: int) -> HttpResponse:
    analysis = find_analysis(study, ADVICE, number)
    model, rate_set = load_model(analysis.version.content), analysis.rate_set
    rates = rate_set.by_event() if rate_set else None
    context = present(analysis)
    context |= _figures(analysis, model, rates, context)
    panel = settings = None
    if rate_set:
        context |= {"rate_set": rate_set, "rates_chart": rate_chart(rate_set.rated[:_RATES_SHOWN])}
        context["make_up"] = _make_up(whole_panel := thaw(rate_set.inputs))
        context["split"] = [r["label"] for r in rate_set.records if "split" in r["flags"]]
        if not rate_set.pairwise:
            panel, settings = whole_panel, rate_set.settings
            context["method"] = describe_method(panel, settings.without_intervals())
    if isinstance(model, Tree):
        rated = {name.casefold() for name in rates or ()}
        unrated = (
            e for e in model.of_kind(BASIC) if not {e.id.casefold(), e.question.casefold()} & rated
        )
        context["sequences"] = [
            (
                c.name,
                [f"{'' if occurs else 'no '}{model.events[n].name}" for n, occurs in c.sequence],
            )
            for c in model.of_kind(CONSEQUENCE)
        ]
        context["own_probabilities"] = list(unrated)[:200]
    files, command = repeat_run(model, analysis.settings, rates, panel, settings)
    sheets = (
        Path(finders.find(f"css/{name}.css") or "").read_text("utf-8")
        for name in ("report", "charts")
    )
    context |= {
        "study": study,
        "analysis": analysis,
        "changed": what_changed(analysis, study),
        "files": {name: base64.b64encode(content).decode() for name, content in files.items()},
        "command": command,
        "style": mark_safe("\n".join(sheets)),
    }
    return download(
        render_to_string("riskmodels/report.html", context).encode(),
        f"{study.title} report {number}",
        "html",
    )
