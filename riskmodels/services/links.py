"""Tying a model's events to the study's questions, which only an admin's choice may do."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from elicitation.services.rate_sets import latest_rate_set
from likelypath.errors import InputError
from likelypath.models import Study
from likelypath.services.studies import lock_study
from likelypath.tables.ids import Ids
from likelypath.text import fold, quote
from riskmodels.files.storage import load_draft
from riskmodels.methods.editing.drafts import Draft, free_id, is_blank
from riskmodels.methods.editing.links import (
    UPGRADE_ORIGIN,
    links_of,
    make_matches_explicit,
    relink,
)
from riskmodels.methods.networks import Network
from riskmodels.methods.trees import BASIC
from riskmodels.services.versions import (
    check_links,
    check_quantities,
    current_draft,
    current_version,
    prepare_version,
    question_slots,
    question_wordings,
    store_version,
)
from surveys.files.questionnaires import LONGEST_TITLE, code_problem
from surveys.methods.panel import Prompt
from surveys.methods.quantities import PROBABILITY
from surveys.services.changes import lock
from surveys.services.questions import add_questions


@dataclass(frozen=True)
class Unasked:
    """An event that no question asks about. ``typed`` are the numbers that a rate would replace.

    ``question`` is a code that it names, and that the questionnaire lacks.
    """

    id: str
    label: str
    category: str
    question: str
    typed: tuple[float, ...]
    quantity: str = PROBABILITY


def unasked_events(model: Draft | Network, codes: Collection[str]) -> list[Unasked]:
    """A network's basic events are the nodes that a source leads to."""
    asked = Ids(codes)
    if isinstance(model, Draft):
        remainders = set(model.fork_of()) - {event.id for event in model.blank_events()}
        return [
            Unasked(e.id, e.name, e.category, e.question, _typed([e.value]), e.quantity)
            for e in model.of_kind(BASIC)
            if not asked.find(e.question) and not (is_blank(e) and e.id in remainders)
        ]
    sources = set(model.sources)
    first = {head for tail, head, _ in model.edges() if tail in sources}
    into: dict[str, list[float | None]] = {}
    for name in model.ids:
        question = model.node(name).question
        if (name in first or question) and not asked.find(question):
            into[name] = []
    for head, probability in model.edges_into(into):
        into[head].append(probability)
    return [
        Unasked(n, model.label(n), model.node(n).category, model.node(n).question, _typed(values))
        for n, values in into.items()
    ]


def _typed(values: list[float | None]) -> tuple[float, ...]:
    return tuple(dict.fromkeys(v for v in values if v is not None and not math.isnan(v)))


def _store_links(
    study: Study, user: User | None, model: Draft | Network, links: Mapping[str, str], origin: str
) -> None:
    store_version(prepare_version(study, relink(model, links), origin, user))


@transaction.atomic
def generate_questions(
    study: Study, user: User | None, chosen: Collection[str] | None = None
) -> int:
    """Ask about the ``chosen`` events, by default those with no number. Gives how many questions.

    Categories become sections. A question that only shares an event's id is not that event's.
    """
    lock(study.questionnaire)
    lock_study(study)
    model = current_draft(study)
    if model is None:
        raise InputError("The study has no model to make questions from. Add one first.")
    wordings = question_wordings(study)
    unasked = unasked_events(model, wordings)
    if not unasked:
        raise InputError("Every basic event has a question already.")
    if chosen is None:
        chosen = {event.id for event in unasked if not event.typed}
    events = [event for event in unasked if event.id in chosen]
    if not events:
        raise InputError("No event is chosen. Tick those that the experts are to judge.")

    check_links(study, model, {event.id: event.question for event in events if event.question})

    existing = Ids(wordings)
    taken = {*map(fold, question_slots(study)), *map(fold, links_of(model).values())}
    made: dict[str, Prompt] = {}
    links = {}
    for event in events:
        namesake = existing.find(event.id)
        if not event.question and namesake and fold(wordings[namesake]) == fold(event.label):
            links[event.id] = namesake
            continue
        # Events that name one missing question share it.
        key = f"question {fold(event.question)}" if event.question else f"event {event.id}"
        # So do the members of a common-cause group, which must have one number.
        if isinstance(model, Draft) and (cause := model.events[event.id].common_cause):
            key = key if event.question else f"group {cause.group}"
        if key not in made:
            code = event.question or event.id
            if code_problem(code) or (not event.question and fold(code) in taken):
                code = free_id("Q", taken | {fold(other.id) for other in events})
            taken.add(fold(code))
            section = event.category[:LONGEST_TITLE] or "Basic events"
            made[key] = Prompt(code, event.label, section, quantity=event.quantity)
        links[event.id] = made[key].code
    _store_links(study, user, model, links, "linking the questions")
    add_questions(study.questionnaire, user, list(made.values()))
    check_links(study, model, links)
    return len(made)


@transaction.atomic
def review_links(study: Study, user: User | None, number: int, links: Mapping[str, str]) -> None:
    """``links`` were decided on version ``number``. A code of "" leaves an event without one."""
    lock_study(study)
    version = current_version(study)
    if version is None or version.number != number:
        raise InputError("The model has changed meanwhile. Open this page again.")
    model = load_draft(version.content)
    check_links(study, model, links)
    _store_links(study, user, model, links, "reviewing the links")


def keep_quantity(
    study: Study, code: str, quantity: str, gives_rate: bool = True, **signal: Any
) -> None:
    """A question must go on giving a rate in the quantity of any event that is linked to it."""
    lock_study(study)
    if model := current_draft(study):
        check_quantities(model, links_of(model), {code: quantity if gives_rate else None})


def follow_question(study: Study, old: str, new: str, **signal: Any) -> None:
    """Links follow a question to its new code, and go with it, so that none passes to another."""
    lock_study(study)
    model, question = current_draft(study), Ids([old])
    if model is None:
        return
    linked = [name for name, code in links_of(model).items() if question.find(code)]
    if not linked:
        return
    if isinstance(model, Network) and not new:
        for head, probability in model.edges_into(linked):
            if math.isnan(probability):
                raise InputError(
                    f"An edge into {quote(model.label(head))} has no probability but the rate of "
                    f"{old}. Give it one in the model first."
                )
    origin = f"recoding the question {old} as {new}" if new else f"deleting the question {old}"
    _store_links(study, None, model, dict.fromkeys(linked, new), origin)


def upgrade_matches(study: Study) -> None:
    """For a study of release 0.1.0, whose events took rates by their ids too."""
    model, rate_set = current_draft(study), latest_rate_set(study)
    if isinstance(model, Draft):
        rated = rate_set.by_event() if rate_set else {}
        explicit = make_matches_explicit(model, question_wordings(study), rated)
        if explicit != model:
            store_version(prepare_version(study, explicit, UPGRADE_ORIGIN, None))
