"""Estimating a number, with a low, a high and a best value."""

from collections.abc import Sequence
from functools import partial

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from surveys.kinds.estimate_field import EstimateField, range_words
from surveys.kinds.fields import Asked
from surveys.kinds.items import Group, Item
from surveys.kinds.keys import answer_key, estimate_key, typed_at
from surveys.kinds.kind import Accepted, Kind
from surveys.kinds.measures import Measure
from surveys.methods.packing import UNSURE
from surveys.models import Questionnaire, Response, Round
from surveys.models.panels import GivenEstimate
from surveys.models.questionnaires import ESTIMATE_KIND

# Well above the longest value that is read, so that cutting a text never makes it a number.
LONGEST_TYPED = 200


class EstimateKind(Kind):
    """An answer is a ``GivenEstimate``, beside the packed answers."""

    name = ESTIMATE_KIND
    paper_template = "surveys/expert/paper_estimates.html"
    has_practice = True

    def accepts(self, questionnaire: Questionnaire) -> dict[str, Accepted]:
        accepts = {}
        levels = len(questionnaire.levels)
        for question in questionnaire.questions.filter(kind=self.name):
            slot = question.slot
            settle = partial(_settle, slot, Measure.of(question, questionnaire), levels)
            accepts[answer_key(slot)] = Accepted(frozenset(["", UNSURE]), settle=settle)
            for level in range(levels):
                accepts[estimate_key(slot, level)] = Accepted(longest=LONGEST_TYPED, settle=settle)
        return accepts

    def fields(
        self,
        questionnaire: Questionnaire,
        items: Sequence[Item],
        response: Response,
        further: Round | None,
    ) -> list[Asked]:
        levels = questionnaire.levels
        fields: list[Asked] = []
        for item in items:
            measure = _measure(questionnaire, item)
            keys = [estimate_key(item.slot, level) for level in range(len(levels))]
            typed = typed_at(response, item.slot, len(levels))
            field = EstimateField(item.label, item.group.required, measure, levels, keys, typed)
            panel = further.ranges.get(str(item.slot)) if further else None
            # The experts behind a range can withdraw, and then the question can change.
            if panel and _fits(panel["values"], measure, len(levels)):
                field.panel, field.panel_size = panel["values"], panel["experts"]
            fields.append(field)
        return fields

    def given(
        self, questionnaire: Questionnaire, items: Sequence[Item], response: Response
    ) -> list[str]:
        words = []
        for item in items:
            measure, values = _measure(questionnaire, item), response.estimate_at(item.slot)
            if not values:
                words.append("")
                continue
            text = range_words(measure, questionnaire.levels, values)
            unit = "" if measure.unit_words == "%" else measure.unit_words
            words.append(f"{text} ({unit})" if unit else text)
        return words

    def faulty(
        self, questionnaire: Questionnaire, items: Sequence[Item], draft: Response
    ) -> list[Item]:
        """Also one that is read otherwise since its question changed, until it is saved again."""
        found = []
        for item in items:
            typed = typed_at(draft, item.slot, len(questionnaire.levels))
            if any(typed) and not draft.is_unsure(item.slot):
                values = _measure(questionnaire, item).examine(typed).quantiles
                if values is None or values != draft.estimate_at(item.slot):
                    found.append(item)
        return found

    def announcement(self, items: int) -> str:
        text = ngettext(
            "You will estimate %(number)s quantity, with a low, a high and a best value.",
            "You will estimate %(number)s quantities, each with a low, a high and a best value.",
            items,
        )
        return text % {"number": items}

    def stem(self, group: Group, unit: str) -> str:
        return _(
            "For each estimate, give a low and a high value first, far enough apart that a true "
            "value outside them would surprise you. Then give your best value."
        )


def _measure(questionnaire: Questionnaire, item: Item) -> Measure:
    assert item.question
    return Measure.of(item.question, questionnaire)


def _fits(values: Sequence[float], measure: Measure, levels: int) -> bool:
    return len(values) == levels and all(map(measure.scale.holds, values))


def _settle(slot: int, measure: Measure, levels: int, response: Response) -> None:
    """Keep what was typed, and with it the values if they count."""
    given = GivenEstimate(typed=typed_at(response, slot, levels))
    if not any(given["typed"]):
        response.estimates.pop(str(slot), None)
        return
    values = measure.examine(given["typed"]).quantiles
    if values and not response.is_unsure(slot):
        given["values"] = values
    response.estimates[str(slot)] = given
