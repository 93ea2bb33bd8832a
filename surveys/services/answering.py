"""An expert's draft, from consent to submission.

A draft is a set of values under keys: ``q<slot>`` for an answer, ``c<section id>`` for a comment
and ``b-<key>`` for the background. Two rules keep an old value from replacing a newer one:

* Each page load is a *writer* that numbers its requests. One that arrives after a later request
  from the same writer is ignored; the later one carried its changes too.
* A request says how many edits its page has seen (``base``). A value that another writer has
  changed since then is kept, and sent back to the page.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from django.db import connection, transaction
from django.utils import timezone

from likelypath.tables.reading import clean
from surveys.kinds import items_of, kind_of
from surveys.kinds.items import Item
from surveys.methods.criteria import FIELD
from surveys.methods.packing import code_at, with_code
from surveys.models import Expert, Invitation, Questionnaire, Response
from surveys.services.changes import lock, note_panel_change

LONGEST_COMMENT = 5_000
LONGEST_FIELD = 200

_WRITERS_KEPT = 30
# In SQL, because building these through the ORM took longer than the rest of a save.
# PostgreSQL plans the subquery faster than it would a third table in the join.
_DRAFT_QUERY = """
    SELECT r.id, r.questionnaire_id, r.expert_id, r.round_number, r.edits, r.answers,
        r.background, r.comments, r.stamps, r.writers, q.cache_key, q.state, q.closes_at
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


class Refused(Exception):
    """The draft takes no answers now: it is closed, submitted, withdrawn, or its page is stale."""


class Closed(Refused):
    """It may open again, so a page should keep what it could not send."""


@dataclass(frozen=True)
class Save:
    round_and_scale: str
    writer: str
    sequence: int
    base: int
    values: Mapping[str, str]


@dataclass(frozen=True)
class Saved:
    """``newer`` holds what other writers changed since the base; ``kept`` the keys that clashed."""

    response: Response
    changed: bool = False
    newer: dict[str, str] = field(default_factory=dict)
    kept: list[str] = field(default_factory=list)


class Worded(NamedTuple):
    """``answer`` is blank where there is none."""

    item: Item
    answer: str


def value_of(response: Response, key: str) -> str:
    if key.startswith("q"):
        return str(code_at(response.answers, int(key[1:])) or "")
    if key.startswith("c"):
        return response.comments.get(key, "")
    return response.background.get(key.removeprefix("b-"), "")


def _set_value(response: Response, key: str, value: str) -> None:
    if key.startswith("q"):
        response.answers = with_code(response.answers, int(key[1:]), int(value or 0))
        return
    values = response.comments if key.startswith("c") else response.background
    values[key.removeprefix("b-")] = value
    if not value:
        del values[key.removeprefix("b-")]


def previous_response(expert: Expert, round_number: int) -> Response | None:
    return expert.responses.filter(round_number__lt=round_number).order_by("round_number").last()


def asked_items(questionnaire: Questionnaire, response: Response) -> list[Item]:
    """What this response is asked. A round on some questions spares returning experts the rest."""
    items = items_of(questionnaire)
    if questionnaire.round_number == 1:
        return items
    slots = set(questionnaire.rounds.get(number=questionnaire.round_number).slots)
    previous = (
        previous_response(response.expert, questionnaire.round_number)
        if response.expert_id
        else None
    )
    if not slots or not previous or not previous.submitted_at:
        return items
    slots.update(item.slot for item in unanswered(items, previous))
    return [item for item in items if item.slot in slots]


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
        start |= {name: getattr(previous, name) for name in ("answers", "background", "exclusion")}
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
        saved = _merge(response, save, offer.valid(save.values))
        if _write_if_unchanged(response, offer.questionnaire.version):
            return saved


def _read_draft(token: str) -> tuple[Response, "_Offer"]:
    """The response has only what a save and the next page need, and must not be saved whole."""
    with connection.cursor() as cursor:
        cursor.execute(_DRAFT_QUERY, [token])
        row = cursor.fetchone()
    if row is None:
        raise Refused
    pk, questionnaire_id, expert_id, round_number, edits, answers = row[:6]
    background, comments, stamps, writers = map(json.loads, row[6:10])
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
    )
    return response, _offer(questionnaire_id, round_number, *row[10:])


