"""Uploading a file of pairwise comparisons, and approving what was read."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from elicitation.comparison_forms import ComparisonsFileForm
from elicitation.services import comparison_imports as imports
from elicitation.services.comparison_plans import require_comparisons
from likelypath.models import Job, Role, Study
from likelypath.services.jobs import enqueue
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import bind, form_page


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def upload(request: MemberRequest, study: Study) -> HttpResponse:
    require_comparisons(study.questionnaire)
    form = bind(request, ComparisonsFileForm)

    def save() -> Job:
        kind = imports.READ_COMPARISONS
        return imports.request_reading(kind, study, request.user, form.upload(), request.path)

    return form_page(
        request,
        form,
        save,
        "elicitation/import_comparisons.html",
        back=study.url("responses"),
        waiting=imports.waiting_import(study),
    )


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def review(request: MemberRequest, study: Study) -> HttpResponse:
    waiting = imports.waiting_import(study)
    if waiting is None or request.POST.get("reading") not in (None, str(waiting.job_id)):
        messages.info(request, imports.GONE)
        return redirect(study.url("responses"))
    if request.method != "POST":
        context = {"reading": waiting.job_id, "staged": waiting.staged}
        return render(request, "elicitation/review_comparisons.html", context)
    if "discard" in request.POST:
        imports.discard(study)
        return redirect(study.url("responses"))
    parameters, origin = {"reading": waiting.job_id}, study.url("import-comparisons")
    return redirect(
        enqueue(imports.IMPORT_COMPARISONS, study, request.user, parameters, {}, origin)
    )
