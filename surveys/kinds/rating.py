"""Rating each event with a term of the study's scale."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from surveys.kinds.fields import Choice
from surveys.kinds.items import Group, Item
from surveys.kinds.kind import SCALE_POOLER, QuestionKind
from surveys.models import Questionnaire
from surveys.wording import translated

# Options sit side by side on a phone while each of their words fits a seventh of its width.
_MOST_SIDE_BY_SIDE = 7
_LONGEST_WORD = 6


class RatingKind(QuestionKind):
    name = "rating"
    label = "Rate each event on the scale"
    plural = "ratings"
    past_tense = "rated"
    pooler = SCALE_POOLER
    uses_scale = True

    def answers(self, questionnaire: Questionnaire) -> list[str]:
        return [translated(term.label, term.label_zh) for term in questionnaire.scale.terms]

    def field(self, answers: list[str], item: Item) -> Choice:
        choice = super().field(answers, item)
        longest = max(len(word) for label in answers for word in label.split())
        choice.side_by_side = len(answers) <= _MOST_SIDE_BY_SIDE and longest <= _LONGEST_WORD
        return choice

    def announcement(self, items: int) -> str:
        text = ngettext(
            "You will rate how likely %(number)s event is.",
            "You will rate how likely each of %(number)s events is.",
            items,
        )
        return text % {"number": items}

    def stem(self, group: Group, unit: str) -> str:
        if unit:
            return _("How likely is each event %(unit)s?") % {"unit": unit}
        return _("How likely is each event?")