def _write_if_unchanged(response: Response, version: int) -> bool:
    documents = (response.background, response.comments, response.stamps, response.writers)
    texts = [response.answers, *map(json.dumps, documents)]
    with connection.cursor() as cursor:
        cursor.execute(_DRAFT_UPDATE, [version, *texts, response.pk, response.edits])
        response.edits += 1
        return bool(cursor.rowcount)


def _merge(response: Response, save: Save, values: Mapping[str, str]) -> Saved:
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
    for key, value in changes.items():
        _set_value(response, key, value)
        response.stamps[key] = [response.edits + 1, save.writer]
    response.writers = [*writers.items(), (save.writer, save.sequence)][-_WRITERS_KEPT:]
    return Saved(response, bool(changes), newer, [key for key in different if key in newer])


@dataclass(frozen=True)
class _Offer:
    """What a questionnaire takes: for each key, its possible values or else its longest text."""

    questionnaire: Questionnaire
    accepts: Mapping[str, frozenset[str] | int]

    def valid(self, values: Mapping[str, str]) -> dict[str, str]:
        """Keys that are no longer asked are dropped. A value that was never offered is refused."""
        valid = {}
        for key, value in values.items():
            accepted = self.accepts.get(key)
            if isinstance(accepted, int):
                text = (
                    value.replace("\r\n", "\n").replace("\0", "") if key[0] == "c" else clean(value)
                )
                valid[key] = text.strip()[:accepted]
            elif accepted and value not in accepted:
                raise Refused
            elif accepted:
                valid[key] = value
        return valid


@lru_cache(maxsize=64)
def _offer(questionnaire_id: int, *state: object) -> _Offer:
    """``state`` changes whenever the questionnaire does, so a kept offer is never out of date."""
    questionnaire = Questionnaire.objects.get(pk=questionnaire_id)
    kind = kind_of(questionnaire)
    codes = frozenset(["", *(str(code + 1) for code in range(len(kind.answers(questionnaire))))])
    accepts: dict[str, frozenset[str] | int] = {f"b-{FIELD}": LONGEST_FIELD}
    accepts |= {f"q{slot}": codes for slot in kind.slots(questionnaire)}
    accepts |= {f"c{section.pk}": LONGEST_COMMENT for section in questionnaire.sections.all()}
    accepts |= {
        f"b-{c.key}": frozenset(["", *(v.code for v in c.levels)]) for c in questionnaire.criteria
    }
    return _Offer(questionnaire, accepts)


def worded_answers(
    questionnaire: Questionnaire, items: Iterable[Item], response: Response
) -> list[Worded]:
    kind = kind_of(questionnaire)
    answers = kind.answers(questionnaire)
    worded = []
    for item in items:
        code = code_at(response.answers, item.slot)
        worded.append(Worded(item, kind.wording(answers, item, code) if code else ""))
    return worded


def lacks_background(questionnaire: Questionnaire, response: Response) -> bool:
    return not all(c.level(response.background.get(c.key)) for c in questionnaire.criteria)


def unanswered(items: Sequence[Item], response: Response) -> list[Item]:
    """Those of ``items`` that are required and have no answer."""
    return [
        item for item in items if item.group.required and not code_at(response.answers, item.slot)
    ]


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
    missing = unanswered(asked_items(questionnaire, draft), draft)
    if missing or not draft.answers or lacks_background(questionnaire, draft):
        return False
    draft.submitted_at, draft.version = timezone.now(), questionnaire.version
    draft.stamps, draft.writers, draft.edits = {}, [], draft.edits + 1
    draft.save()
    unnumbered = Expert.objects.filter(pk=draft.expert_id, number=None)
    questionnaire.pseudonyms_used += unnumbered.update(number=questionnaire.pseudonyms_used + 1)
    note_panel_change(questionnaire)
    return True
