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
from surveys.services import imports, panels
from surveys.services.answering import worded_answers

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
    listed = submitted.select_related("expert").defer("comments", "stamps", "writers")
    listed = listed.annotate(has_comments=~Q(comments={}))
    page = paginate(request, listed.order_by("expert__number"))
    criteria, kind = questionnaire.criteria, kind_of(questionnaire)
    context = {
        "page": page,
        "rows": [_summary(response, criteria) for response in page],
        "round_number": number,
        "rounds": range(1, questionnaire.round_number + 1),
        "kind": kind,
        "question_count": len(kind.slots(questionnaire)),
        "counts": panels.count_panel(questionnaire),
        "waiting": imports.waiting_import(questionnaire),
    }
    return render(request, "surveys/responses.html", context)


@study_view(get=Role.VIEWER, post=Role.OWNER)
def response_page(request: MemberRequest, study: Study, response_id: int) -> HttpResponse:
    questionnaire, response = study.questionnaire, _find_response(study, response_id)
    sections = [
        {
            "title": group.title or "The sections",
            "answers": worded_answers(questionnaire, items, response),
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
