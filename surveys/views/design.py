"""The page on which questions are added, edited and ordered."""

from itertools import groupby
from typing import Any

from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import translation

from likelypath.errors import InputError
from likelypath.models import Job, Role, Study
from likelypath.services.jobs import enqueue
from likelypath.text import counted
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import (
    Context,
    bind,
    bind_edit,
    download,
    form_page,
    paginate,
    whole_number,
)
from surveys.files.questionnaires import write_designs
from surveys.forms.questions import PasteQuestionsForm, QuestionFileForm, QuestionForm, SectionForm
from surveys.kinds import kind_of
from surveys.models import Question, Questionnaire, Response, Section
from surveys.models.questionnaires import ESTIMATE_KIND
from surveys.services import questions
from surveys.services.changes import has_answers
from surveys.views.steps import REVIEW, WELCOME, Visit, choose_language
from surveys.wording import translated


def _find_row(questionnaire: Questionnaire, key: str) -> Section | Question:
    """``key`` is ``q<id>``, ``s<id>``, or ``new`` for a section that is not yet there."""
    if key == "new":
        return Section(questionnaire=questionnaire)
    if key.startswith("q"):
        return get_object_or_404(questionnaire.questions, pk=whole_number(key[1:]))
    return get_object_or_404(questionnaire.sections, pk=whole_number(key[1:]))


def _outline(request: MemberRequest, questionnaire: Questionnaire) -> Context:
    page = paginate(request, questionnaire.ordered_questions(), 200)
    shown = {pk: list(group) for pk, group in groupby(page, lambda question: question.section_id)}
    filled = set(questionnaire.questions.order_by().values_list("section", flat=True).distinct())
    sections, kind = list(questionnaire.sections.all()), kind_of(questionnaire)
    return {
        "questionnaire": questionnaire,
        "kind": kind,
        "kind_summary": kind.summary(questionnaire),
        "page": page,
        "sections": sections,
        "outline": [
            (s, shown.get(s.pk, [])) for s in sections if s.pk in shown or s.pk not in filled
        ],
        "estimates": questionnaire.questions.filter(kind=ESTIMATE_KIND).aggregate(
            count=Count("pk"), seeds=Count("known")
        ),
        "has_answers": has_answers(questionnaire),
        "here": f"{questionnaire.study.url('questionnaire')}?page={page.number}",
    }


@study_view(get=Role.VIEWER, post=Role.EDITOR)
def outline(request: MemberRequest, study: Study) -> HttpResponse:
    """With ``?edit=<key>``, that row is a form. Otherwise a POST adds pasted questions."""
    questionnaire = study.questionnaire
    context = _outline(request, questionnaire)
    key = request.GET.get("edit", "") if request.member.can_edit else ""
    row = _find_row(questionnaire, key) if key else None
    form: Any
    if isinstance(row, Question):
        form = bind_edit(request, QuestionForm, question=row)
    elif row:
        form = bind_edit(request, SectionForm, initial=vars(row))
    else:
        form = bind(request, PasteQuestionsForm, questionnaire=questionnaire)

    def save() -> None:
        given = form.cleaned_data
        if isinstance(row, Question):
            questions.redesign(row, request.user, form.design(), given["section"])
        elif row:
            questions.save_section(
                row,
                request.user,
                title=given["title"],
                title_zh=given["title_zh"],
                required=given["required"],
                target=given["target"],
                shuffled=given["shuffled"],
            )
        else:
            designs = form.designs()
            questions.add_designs(questionnaire, request.user, designs)
            messages.success(request, f"Added {counted(len(designs), 'question')}.")

    template, here = "surveys/questionnaire.html", str(context["here"])
    return form_page(request, form, save, template, here, editing=key, edited=row, **context)


@study_view(post=Role.EDITOR)
def arrange(request: MemberRequest, study: Study) -> HttpResponse:
    """A row's buttons: ``up``, ``down`` or ``delete``, with the row's key as their value."""
    try:
        for action in {"up", "down", "delete"} & set(request.POST):
            row = _find_row(study.questionnaire, request.POST[action].removeprefix("new"))
            if action != "delete":
                questions.move(row, request.user, up=action == "up")
            elif isinstance(row, Question):
                questions.delete_question(row, request.user)
            else:
                questions.delete_section(row, request.user)
    except InputError as error:
        messages.error(request, str(error))
    return redirect(f"{study.url('questionnaire')}?page={whole_number(request.GET.get('page'), 1)}")


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def import_table(request: MemberRequest, study: Study) -> HttpResponse:
    form = bind(request, QuestionFileForm)

    def save() -> Job:
        files = {"file": form.cleaned_data["file"]}
        again = f"{request.path}?again=1"
        return enqueue(
            questions.IMPORT_QUESTIONS, study, request.user, form.reading(), files, again
        )

    return form_page(
        request,
        form,
        save,
        heading="Import questions",
        lead="The rows are added to the questionnaire: all of them, or none if one is at fault. "
        "Optional columns label_zh and section_zh give Chinese translations, and quantity "
        "marks a frequency or a failure rate. help and help_zh give help texts. For an estimate, "
        "write estimate under kind, and add its unit, its scale, and for a seed the known value.",
        submit="Import",
        back=study.url("questionnaire"),
    )


@study_view(get=Role.VIEWER)
def export_table(request: MemberRequest, study: Study) -> HttpResponse:
    designs = [question.design for question in study.questionnaire.ordered_questions()]
    table = write_designs(designs, true_values=request.member.can_edit)
    return download(table, f"{study.title} questionnaire", "csv")


@study_view(get=Role.VIEWER)
def changes(request: MemberRequest, study: Study) -> HttpResponse:
    rows = study.questionnaire.changes.select_related("user").order_by("-version")
    return render(request, "surveys/changes.html", {"page": paginate(request, rows)})


def _preview_visit(request: MemberRequest, study: Study) -> Visit:
    return Visit(request, study.questionnaire, Response(), lambda s: study.url("preview", s), True)


@study_view(get=Role.VIEWER, post=Role.VIEWER)
def preview(request: MemberRequest, study: Study, step: str) -> HttpResponse:
    visit = _preview_visit(request, study)
    with translation.override(choose_language(request)):
        if step not in visit.steps:
            return redirect(visit.url(WELCOME))
        if request.method != "POST":
            return visit.show(step)
        if step == REVIEW and request.POST.get("go") == "submit":
            return visit.render("thanks")
        return visit.move_on(step)


@study_view(get=Role.VIEWER)
def blank_form(request: MemberRequest, study: Study) -> HttpResponse:
    questionnaire = study.questionnaire
    with translation.override(choose_language(request)):
        return _preview_visit(request, study).render(
            "blank",
            terms=kind_of(questionnaire).printed_answers(questionnaire),
            introduction=translated(questionnaire.introduction, questionnaire.introduction_zh),
            consent=translated(questionnaire.consent, questionnaire.consent_zh),
        )
