"""An expert's draft, from consent to submission.

A draft is a set of values under keys: ``q<slot>`` for an answer, ``c<section id>`` for a comment
and ``b-<key>`` for the background. Two rules keep an old value from replacing a newer one:

* Each page load is a *writer* that numbers its requests. One that arrives after a later request
  from the same writer is ignored; the later one carried its changes too.
* A request says how many edits its page has seen (``base``). A value that another writer has
  changed since then is kept, and sent back to the page.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from django.db import transaction
from django.utils import timezone

from likelypath.tables.reading import clean
from surveys.methods.criteria import FIELD
from surveys.methods.packing import code_at, with_code
from surveys.models import Expert, Invitation, Questionnaire, Response
from surveys.services.changes import lock, note_panel_change
from surveys.services.items import Item, items_of

LONGEST_COMMENT = 5_000
LONGEST_FIELD = 200

_WRITERS_KEPT = 30


class Refused(Exception):
    """The draft takes no answers now: it is closed, submitted, withdrawn or of another edition."""


class Closed(Refused):
    """It may open again, so a page should keep what it could not send."""


@dataclass(frozen=True)
class Save:
    edition: str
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


@transaction.atomic
def save_values(response_id: int, save: Save) -> Saved:
    response = Response.objects.select_for_update().filter(pk=response_id).first()
    if response is None or response.submitted_at:
        raise Refused
    # Read after the lock, because a change to the design holds that lock too.
    questionnaire = Questionnaire.objects.get(pk=response.questionnaire_id)
    current = (save.edition, response.round_number) == (
        questionnaire.edition,
        questionnaire.round_number,
    )
    if not current:
        raise Refused
    if not questionnaire.is_open:
        raise Closed
    values = _valid_values(questionnaire, save.values)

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
    response.edits += 1
    for key, value in changes.items():
        _set_value(response, key, value)
        response.stamps[key] = [response.edits, save.writer]
    response.writers = [*writers.items(), (save.writer, save.sequence)][-_WRITERS_KEPT:]
    response.version = questionnaire.version
    response.save(
        update_fields=["answers", "background", "comments", "edits", "stamps", "writers", "version"]
    )
    return Saved(response, bool(changes), newer, [key for key in different if key in newer])


def _valid_values(questionnaire: Questionnaire, values: Mapping[str, str]) -> dict[str, str]:
    """Keys that are no longer asked are dropped. A value that was never offered is refused."""

    def numbers(prefix: str) -> list[int]:
        digits = (key[1:] for key in values if key.startswith(prefix))
        return [int(text) for text in digits if text.isdecimal() and len(text) < 10]

    choices: dict[str, set[str]] = {}
    if slots := numbers("q"):
        codes = {str(code + 1) for code in range(len(questionnaire.answer_scale.terms))}
        rows = questionnaire.pairs if questionnaire.pairwise else questionnaire.questions
        asked = rows.filter(slot__in=slots).values_list("slot", flat=True)
        choices |= {f"q{slot}": codes for slot in asked}
    if any(key.startswith("b-") for key in values):
        for criterion in questionnaire.criteria:
            choices[f"b-{criterion.key}"] = {level.code for level in criterion.levels}
    valid = {key: values[key] for key in choices if key in values}
    if any(value and value not in choices[key] for key, value in valid.items()):
        raise Refused
    if (key := f"b-{FIELD}") in values:
        valid[key] = clean(values[key])[:LONGEST_FIELD]
    if sections := numbers("c"):
        for pk in questionnaire.sections.filter(pk__in=sections).values_list("pk", flat=True):
            comment = values.get(f"c{pk}", "").replace("\r\n", "\n").replace("\0", "")
            valid[f"c{pk}"] = comment.strip()[:LONGEST_COMMENT]
    return valid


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
    draft.stamps, draft.writers = {}, []
    draft.save()
    unnumbered = Expert.objects.filter(pk=draft.expert_id, number=None)
    questionnaire.pseudonyms_used += unnumbered.update(number=questionnaire.pseudonyms_used + 1)
    note_panel_change(questionnaire)
    return True
