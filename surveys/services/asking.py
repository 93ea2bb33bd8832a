"""What an expert is asked, in which order, and what their response still lacks."""

import hashlib
from collections.abc import Sequence
from itertools import groupby

from surveys.kinds import by_kind, items_of
from surveys.kinds.items import Item
from surveys.models import Expert, Questionnaire, Response


def previous_response(expert: Expert, round_number: int) -> Response | None:
    return expert.responses.filter(round_number__lt=round_number).order_by("round_number").last()


def asked_items(questionnaire: Questionnaire, response: Response) -> list[Item]:
    """What this response is asked. A round on some questions spares returning experts the rest."""
    items = _in_own_order(items_of(questionnaire), response)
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


def _in_own_order(items: Sequence[Item], response: Response) -> list[Item]:
    """Shuffle the sections that ask for it.

    An item's rank depends only on the expert and its slot. So the order is the same on each visit
    and in each round, and a new question takes its place without moving the others. The pairs of
    a comparison are shuffled, but each keeps its two sides.
    """

    def rank(item: Item) -> bytes:
        expert_id = (response.expert.first_id or response.expert_id) if response.expert_id else 0
        return hashlib.sha256(f"{expert_id} {item.slot}".encode()).digest()

    ordered: list[Item] = []
    for group, members in groupby(items, lambda item: item.group):
        own = list(members)
        if group.section and group.section.shuffled:
            own.sort(key=rank)
        ordered += own
    return ordered


def lacks_background(questionnaire: Questionnaire, response: Response) -> bool:
    return not all(c.level(response.background.get(c.key)) for c in questionnaire.criteria)


def unanswered(items: Sequence[Item], response: Response) -> list[Item]:
    """Those of ``items`` that are required and have no answer."""
    return [item for item in items if item.group.required and not response.has_answer(item.slot)]


def faulty(questionnaire: Questionnaire, items: Sequence[Item], draft: Response) -> list[Item]:
    """Those of ``items``, required or not, where something was entered that cannot count."""
    kinds = by_kind(questionnaire, items).items()
    return [item for kind, own in kinds for item in kind.faulty(questionnaire, own, draft)]
