"""Uploading a file of estimates, and approving what was read."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from likelypath.models import Job, Role, Study
from likelypath.services.jobs import enqueue
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import bind, form_page
from surveys.forms.estimates import EstimatesFileForm, ReviewForm
from surveys.services import estimate_uploads as uploads
from surveys.services.question_kinds import require_room_for_estimates


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def upload(request: MemberRequest, study: Study) -> HttpResponse:
    form = bind(request, EstimatesFileForm)

    def save() -> Job:
        require_room_for_estimates(study.questionnaire)
        again = f"{request.path}?again=1"
        return uploads.request_reading(
            uploads.READ_ESTIMATES, study, request.user, form.upload(), origin=again
        )

    return form_page(
        request,
        form,
        save,
        heading="Import estimates",
        lead="You will see how the file is read before anything is imported. Questions that the "
        "study lacks are added. Experts' names are not stored, but an expert whose ratings are "
        "imported under the same id is the same expert.",
        submit="Read the files",
        back=study.url("responses"),
    )


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def review(request: MemberRequest, study: Study) -> HttpResponse:
    found = uploads.waiting_import(study)
    if found is None or request.POST.get("reading") not in (None, str(found[0])):
        messages.info(request, uploads.GONE)
        return redirect(study.url("responses"))
    if "discard" in request.POST:
        uploads.discard(study)
        return redirect(study.url("responses"))
    reading, waiting = found
    form = bind(request, ReviewForm, preview=waiting["preview"])

    def save() -> Job:
        parameters = {"reading": reading, "decisions": form.decisions()}
        origin = study.url("import-estimates")
        return enqueue(uploads.IMPORT_ESTIMATES, study, request.user, parameters, origin=origin)

    preview = waiting["preview"]
    return form_page(
        request,
        form,
        save,
        "surveys/review_estimates.html",
        reading=reading,
        name=waiting["staged"]["name"],
        simulated=any(waiting["staged"]["simulated"]),
        preview=preview,
        experts=preview["new"] + preview["known"],
        seeds=sum(line["is_seed"] for line in preview["questions"]),
        added=sum(bool(line["possible"]) for line in preview["questions"]),
        guesses=sum(row.line["is_guess"] for row in form.rows if row.field is not None),
    )
