"""A study's model, as a series of versions that never change."""

from collections import Counter
from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from likelypath.models import Study
from likelypath.services import audit
from likelypath.services.jobs import JobKind
from likelypath.services.studies import lock_study
from likelypath.tables.ids import Ids
from likelypath.tables.source import Source
from likelypath.text import counted
from riskmodels.files.reading import read_model
from riskmodels.files.storage import dump_model, load_draft
from riskmodels.methods.editing.drafts import Draft
from riskmodels.methods.editing.links import (
    check_link,
    link_the_blank,
    links_of,
    set_links,
    with_proposals,
)
from riskmodels.methods.networks import Network
from riskmodels.methods.trees import BASIC, CONSEQUENCE, GATES, Event, Tree
from riskmodels.models import ModelVersion
from surveys.models import Question

IMPORT_MODEL = JobKind("riskmodels.import_model", "Import a model")


def current_version(study: Study) -> ModelVersion | None:
    return study.model_versions.order_by("number").last()


def current_draft(study: Study) -> Draft | Network | None:
    version = current_version(study)
    return load_draft(version.content) if version else None


def _questions(study: Study) -> QuerySet[Question]:
    questions = Question.objects.filter(questionnaire__study=study)
    return questions.only("code", "label", "quantity", "kind", "is_rate", "known")


def question_wordings(study: Study) -> dict[str, str]:
    """Of the questions that an event can be linked to."""
    return {q.code: q.label for q in _questions(study) if q.gives_rate}


def question_quantities(study: Study) -> dict[str, str | None]:
    """None for a question that gives no rate."""
    return {q.code: q.quantity if q.gives_rate else None for q in _questions(study)}


def check_links(study: Study, model: Draft | Network, links: Mapping[str, str]) -> None:
    check_quantities(model, links, question_quantities(study))


def check_quantities(
    model: Draft | Network, links: Mapping[str, str], quantities: Mapping[str, str | None]
) -> None:
    """Each event's question must be of its own quantity. A network has only probabilities."""
    codes = Ids(quantities)
    for name, link in links.items():
        if code := codes.find(link):
            event = model.events[name] if isinstance(model, Draft) else Event(name, BASIC)
            check_link(event, code, quantities[code])


def question_slots(study: Study) -> dict[str, int]:
    return dict(Question.objects.filter(questionnaire__study=study).values_list("code", "slot"))


def prepare_version(
    study: Study, model: Draft | Network, origin: str, user: User | None, content: bytes = b""
) -> ModelVersion:
    """``content`` is the model as it is stored, if the caller has packed it already."""
    if isinstance(model, Draft):
        nouns = {BASIC: "basic event", **dict.fromkeys(GATES, "gate"), CONSEQUENCE: "consequence"}
        counts = Counter(nouns.get(event.kind) for event in model.events.values())
        kind = ModelVersion.Kind.BOW_TIE if counts["consequence"] else ModelVersion.Kind.TREE
        present = (noun for noun in dict.fromkeys(nouns.values()) if counts[noun])
        summary = ", ".join(counted(counts[noun], noun) for noun in present) or "No events"
    else:
        kind = ModelVersion.Kind.NETWORK
        summary = f"{counted(len(model.ids), 'node')}, {counted(len(model.tails), 'edge')}"
    slots = question_slots(study)
    codes = Ids(slots)
    linked = {link: codes.find(link) for link in links_of(model).values()}
    return ModelVersion(
        study=study,
        kind=kind,
        origin=origin[:255],
        content=content or dump_model(model),
        summary=summary,
        slots={link: slots[code] for link, code in linked.items() if code},
        user=user,
    )


class Linking(StrEnum):
    """Which events of an imported tree are linked to the question of their id, unasked."""

    NONE = "none"
    BLANK = "blank"
    ALL = "all"


class DraftFile(NamedTuple):
    model: Draft | Network
    notes: list[str]


def read_draft(
    study: Study,
    source: Source,
    nodes: Source | None = None,
    top: str = "",
    linking: Linking = Linking.NONE,
    more: Sequence[Source] = (),
) -> DraftFile:
    """A file's model, with the links that it suggests marked for review, and notes."""
    model, notes = read_model(source, nodes, top, more=more)
    if not isinstance(model, Tree):
        check_links(study, model, links_of(model))
        return DraftFile(model, notes)
    draft, wordings = Draft(model.events, top and model.top), question_wordings(study)
    if linking == Linking.ALL:
        unlinked = (e.id for e in model.of_kind(BASIC) if not e.question)
        codes = Ids(wordings)
        draft = set_links(draft, {name: code for name in unlinked if (code := codes.find(name))})
    if linking != Linking.NONE:
        draft = link_the_blank(draft)
    check_links(study, draft, links_of(draft))
    return DraftFile(with_proposals(draft, wordings), notes)


@transaction.atomic
def store_version(version: ModelVersion) -> None:
    lock_study(version.study)
    version.number = version.study.model_versions.count() + 1
    version.save()
    audit.record(version.study, f"Saved version {version.number} of the model: {version.origin}.")


def copy_model(study: Study, original: Study, **signal: Any) -> None:
    if version := current_version(original):
        version.refresh_from_db(fields=["content", "slots"])
        version.pk, version.study = None, study
        store_version(version)
