"""Where each study stands, and what to do next."""

from dataclasses import dataclass

from django.contrib.auth.models import User
from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from elicitation.models import RateSet
from likelypath.models import Job, Membership
from likelypath.text import counted
from riskmodels.analyses import ADVICE, PATHS
from riskmodels.models import FIRST_RELEASE, Analysis, ModelVersion
from riskmodels.services.results import story_of
from surveys.models import Expert, Question, Response

DONE, ATTENTION, WAITING = "done", "attention", "waiting"


@dataclass(frozen=True)
class Stage:
    name: str
    route: str
    state: str
    summary: str


@dataclass(frozen=True)
class Standing:
    """``next_step`` is a label and a route. With ``launches``, the step is a POST."""

    member: Membership
    stages: list[Stage]
    next_step: tuple[str, str]
    launches: bool
    headline: str
    out_of_date: bool
    simulated: bool


def _count(rows: QuerySet, study: str, field: str = "pk") -> Coalesce:
    grouped = rows.filter(**{study: OuterRef("study")}).order_by().values(study)
    return Coalesce(Subquery(grouped.annotate(n=Count(field, distinct=True)).values("n")), 0)


def memberships_of(user: User) -> QuerySet[Membership]:
    """With all that ``assess`` needs, so that a dashboard is one query however many it lists."""
    here = {"study": OuterRef("study")}
    rates = RateSet.objects.filter(**here, variant=False).order_by("-panel_serial", "-number")
    versions = ModelVersion.objects.filter(**here).order_by("-number")
    paths = Analysis.objects.filter(**here, kind=PATHS.name).order_by("-number")
    advice = Analysis.objects.filter(**here, kind=ADVICE.name).order_by("-number")
    unrestricted = Q(stored_settings__source__isnull=True, stored_settings__target__isnull=True)
    overall = advice.exclude(panel_serial=None).filter(
        Q(stored_result__overall=True) | (Q(software=FIRST_RELEASE) & unrestricted)
    )
    submitted = Response.objects.exclude(submitted_at=None).filter(exclusion="")
    searches = Job.objects.filter(**here, task=PATHS.task, state__in=Job.ACTIVE)
    memberships = user.memberships.select_related("study__questionnaire").order_by("-study_id")
    return memberships.annotate(
        questions=_count(Question.objects.all(), "questionnaire__study"),
        experts=_count(submitted, "questionnaire__study", "expert"),
        simulated=Exists(
            Expert.objects.filter(questionnaire__study=OuterRef("study"), simulated=True)
        ),
        rates_serial=Subquery(rates.values("panel_serial")[:1]),
        model_number=Subquery(versions.values("number")[:1]),
        model_kind=Subquery(versions.values("kind")[:1]),
        headline=Subquery(paths.values("headline")[:1]),
        paths_model=Subquery(paths.values("version__number")[:1]),
        paths_serial=Subquery(paths.values("panel_serial")[:1]),
        searching=Exists(searches),
        advised=Exists(advice),
        story=Subquery(overall.values("stored_result__story")[:1]),
        clear_winner=Subquery(overall.values("stored_result__clear_winner")[:1]),
        story_model=Subquery(overall.values("version__number")[:1]),
        story_serial=Subquery(overall.values("panel_serial")[:1]),
    )


def assess(member: Membership) -> Standing:
    facts, questionnaire = vars(member), member.study.questionnaire
    questions, experts, target = facts["questions"], facts["experts"], questionnaire.target
    rates_current = facts["rates_serial"] == questionnaire.panel_serial
    paths_current = facts["paths_model"] == facts["model_number"]
    paths_current &= facts["paths_serial"] in (None, questionnaire.panel_serial)

    design = WAITING, "No questions yet"
    if questions:
        design = DONE, f"{counted(questions, 'question')}, {questionnaire.status}"
    responses = WAITING, "None that count" if facts["rates_serial"] else "None yet"
    if experts:
        summary = counted(experts, "expert") + (f", target {target:,}" if target else "")
        responses = ATTENTION if experts < (target or 0) else DONE, summary
    rates = WAITING, "After the first response"
    if experts:
        rates = (DONE, "Up to date") if rates_current else (ATTENTION, "Not up to date yet")
    model = WAITING, "No model yet"
    if facts["model_kind"]:
        model = (
            DONE,
            f"{ModelVersion.Kind(facts['model_kind']).label}, version {facts['model_number']}",
        )
    paths = WAITING, "Not analysed yet"
    if facts["searching"]:
        paths = ATTENTION, "Running"
    elif facts["headline"]:
        paths = (DONE, "Up to date") if paths_current else (ATTENTION, "Out of date")

    launches = False
    if facts["searching"]:
        step = "Watch the analysis", "paths"
    elif facts["headline"] and paths_current and facts["advised"]:
        step = "See the advice", "advice"
    elif facts["headline"] and paths_current:
        step, launches = ("Get advice", "launch-advice"), True
    elif facts["headline"] and (experts or not facts["rates_serial"]):
        step, launches = ("Run the analysis again", "launch-paths"), True
    elif facts["model_kind"] and (experts or not questions):
        step, launches = ("Find the accident paths", "launch-paths"), True
    elif not questions:
        step = "Add questions", "questionnaire"
    elif not experts:
        step = "Invite experts", "panel"
    else:
        step = "Add a model", "model"
    stages = [
        Stage("Questionnaire", "questionnaire", *design),
        Stage("Responses", "responses", *responses),
        Stage("Rates", "rates", *rates),
        Stage("Model", "model", *model),
        Stage("Paths", "paths", *paths),
    ]
    headline, out_of_date = facts["headline"] or "", not paths_current
    # Advice knows better than the search how likely its best path is, unless its inputs are older.
    if story := story_of(facts["story"], facts["clear_winner"]):
        told_of = (facts["story_model"], facts["story_serial"])
        if told_of >= (facts["paths_model"] or 0, facts["paths_serial"] or 0):
            headline = story
            out_of_date = told_of != (facts["model_number"], questionnaire.panel_serial)
    return Standing(member, stages, step, launches, headline, out_of_date, facts["simulated"])
