"""Reading the experts' reasons, and choosing those that the panel will see."""

from itertools import groupby

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from likelypath.models import Role, Study
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import paginate
from surveys.services.answering import worded_answers
from surveys.services.reasons import given_reasons, share_reasons


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def reasons(request: MemberRequest, study: Study) -> HttpResponse:
    questionnaire = study.questionnaire
    if request.method == "POST":
        shown, ticked = request.POST.get("shown", "").split(), request.POST.getlist("share")
        share_reasons(questionnaire, set(shown), set(ticked))
        messages.success(request, "Your choice of reasons is saved.")
        return redirect(request.get_full_path())
    given = given_reasons(questionnaire)
    page = paginate(request, given, 200)
    questions = [
        (item, [(r, worded_answers(questionnaire, [item], r.first)[0].answer) for r in group])
        for item, group in groupby(page, lambda reason: reason.item)
    ]
    context = {
        "questionnaire": questionnaire,
        "page": page,
        "questions": questions,
        "shared": sum(reason.is_shared for reason in given),
    }
    return render(request, "surveys/reasons.html", context)
