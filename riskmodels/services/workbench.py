"""Changing a study's model in the browser. Each change makes a new version."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from likelypath.errors import InputError
from likelypath.models import Study
from likelypath.services.studies import lock_study
from likelypath.text import Names
from riskmodels.files.storage import load_draft
from riskmodels.methods.drafts import Draft, free_id
from riskmodels.methods.networks import Network, Node
from riskmodels.methods.trees import BASIC, Event
from riskmodels.services.versions import current_version, prepare_version, store_version
from surveys.files.questionnaires import LONGEST_TITLE, code_problem
from surveys.methods.panel import Prompt
from surveys.services.changes import lock
from surveys.services.questions import add_questions


@transaction.atomic
def change_model(
    study: Study,
    user: User | None,
    kind: type,
    origin: str,
    change: Callable[[Any], Draft | Network],
) -> None:
    """Apply ``change`` to the model as it is now, so that two editors' changes both stand.

    ``kind`` is ``Draft`` or ``Network``. A study without a model starts with an empty one.
    """
    lock_study(study)
    version = current_version(study)
    empty = Draft({}) if kind is Draft else Network.of([])
    model = load_draft(version.content) if version else empty
    if not isinstance(model, kind):
        if model.events if isinstance(model, Draft) else model.ids:
            raise InputError("The study's model is of another kind now. Open it again.")
        model = empty
    store_version(prepare_version(study, change(model), origin, user))


@transaction.atomic
def restore_version(study: Study, user: User | None, number: int) -> None:
    version = study.model_versions.filter(number=number).first()
    if version is None:
        raise InputError("There is no such version of the model.")
    store_version(
        prepare_version(study, load_draft(version.content), f"restoring version {number}", user)
    )


@transaction.atomic
def generate_questions(study: Study, user: User | None) -> int:
    """Ask about each basic event that has no question yet, and link it. Gives how many.

    A network's basic events are the nodes that a source leads to. Categories become sections.
    """
    lock(study.questionnaire)
    version = current_version(study)
    if version is None:
        raise InputError("The study has no model to make questions from. Add one first.")
    codes = set(study.questionnaire.questions.values_list("code", flat=True))
    asked = Names(codes)
    prompts: dict[str, Prompt] = {}

    def link(name: str, event: Event | Node) -> str:
        if known := asked.find(event.question or name):
            return known
        code = event.question or name
        if code_problem(code) or (not event.question and code in prompts):
            code = free_id("Q", codes | set(prompts))
        section = event.category[:LONGEST_TITLE] or "Basic events"
        prompts.setdefault(code, Prompt(code, event.label or name, section))
        return code

    def link_all(model: Draft | Network) -> Draft | Network:
        if isinstance(model, Draft):
            basics = (event for event in model.events.values() if event.kind == BASIC)
            linked = {e.id: replace(e, question=link(e.id, e)) for e in basics}
            return replace(model, events={**model.events, **linked})
        sources = set(model.sources)
        first = {head for tail, head, _ in model.edges() if tail in sources}
        names = (name for name in model.ids if name in first or model.node(name).question)
        nodes = {n: replace(model.node(n), question=link(n, model.node(n))) for n in names}
        return replace(model, nodes={**model.nodes, **nodes})

    change_model(study, user, type(load_draft(version.content)), "linking the questions", link_all)
    if not prompts:
        raise InputError("Every basic event has a question already.")
    add_questions(study.questionnaire, user, list(prompts.values()))
    return len(prompts)
