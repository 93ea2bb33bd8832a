"""A study's observed counts: listing, logging, importing and removing them."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from elicitation.count_forms import CountForm, CountsFileForm
from elicitation.exposures import misreadable
from elicitation.files.observed import observed_table
from elicitation.models import RateSet
from elicitation.remarks import flagged_with, unused_counts
from elicitation.services import counting, observations, rate_sets
from likelypath.models import Job, Role, Study
from likelypath.tables.reading import clean
from likelypath.tables.workbooks import xlsx_bytes
from likelypath.tables.writing import csv_bytes
from likelypath.text import counted
from likelypath.views import pages
from likelypath.views.access import MemberRequest, study_view
from likelypath.views.pages import bind, form_page, paginate, whole_number
from surveys.models import Question, Questionnaire


def event_urls(study: Study, rate_set: RateSet | None) -> dict[str, str]:
    if rate_set is None:
        return {}
    places = enumerate(rate_set.records, 1)
    return {record["event"]: study.url("event", rate_set.number, place) for place, record in places}


def _after_a_change(study: Study, code: str) -> str:
    """The event's page, which moves on to the new rates once they are there."""
    url = event_urls(study, rate_sets.latest_rate_set(study)).get(code)
    return f"{url}?latest=1" if url else study.url("observations")


def count_form(
    question: Question, questionnaire: Questionnaire, request: MemberRequest | None = None
) -> CountForm:
    """Bound to ``request``, if that is a POST."""
    unit = observations.unit_of(question, questionnaire)
    wrong = "" if question.is_estimate else misreadable(questionnaire.unit, question.quantity)
    if request is None:
        return CountForm(unit, wrong)
    return bind(request, CountForm, unit=unit, wrong_noun=wrong)


@study_view(get=Role.VIEWER)
def count_list(request: MemberRequest, study: Study) -> HttpResponse:
    questionnaire, rate_set = study.questionnaire, rate_sets.latest_rate_set(study)
    if (slot := whole_number(request.GET.get("slot"), -1)) >= 0:
        return redirect(study.url("log-count", slot))
    rows, urls = observations.observations(study), event_urls(study, rate_set)
    page = paginate(request, rows)
    relative = observations.is_relative(questionnaire)
    context: pages.Context = {
        "page": page,
        "rows": [
            {
                "entry": row,
                "seen": observations.unit_of(row.question, questionnaire).describe(row.as_count),
                "url": urls.get(row.question.code),
            }
            for row in page
        ],
        "events": rows.order_by().values("question").distinct().count(),
        "newest": rows.order_by("-pk").values_list("pk", flat=True).first(),
        "relative": relative,
        "questions": [
            question
            for question in questionnaire.ordered_questions()
            if not observations.refusal(question, relative)
        ],
        "rate_set": rate_set,
    }
    if rate_set and rate_set.settings.observed == observations.observed(study):
        context["conflicts"] = flagged_with(rate_set.records, "conflict")
        context["warnings"] = list(unused_counts(rate_set.records, rate_set.settings))
    elif rate_set:
        context["waiting"] = True
    return render(request, "elicitation/observations.html", context)


@study_view(get=Role.VIEWER)
def download(request: MemberRequest, study: Study, extension: str) -> HttpResponse:
    header, rows = observed_table(observations.observed(study))
    if extension == "xlsx":
        content = xlsx_bytes({"observed": [list(header), *rows]})
    elif extension == "csv":
        content = csv_bytes(header, rows)
    else:
        raise Http404
    return pages.download(content, f"{study.title} observed counts", extension)


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def log(request: MemberRequest, study: Study, slot: int) -> HttpResponse:
    question = get_object_or_404(study.questionnaire.questions, slot=slot)
    form = count_form(question, study.questionnaire, request)

    def save() -> str:
        count = form.observed()
        logged = counting.log_count(question, request.user, count, form.shown_noun)
        seen = observations.unit_of(question, study.questionnaire).describe(count)
        if logged.added:
            messages.success(request, f"Logged {seen}.")
        else:
            messages.info(
                request,
                f"{seen} is logged, once. A separate count needs another date or source.",
            )
        for warning in logged.warnings:
            messages.warning(request, warning)
        return _after_a_change(study, question.code)

    if form.is_bound and not form.is_valid() and form.unit_changed:
        form.add_error(None, f"The exposure is no longer in {form.shown_noun}. Check it too.")
    return form_page(
        request,
        form,
        save,
        heading=f"Log a count of {question.code}",
        lead=question.label,
        submit="Log this count",
        back=_after_a_change(study, question.code),
    )


@study_view(post=Role.EDITOR)
def remove(request: MemberRequest, study: Study) -> HttpResponse:
    """One count, or all that the page listed: those ``up_to`` an id, of one event or of all."""
    rows, code = observations.observations(study), clean(request.POST.get("event", ""))
    if "up_to" in request.POST:
        rows = rows.filter(pk__lte=whole_number(request.POST["up_to"]))
    else:
        rows = rows.filter(pk=whole_number(request.POST.get("count")))
    if code:
        rows = rows.filter(question__code=code)
    if removed := counting.remove_counts(study, request.user, rows.values_list("pk", flat=True)):
        messages.success(request, f"Removed {counted(removed, 'count')}.")
    else:
        messages.info(request, "That has been removed already.")
    return redirect(_after_a_change(study, code))


@study_view(get=Role.EDITOR, post=Role.EDITOR)
def import_table(request: MemberRequest, study: Study) -> HttpResponse:
    form = bind(request, CountsFileForm)

    def save() -> Job:
        file, again = form.cleaned_data["file"], f"{request.path}?again=1"
        return counting.request_import(study, request.user, file, form.reading(), again)

    codes: dict[str, list[str]] = {}
    for question in study.questionnaire.ordered_questions():
        if not observations.refusal(question, relative=False):
            noun = observations.unit_of(question, study.questionnaire).noun
            codes.setdefault(noun, []).append(question.code)
    template, back = "elicitation/import_observations.html", study.url("observations")
    return form_page(request, form, save, template, back, units=list(codes.items()))
