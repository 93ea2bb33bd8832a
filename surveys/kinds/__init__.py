"""The kinds of question: what experts are asked, and how their answers are checked and kept.

Each is a ``QuestionKind`` in a module of its own. Pages, services and rate sets know them only
through ``QUESTION_KINDS``.
"""

from likelypath.registry import Registry
from surveys.kinds.comparison import ComparisonKind
from surveys.kinds.items import Item
from surveys.kinds.kind import QuestionKind
from surveys.kinds.rating import RatingKind
from surveys.models import Questionnaire

RATING, COMPARISON = RatingKind(), ComparisonKind()
QUESTION_KINDS = Registry[QuestionKind]("kind of question", RATING, COMPARISON)


def kind_of(questionnaire: Questionnaire) -> QuestionKind:
    return QUESTION_KINDS[questionnaire.kind]


def items_of(questionnaire: Questionnaire) -> list[Item]:
    """In the order in which they are asked."""
    return kind_of(questionnaire).items(questionnaire)
