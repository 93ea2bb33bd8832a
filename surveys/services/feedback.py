"""What experts learn of each other's answers in a further round."""

from collections import defaultdict
from collections.abc import Collection
from typing import TypedDict

import numpy as np
from django.db.models import Exists, OuterRef, QuerySet

from likelypath.text import fold
from surveys.kinds import items_of, kind_of
from surveys.methods.packing import unpack
from surveys.models import Questionnaire, Response
from surveys.models.questionnaires import ESTIMATE_KIND

# With fewer answers than this, a distribution would show one expert another's answer.
FEWEST_FOR_FEEDBACK = 3


class PanelRange(TypedDict):
    """The median of the experts' values at each level, lowest first."""

    experts: int
    values: list[float]


def tallies_of(questionnaire: Questionnaire, responses: QuerySet[Response]) -> dict[int, list[int]]:
    """By slot, how many experts gave each code."""
    slots = [item.slot for item in items_of(questionnaire)]
    codes = unpack(list(responses.values_list("answers", flat=True)), slots)
    size = len(kind_of(questionnaire).answers(questionnaire)) + 1
    tallies = (np.bincount(column, minlength=size)[1:].tolist() for column in codes.T)
    return {
        slot: tally
        for slot, tally in zip(slots, tallies, strict=True)
        if sum(tally) >= FEWEST_FOR_FEEDBACK
    }


def ranges_of(questionnaire: Questionnaire, responses: QuerySet[Response]) -> dict[int, PanelRange]:
    """By slot. A seed has one like any other estimate."""
    slots = questionnaire.questions.filter(kind=ESTIMATE_KIND).values_list("slot", flat=True)
    given: dict[int, list[list[float]]] = {slot: [] for slot in slots}
    if not given:
        return {}
    for answers, estimates in responses.values_list("answers", "estimates").iterator():
        response = Response(answers=answers, estimates=estimates)
        for slot, rows in given.items():
            if values := response.estimate_at(slot):
                rows.append(values)
    return {
        slot: PanelRange(experts=len(rows), values=np.median(rows, axis=0).tolist())
        for slot, rows in given.items()
        if len(rows) >= FEWEST_FOR_FEEDBACK
    }


def shared_reasons(questionnaire: Questionnaire, slots: Collection[int]) -> dict[int, list[str]]:
    """By slot, those of earlier rounds that the admin shares.

    They are read afresh, so that an exclusion or a withdrawal takes effect at once. Their order is
    the alphabet's, which says nothing of who wrote them or when.
    """
    excluded_since = questionnaire.responses.exclude(exclusion="").filter(
        expert=OuterRef("expert"), round_number__gte=OuterRef("round_number")
    )
    sharing = (
        questionnaire.responses.filter(round_number__lt=questionnaire.round_number)
        .exclude(submitted_at=None)
        .exclude(shared_reasons=[])
        .filter(~Exists(excluded_since), expert__withdrawn=False)
    )
    found: dict[int, dict[str, str]] = defaultdict(dict)
    for reasons, shared in sharing.order_by("pk").values_list("reasons", "shared_reasons"):
        for slot in set(map(int, shared)).intersection(slots):
            if reason := reasons.get(str(slot)):
                found[slot][fold(reason)] = reason
    return {slot: [texts[key] for key in sorted(texts)] for slot, texts in found.items()}
