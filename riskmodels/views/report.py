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
from elicitation.methods.origins import ELICITED, PRIORITY, TYPED
from elicitation.views.rates import rate_chart
from likelypath.models import Role, Study
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import download
from riskmodels.figures import drawing, networks, trees
from riskmodels.files.advice import usable_settings
from riskmodels.files.repeating import repeat_run
from riskmodels.methods.accidents import Model
from riskmodels.methods.trees import CONSEQUENCE, Tree, assign_probabilities
from riskmodels.models import Analysis
from riskmodels.services.analyses import what_changed
from riskmodels.services.readings import model_used
from riskmodels.views.analyses import find_analysis, origin_rows, provenance
from riskmodels.views.conclusions import present
from surveys.methods.panel import BasePanel, Panel

_RATES_SHOWN = 20
_PATHS_DRAWN = 4


def _make_up(panel: BasePanel) -> list[tuple[str, list[tuple[str, int]]]]:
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


def _numbers(analysis: Analysis, model: Model) -> list[dict[str, Any]]:
    """Each number that was used, with its origin, its notes and how many experts gave it."""
    records = analysis.rate_set.records if analysis.rate_set else []
    responses = {record["event"]: record["responses"] for record in records}
    parts = model.events if isinstance(model, Tree) else model.nodes
    rows = origin_rows(analysis)
    for row in rows:
        row["notes"] = parts[row["id"]].notes.values()
        row["experts"] = (
            responses[row["question"]] if row["origin"] in (ELICITED, PRIORITY) else None
        )
    return rows


@study_view(get=Role.VIEWER)
def report(request: MemberRequest, study: Study, number: int) -> HttpResponse:
    analysis = find_analysis(study, Analysis.Kind.ADVICE, number)
    model, rate_set = model_used(analysis), analysis.rate_set
    rates = rate_set.by_event() if rate_set else None
    context = provenance(analysis)
    context |= present(analysis, context["origins"])
    context |= _figures(analysis, model, rates, context)
    panel = settings = None
    asked = {origin.question for origin in context["origins"].values() if origin.kind != TYPED}
    if rate_set and asked:
        in_use = [record for record in rate_set.rated if record["event"] in asked]
        context |= {"rate_set": rate_set, "rates_chart": rate_chart(in_use[:_RATES_SHOWN])}
        context["make_up"] = _make_up(whole_panel := thaw(rate_set.inputs))
        context["split"] = [r["label"] for r in in_use if "split" in r["flags"]]
        context["experts"] = rate_set.experts
        if isinstance(whole_panel, Panel):
            context["experts"] = analysis.result["experts"]
            panel, settings = whole_panel, rate_set.settings
            context["method"] = describe_method(panel, settings.without_intervals())
    if isinstance(model, Tree):
        context["sequences"] = [
            (
                c.name,
                [f"{'' if occurs else 'no '}{model.events[n].name}" for n, occurs in c.sequence],
            )
            for c in model.of_kind(CONSEQUENCE)
        ]
    usable = usable_settings(analysis.settings, model, context["basis"])
    of_rates = rate_set.origins() if rate_set else {}
    files, command = repeat_run(model, usable.settings, of_rates, panel, settings)
    sheets = (
        Path(finders.find(f"css/{name}.css") or "").read_text("utf-8")
        for name in ("report", "charts")
    )
    context |= {
        "study": study,
        "analysis": analysis,
        "numbers": _numbers(analysis, model),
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
