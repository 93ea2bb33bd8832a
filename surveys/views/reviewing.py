"""What an expert reads of their own answers before submitting them."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from django.utils.translation import gettext as _

from surveys.kinds.items import Item
from surveys.kinds.keys import reason_key, value_of
from surveys.models import Questionnaire, Response
from surveys.services.answering import worded_answers
from surveys.wording import translated


class ReviewRow(NamedTuple):
    """``fault`` says what keeps the response from being submitted, if anything here does."""

    label: str
    answer: str
    reason: str
    fault: str


def review_rows(
    questionnaire: Questionnaire, items: Sequence[Item], draft: Response, faulty: Collection[int]
) -> list[ReviewRow]:
    rows = []
    for item, answer in worded_answers(questionnaire, items, draft):
        fault = ""
        if item.slot in faulty:
            fault = _("Needs correcting")
        elif item.group.required and not answer:
            fault = _("Missing")
        rows.append(ReviewRow(item.label, answer, value_of(draft, reason_key(item.slot)), fault))
    return rows


def background_answers(questionnaire: Questionnaire, draft: Response) -> list[tuple[str, str]]:
    """Each criterion with its answer, which is blank if there is none."""
    answers = []
    for criterion in questionnaire.criteria:
        level = criterion.level(draft.background.get(criterion.key))
        answer = translated(level.label, level.label_zh) if level else ""
        answers.append((translated(criterion.label, criterion.label_zh), answer))
    return answers
