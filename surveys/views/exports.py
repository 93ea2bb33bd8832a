"""Downloading the answers that count, under pseudonyms."""

import numpy as np
from django.http import HttpResponse

from likelypath.errors import InputError
from likelypath.models import Role, Study
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import download, whole_number
from surveys.files.response_tables import write_estimate_questions, write_estimates, write_ratings
from surveys.methods.estimates import USUAL_LEVELS, Estimates
from surveys.methods.panel import Panel
from surveys.services.estimates import load_estimates
from surveys.services.panels import load_panel


@study_view(get=Role.VIEWER)
def ratings(request: MemberRequest, study: Study) -> HttpResponse:
    panel = load_panel(study.questionnaire, whole_number(request.GET.get("round"))).panel
    if not isinstance(panel, Panel):
        raise InputError("This questionnaire asks for no ratings.")
    return download(write_ratings(panel), f"{study.title} ratings", "csv")


@study_view(get=Role.VIEWER)
def estimates(request: MemberRequest, study: Study) -> HttpResponse:
    given = load_estimates(study.questionnaire, whole_number(request.GET.get("round")))
    if given is None:
        given = Estimates((), (), np.empty((0, 0, len(USUAL_LEVELS))))
    return download(write_estimates(given), f"{study.title} estimates", "csv")


@study_view(get=Role.VIEWER)
def estimate_questions(request: MemberRequest, study: Study) -> HttpResponse:
    questions = [q.as_estimate for q in study.questionnaire.ordered_questions() if q.is_estimate]
    table = write_estimate_questions(questions, true_values=request.member.can_edit)
    return download(table, f"{study.title} estimate questions", "csv")
