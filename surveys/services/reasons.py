"""The reasons that experts gave, and which of them later rounds show."""

from collections.abc import Collection
from typing import NamedTuple

from django.db import transaction
from django.db.models import Exists, OuterRef

from likelypath.services import audit
from likelypath.text import counted
from surveys.kinds import items_of
from surveys.kinds.items import Item
from surveys.models import Questionnaire, Response
from surveys.services.changes import lock


class Reason(NamedTuple):
    """An expert's next round starts with their reasons, so several ``responses`` may hold it."""

    item: Item
    text: str
    responses: list[Response]

    @property
    def first(self) -> Response:
        return self.responses[0]

    @property
    def key(self) -> str:
        return f"{self.first.pk}-{self.item.slot}"

    @property
    def is_shared(self) -> bool:
        return any(self.item.slot in response.shared_reasons for response in self.responses)


def given_reasons(questionnaire: Questionnaire) -> list[Reason]:
    """By question, those of every round's submissions, but for excluded experts'."""
    excluded_since = questionnaire.responses.exclude(exclusion="").filter(
        expert=OuterRef("expert"), round_number__gte=OuterRef("round_number")
    )
    responses = questionnaire.responses.exclude(submitted_at=None).exclude(reasons={})
    responses = responses.filter(~Exists(excluded_since)).select_related("expert")
    by_slot: dict[int, dict[tuple[int, str], list[Response]]] = {}
    for response in responses.order_by("expert__number", "round_number"):
        for slot, text in response.reasons.items():
            holders = by_slot.setdefault(int(slot), {}).setdefault((response.expert_id, text), [])
            holders.append(response)
    return [
        Reason(item, text, holders)
        for item in (items_of(questionnaire) if by_slot else [])
        for (_, text), holders in by_slot.get(item.slot, {}).items()
    ]


@transaction.atomic
def share_reasons(
    questionnaire: Questionnaire, shown: Collection[str], ticked: Collection[str]
) -> None:
    """Both hold keys. A reason that the admin was not ``shown`` stays as it is."""
    lock(questionnaire)
    changed: set[Response] = set()
    added = removed = 0
    for reason in given_reasons(questionnaire):
        if reason.key not in shown or reason.is_shared == (reason.key in ticked):
            continue
        if reason.is_shared:
            for response in reason.responses:
                response.shared_reasons = sorted({*response.shared_reasons} - {reason.item.slot})
            removed += 1
        else:
            reason.first.shared_reasons.append(reason.item.slot)
            added += 1
        changed.update(reason.responses)
    Response.objects.bulk_update(changed, ["shared_reasons"], batch_size=500)
    if added:
        audit.record(questionnaire.study, f"Shared {counted(added, 'reason')} with the panel.")
    if removed:
        audit.record(questionnaire.study, f"Stopped sharing {counted(removed, 'reason')}.")
