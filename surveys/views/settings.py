"""A questionnaire's texts, scale, criteria, target and state."""

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect

from likelypath.models import Role, Study
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import bind, bind_edit, form_page
from surveys.forms.design import (
    DesignForm,
    OptionsForm,
    RoundForm,
    StateForm,
    TargetForm,
    TextsForm,
)
from surveys.forms.scales import CriteriaForm, ScaleForm
from surveys.kinds import QUESTION_KINDS, kind_of
from surveys.methods.scales import BUILT_IN
from surveys.services import panels, questionnaires
from surveys.services.changes import has_ratings
from surveys.services.options import set_options
from surveys.services.reasons import given_reasons


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def texts(request: MemberRequest, study: Study) -> HttpResponse:
    form = bind_edit(request, TextsForm, questionnaire=study.questionnaire)
    return form_page(
        request,
        form,
        lambda: questionnaires.set_texts(study.questionnaire, request.user, **form.texts()),
        heading="Introduction, consent and unit",
        back=study.url("questionnaire"),
    )


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def design(request: MemberRequest, study: Study) -> HttpResponse:
    form = bind_edit(request, DesignForm, questionnaire=study.questionnaire)

    def save() -> None:
        kind = QUESTION_KINDS[form.cleaned_data["kind"]]
        questionnaires.set_kind(study.questionnaire, request.user, kind, form.influences())

    return form_page(
        request,
        form,
        save,
        heading="Ratings or comparisons",
        lead="In a pairwise questionnaire, experts compare the events within each section, and "
        "then the sections. Once it is pairwise, this page also offers feedback: for an event, "
        "which sections' events are compared by their influence on it.",
        back=study.url("questionnaire"),
    )


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def options(request: MemberRequest, study: Study) -> HttpResponse:
    form = bind_edit(request, OptionsForm, questionnaire=study.questionnaire)

    def save() -> None:
        given = form.cleaned_data
        has_terms = kind_of(study.questionnaire).uses_scale
        set_options(
            study.questionnaire,
            request.user,
            allows_unsure=given["allows_unsure"],
            asks_reasons=given["asks_reasons"],
            shows_numbers=given["shows_numbers"] if has_terms else None,
        )
        messages.success(request, "The options are saved.")

    return form_page(
        request,
        form,
        save,
        heading="Options for answering",
        lead="To shuffle a section's questions, or to give a question a help text, edit it in the "
        "questionnaire.",
        back=study.url("questionnaire"),
    )


@study_view(get=Role.VIEWER, post=Role.EDITOR)
def scale(request: MemberRequest, study: Study) -> HttpResponse:
    questionnaire = study.questionnaire
    if built_in := BUILT_IN.get(request.POST.get("built_in", "")):
        questionnaires.set_scale(questionnaire, request.user, built_in)
        return redirect(request.path)
    form = bind_edit(request, ScaleForm, scale=questionnaire.scale)

    def save() -> None:
        questionnaires.set_scale(questionnaire, request.user, form.scale())
        messages.success(request, "The scale is saved.")

    return form_page(
        request,
        form,
        save,
        "surveys/scale.html",
        scale=questionnaire.scale,
        built_in=BUILT_IN.values(),
        locked=has_ratings(questionnaire),
        back=request.path,
    )


@study_view(get=Role.VIEWER, post=Role.EDITOR)
def criteria(request: MemberRequest, study: Study) -> HttpResponse:
    form = bind_edit(request, CriteriaForm, criteria=study.questionnaire.criteria)

    def save() -> None:
        questionnaires.set_criteria(study.questionnaire, request.user, form.criteria())
        messages.success(request, "The criteria are saved.")

    return form_page(request, form, save, "surveys/criteria.html", back=request.path)


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def target(request: MemberRequest, study: Study) -> HttpResponse:
    questionnaire = study.questionnaire
    needed = questionnaire.target
    form = bind_edit(request, TargetForm, initial=vars(questionnaire))

    def save() -> None:
        given = form.cleaned_data
        questionnaires.set_target(
            questionnaire,
            population=given["population"],
            margin=given["margin"],
            confidence=given["confidence"],
            proportion=given["proportion"],
        )

    return form_page(
        request,
        form,
        save,
        heading=f"Sample size: {needed:,} experts" if needed else "Sample size",
        lead="The dashboard tracks this target for the panel and for each section. "
        "A section can have its own: edit it in the questionnaire.",
        submit="Calculate and save",
        back=request.path,
        cancel=study.url("questionnaire"),
    )


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def state(request: MemberRequest, study: Study) -> HttpResponse:
    questionnaire = study.questionnaire
    form = bind_edit(request, StateForm, questionnaire=questionnaire)

    @transaction.atomic
    def save() -> None:
        given = form.cleaned_data
        if unit := given.get("unit"):
            questionnaires.require_unit(questionnaire, request.user, unit)
        questionnaires.set_state(questionnaire, given["state"], given["closes_at"])

    return form_page(
        request,
        form,
        save,
        heading="Open or close the questionnaire",
        back=study.url("panel"),
    )


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def next_round(request: MemberRequest, study: Study) -> HttpResponse:
    questionnaire = study.questionnaire
    number = questionnaire.round_number
    form = bind(request, RoundForm, questionnaire=questionnaire)
    reasons = given_reasons(questionnaire)

    @transaction.atomic
    def save() -> None:
        if unit := form.cleaned_data.get("unit"):
            questionnaires.require_unit(questionnaire, request.user, unit)
        panels.start_round(questionnaire)

    return form_page(
        request,
        form,
        save,
        "surveys/next_round.html",
        reasons=len(reasons),
        shared=sum(reason.is_shared for reason in reasons),
        heading=f"Start round {number + 1}",
        lead=f"Round {number} ends and stays as it is. With the same link, each expert then sees "
        "their last answers beside the panel's distribution, and may revise them. An expert who "
        "does not answer again keeps their last submitted answers in the rates. The new round has "
        "no closing time until you set one.",
        submit=f"Start round {number + 1}",
        back=study.url("panel"),
    )
