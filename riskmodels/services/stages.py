"""Where each study stands, and what to do next."""

from dataclasses import dataclass
from typing import NamedTuple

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


class Status(NamedTuple):
    state: str
    summary: str


class Stage(NamedTuple):
    name: str
    route: str
    status: Status


class Step(NamedTuple):
    """One that ``launches`` is a POST."""

    label: str
    route: str
    launches: bool = False


@dataclass(frozen=True)
class Standing:
    member: Membership
    stages: list[Stage]
    next_step: Step
    headline: str
    out_of_date: bool
    simulated: bool


class _Facts(NamedTuple):
    """What ``memberships_of`` adds to each row."""

    questions: int
    experts: int
    simulated: bool
    rates_serial: int | None
    model_number: int | None
    model_kind: str | None
    headline: str | None
    paths_model: int | None
    paths_serial: int | None
    searching: bool
    advised: bool
    story: str | None
    clear_winner: bool | None
    story_model: int | None
    story_serial: int | None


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
    """``member`` is one of ``memberships_of``."""
    facts = _Facts(**{name: getattr(member, name) for name in _Facts._fields})
    questionnaire = member.study.questionnaire
    serial = questionnaire.panel_serial
    paths_current = facts.paths_model == facts.model_number and facts.paths_serial in (None, serial)
    stages = [
        Stage("Questionnaire", "questionnaire", _of_design(facts, questionnaire.status)),
        Stage("Responses", "responses", _of_responses(facts, questionnaire.target)),
        Stage("Rates", "rates", _of_rates(facts, serial)),
        Stage("Model", "model", _of_model(facts)),
        Stage("Paths", "paths", _of_paths(facts, paths_current)),
    ]
    headline, out_of_date = facts.headline or "", not paths_current
    # Advice knows better than the search how likely its best path is, unless its inputs are older.
    if story := story_of(facts.story, facts.clear_winner):
        told_of = (facts.story_model or 0, facts.story_serial or 0)
        if told_of >= (facts.paths_model or 0, facts.paths_serial or 0):
            headline = story
            out_of_date = told_of != (facts.model_number, serial)
    step = _next_step(facts, paths_current)
    return Standing(member, stages, step, headline, out_of_date, facts.simulated)


def _of_design(facts: _Facts, status: str) -> Status:
    if not facts.questions:
        return Status(WAITING, "No questions yet")
    return Status(DONE, f"{counted(facts.questions, 'question')}, {status}")


def _of_responses(facts: _Facts, target: int | None) -> Status:
    if not facts.experts:
        return Status(WAITING, "None that count" if facts.rates_serial else "None yet")
    experts = counted(facts.experts, "expert")
    if not target:
        return Status(DONE, experts)
    return Status(ATTENTION if facts.experts < target else DONE, f"{experts}, target {target:,}")


def _of_rates(facts: _Facts, panel_serial: int) -> Status:
    if not facts.experts:
        return Status(WAITING, "After the first response")
    if facts.rates_serial != panel_serial:
        return Status(ATTENTION, "Not up to date yet")
    return Status(DONE, "Up to date")


def _of_model(facts: _Facts) -> Status:
    if not facts.model_kind:
        return Status(WAITING, "No model yet")
    kind = ModelVersion.Kind(facts.model_kind)
    return Status(DONE, f"{kind.label}, version {facts.model_number}")


def _of_paths(facts: _Facts, is_current: bool) -> Status:
    if facts.searching:
        return Status(ATTENTION, "Running")
    if not facts.headline:
        return Status(WAITING, "Not analysed yet")
    return Status(DONE, "Up to date") if is_current else Status(ATTENTION, "Out of date")


def _next_step(facts: _Facts, paths_current: bool) -> Step:
    if facts.searching:
        return Step("Watch the analysis", "paths")
    if facts.headline and paths_current and facts.advised:
        return Step("See the advice", "advice")
    if facts.headline and paths_current:
        return Step("Get advice", "launch-advice", launches=True)
    if facts.headline and (facts.experts or not facts.rates_serial):
        return Step("Run the analysis again", "launch-paths", launches=True)
    if facts.model_kind and (facts.experts or not facts.questions):
        return Step("Find the accident paths", "launch-paths", launches=True)
    if not facts.questions:
        return Step("Add questions", "questionnaire")
    if not facts.experts:
        return Step("Invite experts", "panel")
    return Step("Add a model", "model")
