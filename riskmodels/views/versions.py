from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from elicitation.services.rate_sets import latest_rate_set
from likelypath.errors import InputError
from likelypath.models import Role, Study
from likelypath.services.jobs import enqueue
from likelypath.tables.source import Source
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import bind, form_page, paginate
from riskmodels.files.storage import load_model
from riskmodels.forms import ModelFileForm
from riskmodels.methods.networks import apply_rates
from riskmodels.methods.trees import Tree, assign_probabilities
from riskmodels.services import versions


@study_view(get=Role.VIEWER)
def model_page(request: MemberRequest, study: Study) -> HttpResponse:
    version = versions.current_version(study)
    context: dict[str, Any] = {"version": version}
    if version:
        model, rate_set = load_model(version.content), latest_rate_set(study)
        rates = rate_set.by_event() if rate_set else None
        probabilities: dict[str, float] = {}
        try:
            if isinstance(model, Tree):
                probabilities, warnings = assign_probabilities(model, rates)
            else:
                model, warnings = apply_rates(model, rates)
        except InputError as error:
            warnings = [str(error)]
        context |= {"warnings": warnings, "rate_set": rate_set}
        if isinstance(model, Tree):
            page = paginate(request, list(model.events.values()))
            context |= {
                "page": page,
                "events": [(e, probabilities.get(e.id, e.probability)) for e in page],
            }
        else:
            page = paginate(request, model.edges())
            edges = [
                (t, model.label(t), h, model.label(h), p if p == p else None) for t, h, p in page
            ]
            context |= {"page": page, "edges": edges}
    return render(request, "riskmodels/model.html", context)


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def import_model(request: MemberRequest, study: Study) -> HttpResponse:
    def save(**files: Source | None) -> object:
        given = {key: source for key, source in files.items() if source}
        return enqueue(versions.IMPORT_MODEL, study, request.user, {}, given, request.path)

    return form_page(
        request,
        bind(request, ModelFileForm),
        save,
        heading="Import a model",
        lead="An event that names a question takes that question's rate. The file becomes the "
        "study's model; past analyses keep the model as it was.",
        submit="Import",
        back=study.url("model"),
    )
