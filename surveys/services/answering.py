"""An expert's draft, from consent to submission.

A draft is a set of values under the keys that ``surveys.kinds.keys`` describes. Two rules keep an
old value from replacing a newer one:

* Each page load is a *writer* that numbers its requests. One that arrives after a later request
  from the same writer is ignored; the later one carried its changes too.
* A request says how many edits its page has seen (``base``). A value that another writer has
  changed since then is kept, and sent back to the page.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from django.db import connection, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from surveys.kinds import by_kind
from surveys.kinds.items import Item
from surveys.kinds.keys import is_beside, overruled_unsure, set_value, value_of
from surveys.models import Expert, Invitation, Questionnaire, Response
from surveys.services.asking import (
    asked_items,
    faulty,
    lacks_background,
    previous_response,
    unanswered,
)
from surveys.services.changes import lock, note_panel_change
from surveys.services.offers import Offer, offer_of

# A further round's draft starts with these. Whether to share a reason is decided anew.
_CARRIED = ("answers", "estimates", "reasons", "background", "exclusion")
_WRITERS_KEPT = 30
# In SQL, because building these through the ORM took longer than the rest of a save.
# PostgreSQL plans the subquery faster than it would a third table in the join.
_DRAFT_QUERY = """
    SELECT r.id, r.questionnaire_id, r.expert_id, r.round_number, r.edits, r.answers,
        r.background, r.comments, r.stamps, r.writers, r.estimates, r.reasons, r.shared_reasons,
        q.cache_key, q.state, q.closes_at
    FROM surveys_response r
    JOIN surveys_questionnaire q ON q.id = r.questionnaire_id AND q.round_number = r.round_number
    WHERE r.expert_id = (SELECT expert_id FROM surveys_invitation WHERE token = %s)
        AND r.submitted_at IS NULL
"""
_DRAFT_UPDATE = """
    UPDATE surveys_response
    SET version = %s, answers = %s, background = %s, comments = %s, stamps = %s, writers = %s,
        edits = edits + 1
    WHERE id = %s AND edits = %s
