"""Rating each event with a term of the study's scale."""

from collections.abc import Sequence

from django.utils.module_loading import import_string
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from surveys.kinds.fields import Asked, Choice
from surveys.kinds.items import Group, Item
from surveys.kinds.kind import SCALE_POOLER, QuestionKind
from surveys.kinds.spoken import rough_chance
from surveys.models import Questionnaire, Response, Round
from surveys.wording import translated

# Options sit side by side on a phone while each of their words fits a seventh of its width.
_MOST_SIDE_BY_SIDE = 7
_LONGEST_WORD = 6
# They belong to a later stage.
_RATES = "elicitation.methods.rates"


class RatingKind(QuestionKind):
    name = "rating"
    label = "Rate each event on the scale"
    plural = "ratings"
    past_tense = "rated"
    pooler = SCALE_POOLER
    uses_scale = True

    def answers(self, questionnaire: Questionnaire) -> list[str]:
        return [translated(term.label, term.label_zh) for term in questionnaire.scale.terms]

    def offered_answers(self, questionnaire: Questionnaire) -> list[str]:
        terms = self.answers(questionnaire)
        if not questionnaire.shows_numbers:
            return terms
        return [
            _("%(term)s: %(meaning)s") % {"term": term, "meaning": rough_chance(rate)}
            for term, rate in zip(terms, term_rates(questionnaire), strict=True)
        ]

    def field(self, answers: list[str], item: Item) -> Choice:
        choice = super().field(answers, item)
        longest = max(len(word) for label in answers for word in label.split())
        choice.side_by_side = len(answers) <= _MOST_SIDE_BY_SIDE and longest <= _LONGEST_WORD
        return choice

    def fields(
        self,
        questionnaire: Questionnaire,
        items: Sequence[Item],
        response: Response,
        further: Round | None,
    ) -> list[Asked]:
        fields = super().fields(questionnaire, items, response, further)
        for field in fields:
            if questionnaire.shows_numbers and isinstance(field, Choice):
                field.side_by_side = False
        return fields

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


def term_rates(questionnaire: Questionnaire) -> list[float]:
    """For each term, the rate if the whole panel chose it, under the criterion that is shown."""
    trapezoids = import_string(f"{_RATES}.trapezoids")(questionnaire.scale)
    possibilities = import_string(f"{_RATES}.centre_of_area")(trapezoids)
    criterion = questionnaire.shown_criterion or import_string(f"{_RATES}.DEFAULT_METHOD").criterion
    return [float(rate) for rate in import_string(f"{_RATES}.onisawa")(possibilities, criterion)]
