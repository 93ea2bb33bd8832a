"""Submitted responses, under pseudonyms, and importing more."""

from itertools import groupby

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from likelypath.models import Job, Role, Study
from likelypath.services.jobs import enqueue
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import Context, bind, form_page, paginate, whole_number
from surveys.files.layouts import LAYOUTS
from surveys.files.layouts.layout import ROWS
from surveys.forms.imports import MappingForm, ResponseFileForm
from surveys.forms.panels import ExclusionForm
from surveys.kinds import items_of, kind_of
from surveys.kinds.items import Group
from surveys.methods.criteria import Criterion, total_score
from surveys.models import Response
from surveys.models.questionnaires import ESTIMATE_KIND
from surveys.services import estimate_uploads, imports, panels
from surveys.services.answering import worded_answers
from surveys.services.tallies import tally_answers

_MOST_ROWS_OFFERED = 500


def _summary(response: Response, criteria: tuple[Criterion, ...]) -> Context:
    score = total_score(criteria, response.background) if response.score is None else response.score
    background = panels.describe_background(criteria, response.background)
    return {"response": response, "background": list(filter(None, background)), "score": score}


def _comment_on(group: Group, response: Response) -> str:
    if group.section is None or group.control:
        return ""
    return response.comments.get(f"c{group.section.pk}", "")


def _find_response(study: Study, response_id: int) -> Response:
    return get_object_or_404(
        study.questionnaire.responses.exclude(submitted_at=None), pk=response_id
    )


@study_view(get=Role.VIEWER)
def response_list(request: MemberRequest, study: Study) -> HttpResponse:
    questionnaire = study.questionnaire
    number = whole_number(request.GET.get("round"), questionnaire.round_number)
    submitted = questionnaire.responses.filter(round_number=number).exclude(submitted_at=None)
    listed = submitted.select_related("expert").defer("comments", "reasons", "stamps", "writers")
    listed = listed.annotate(has_comments=~Q(comments={}), has_reasons=~Q(reasons={}))
    page = paginate(request, listed.order_by("expert__number"))
    criteria, kind = questionnaire.criteria, kind_of(questionnaire)
    kinds_asked = list(questionnaire.questions.values_list("kind", flat=True))
    asked = len(kinds_asked) if kind.uses_scale else len(kind.slots(questionnaire))
    context = {
        "page": page,
        "rows": [
            _summary(response, criteria) | {"skipped": asked - response.answered}
            for response in page
        ],
        "any_reasons": any(vars(response)["has_reasons"] for response in page),
        "has_rated": "" in kinds_asked,
        "has_estimated": ESTIMATE_KIND in kinds_asked,
        "estimates_waiting": estimate_uploads.is_waiting(study),
        "round_number": number,
        "rounds": range(1, questionnaire.round_number + 1),
        "kind": kind,
        "question_count": asked,
        "counts": panels.count_panel(questionnaire),
        "waiting": imports.waiting_import(questionnaire),
    }
    return render(request, "surveys/responses.html", context)


@study_view(get=Role.VIEWER)
def by_question(request: MemberRequest, study: Study) -> HttpResponse:
    questionnaire = study.questionnaire
    number = whole_number(request.GET.get("round")) or questionnaire.round_number
    page = paginate(request, items_of(questionnaire), 200)
    tallies = tally_answers(questionnaire, list(page), number)
    context = {
        "page": page,
        "tallies": tallies,
        "hardest": max(tallies, key=lambda tally: tally.unsure, default=None),
        "experts": panels.counted_responses(questionnaire, number).count(),
        "round_number": number,
        "rounds": range(1, questionnaire.round_number + 1),
        "counts": panels.count_panel(questionnaire),
    }
    return render(request, "surveys/tallies.html", context)


@study_view(get=Role.VIEWER, post=Role.OWNER)
def response_page(request: MemberRequest, study: Study, response_id: int) -> HttpResponse:
    questionnaire, response = study.questionnaire, _find_response(study, response_id)
    sections = [
        {
            "title": group.title or "The sections",
            "answers": [
                (worded, response.reasons.get(str(worded.item.slot), ""))
                for worded in worded_answers(questionnaire, items, response)
            ],
            "comment": _comment_on(group, response),
        }
        for group, items in groupby(items_of(questionnaire), lambda item: item.group)
    ]
    form = bind(request, ExclusionForm)
    return form_page(
        request,
        form,
        lambda: panels.set_exclusion(response, request.user, form.cleaned_data["reason"]),
        "surveys/response.html",
        back=request.path,
        sections=sections,
        **_summary(response, questionnaire.criteria),
    )


@study_view(post=Role.OWNER)
def restore_response(request: MemberRequest, study: Study, response_id: int) -> HttpResponse:
    panels.set_exclusion(_find_response(study, response_id), request.user, "")
    return redirect(study.url("response", response_id))


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def upload(request: MemberRequest, study: Study) -> HttpResponse:
    form = bind(request, ResponseFileForm)

    def save() -> Job:
        files, again = {"file": form.cleaned_data["file"]}, f"{request.path}?again=1"
        return enqueue(imports.READ_RESPONSES, study, request.user, form.asked(), files, again)

    lead = "You will see how it is read before anything is imported."
    if not study.questionnaire.questions.exists():
        lead = f"The study gets its questions from the file. {lead}"
    return form_page(
        request,
        form,
        save,
        heading="Import responses",
        lead=f"{lead} Names, addresses and access codes are not stored.",
        submit="Read the file",
        back=study.url("responses"),
    )


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def review_import(request: MemberRequest, study: Study) -> HttpResponse:
    staged = imports.waiting_import(study.questionnaire)
    if staged is None or request.POST.get("import", str(staged.pk)) != str(staged.pk):
        return redirect(study.url("responses"))
    if "discard" in request.POST:
        imports.discard(study.questionnaire)
        return redirect(study.url("responses"))
    left_out = staged.preview["left_out"]
    chosen = " ".join(str(row) for row, why in left_out if why == imports.CHOSEN)
    others = [(row, why) for row, why in left_out if why != imports.CHOSEN]
    form = bind(request, MappingForm, staged=staged, initial={"leave_out": chosen})

    def save() -> Job:
        imports.correct_mapping(staged, form.corrections())
        parameters = {"import": staged.pk, "commit": "commit" in request.POST}
        return enqueue(
            imports.IMPORT_RESPONSES, study, request.user, parameters, origin=request.path
        )

    return form_page(
        request,
        form,
        save,
        "surveys/review_import.html",
        staged=staged,
        preview=staged.preview,
        layout=LAYOUTS[staged.preview.get("layout", ROWS)],
        left_out=others[:_MOST_ROWS_OFFERED],
        more_left_out=others[_MOST_ROWS_OFFERED:],
    )