"""
_DRAFT_UPDATE_WITH_BESIDE = _DRAFT_UPDATE.replace(
    "edits = edits + 1", "estimates = %s, reasons = %s, shared_reasons = %s, edits = edits + 1"
)


class Refused(Exception):
    """The draft takes no answers now: it is closed, submitted, withdrawn, or its page is stale."""


class Closed(Refused):
    """It may open again, so a page should keep what it could not send."""


@dataclass(frozen=True)
class Save:
    """A ``whole_page`` holds every value on it, and not only those that the expert changed."""

    round_and_scale: str
    writer: str
    sequence: int
    base: int
    values: Mapping[str, str]
    whole_page: bool = False


@dataclass(frozen=True)
class Saved:
    """``newer`` holds what other writers changed since the base; ``kept`` the keys that clashed.

    ``withheld`` are the keys whose answer was "I can't judge this", where that is not offered.
    """

    response: Response
    changed: bool = False
    newer: dict[str, str] = field(default_factory=dict)
    kept: list[str] = field(default_factory=list)
    withheld: list[str] = field(default_factory=list)


class Worded(NamedTuple):
    """``answer`` is blank where there is none."""

    item: Item
    answer: str


@transaction.atomic
def give_consent(invitation: Invitation, language: str) -> None:
    """Begin this round's draft. In a further round it starts from the expert's last answers."""
    expert = invitation.expert
    questionnaire = expert.questionnaire
    lock(questionnaire)
    if not questionnaire.is_open or Expert.objects.filter(pk=expert.pk, withdrawn=True).exists():
        raise Refused
    start = {"questionnaire": questionnaire, "version": questionnaire.version}
    if previous := previous_response(expert, questionnaire.round_number):
        start |= {name: getattr(previous, name) for name in _CARRIED}
    expert.responses.get_or_create(
        round_number=questionnaire.round_number, defaults=start | {"consented_at": timezone.now()}
    )
    Invitation.objects.filter(pk=invitation.pk).update(language=language)


def save_values(token: str, save: Save) -> Saved:
    """One read, and one write that fails if the draft changed in between. Then it starts again."""
    while True:
        response, offer = _read_draft(token)
        if save.round_and_scale != offer.questionnaire.round_and_scale:
            raise Refused
        if not offer.questionnaire.is_open:
            raise Closed
        values = offer.valid(save.values)
        if values is None:
            raise Refused
        saved = _merge(response, save, values, offer)
        with_beside = any(is_beside(key) or offer.accepts[key].settle for key in values)
        if not _write_if_unchanged(response, offer.questionnaire.version, with_beside):
            continue
        # The page may be from before the option was taken away, so its other values are saved.
        if saved.withheld:
            raise Refused
        return saved


def _read_draft(token: str) -> tuple[Response, Offer]:
    """The response has only what a save and the next page need, and must not be saved whole."""
    with connection.cursor() as cursor:
        cursor.execute(_DRAFT_QUERY, [token])
        row = cursor.fetchone()
    if row is None:
        raise Refused
    pk, questionnaire_id, expert_id, round_number, edits, answers = row[:6]
    background, comments, stamps, writers = map(json.loads, row[6:10])
    estimates, reasons, shared_reasons = map(json.loads, row[10:13])
    response = Response(
        id=pk,
        questionnaire_id=questionnaire_id,
        expert_id=expert_id,
        round_number=round_number,
        edits=edits,
        answers=answers,
        background=background,
        comments=comments,
        stamps=stamps,
        writers=writers,
        estimates=estimates,
        reasons=reasons,
        shared_reasons=shared_reasons,
    )
    return response, offer_of(questionnaire_id, round_number, *row[13:])


def _write_if_unchanged(response: Response, version: int, with_beside: bool) -> bool:
    """Estimates and reasons are written only by a save that holds some, as they can be long."""
    update = _DRAFT_UPDATE
    documents = [response.background, response.comments, response.stamps, response.writers]
    if with_beside:
        update = _DRAFT_UPDATE_WITH_BESIDE
        documents += [response.estimates, response.reasons, response.shared_reasons]
    texts = [response.answers, *map(json.dumps, documents)]
    with connection.cursor() as cursor:
        cursor.execute(update, [version, *texts, response.pk, response.edits])
        response.edits += 1
        return bool(cursor.rowcount)


def _merge(response: Response, save: Save, values: Mapping[str, str], offer: Offer) -> Saved:
    newer = {
        key: value_of(response, key)
        for key, (edit, writer) in response.stamps.items()
        if edit > save.base and writer != save.writer
    }
    writers = dict(response.writers)
    if save.sequence < writers.pop(save.writer, 0):
        return Saved(response, newer=newer)
    different = {key: value for key, value in values.items() if value != value_of(response, key)}
    changes = {key: value for key, value in different.items() if key not in newer}
    withheld = offer.withheld(changes)
    for key in withheld:
        del changes[key]
    if save.whole_page:
        changes |= {key: "" for key in overruled_unsure(response, changes) if key not in newer}
    for key, value in changes.items():
        set_value(response, key, value)
        response.stamps[key] = [response.edits + 1, save.writer]
    offer.settle(response, values)
    response.writers = [*writers.items(), (save.writer, save.sequence)][-_WRITERS_KEPT:]
    kept = [key for key in different if key in newer]
    return Saved(response, bool(changes), newer, kept, withheld)


def worded_answers(
    questionnaire: Questionnaire, items: Iterable[Item], response: Response
) -> list[Worded]:
    items = list(items)
    words: dict[int, str] = {}
    for kind, members in by_kind(questionnaire, items).items():
        given = kind.given(questionnaire, members, response)
        for item, answer in zip(members, given, strict=True):
            words[item.slot] = _("I can't judge this") if response.is_unsure(item.slot) else answer
    return [Worded(item, words[item.slot]) for item in items]


@transaction.atomic
def submit(response: Response) -> bool:
    """Whether the response now stands as submitted. A second submission changes nothing."""
    questionnaire = response.questionnaire
    lock(questionnaire)
    draft = Response.objects.select_for_update().filter(pk=response.pk).first()
    if draft and draft.submitted_at:
        return True
    if not draft or not questionnaire.is_open or draft.round_number != questionnaire.round_number:
        raise Refused
    items = asked_items(questionnaire, draft)
    if unanswered(items, draft) or faulty(questionnaire, items, draft):
        return False
    if not draft.answered or lacks_background(questionnaire, draft):
        return False
    draft.submitted_at, draft.version = timezone.now(), questionnaire.version
    draft.stamps, draft.writers, draft.edits = {}, [], draft.edits + 1
    draft.save()
    unnumbered = Expert.objects.filter(pk=draft.expert_id, number=None)
    questionnaire.pseudonyms_used += unnumbered.update(number=questionnaire.pseudonyms_used + 1)
    note_panel_change(questionnaire)
    return True
