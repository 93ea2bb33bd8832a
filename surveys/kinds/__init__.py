"""The kinds of question: what experts are asked, and how their answers are checked and kept.

Each is a ``QuestionKind`` in a module of its own. Pages, services and rate sets know them only
through ``QUESTION_KINDS``. A question may instead name one of ``BESIDE_KINDS``, which stand beside
the questionnaire's own kind.
"""

from collections.abc import Iterable

from likelypath.registry import Registry
from surveys.kinds.comparison import ComparisonKind
from surveys.kinds.estimate import EstimateKind
from surveys.kinds.items import Item
from surveys.kinds.kind import Kind, QuestionKind
from surveys.kinds.rating import RatingKind
from surveys.models import Questionnaire

RATING, COMPARISON = RatingKind(), ComparisonKind()
QUESTION_KINDS = Registry[QuestionKind]("kind of question", RATING, COMPARISON)
ESTIMATE = EstimateKind()
BESIDE_KINDS = Registry[Kind]("kind of question", ESTIMATE)


def kind_of(questionnaire: Questionnaire) -> QuestionKind:
    return QUESTION_KINDS[questionnaire.kind]


def items_of(questionnaire: Questionnaire) -> list[Item]:
    """In the order in which they are asked."""
    return kind_of(questionnaire).items(questionnaire)


def by_kind(questionnaire: Questionnaire, items: Iterable[Item]) -> dict[Kind, list[Item]]:
    """The items of each kind that has any, with the questionnaire's own kind first."""
    own = kind_of(questionnaire)
    found: dict[Kind, list[Item]] = {own: []}
    for item in items:
        question = item.question
        kind = BESIDE_KINDS[question.kind] if question and question.kind else own
        found.setdefault(kind, []).append(item)
    return {kind: members for kind, members in found.items() if members}
