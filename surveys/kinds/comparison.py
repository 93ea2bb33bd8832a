"""Comparing events in pairs, on Saaty's scale."""

from collections.abc import Mapping

from django.utils.translation import gettext as _

from likelypath.errors import InputError
from likelypath.text import counted
from surveys.kinds.fields import Choice, Option
from surveys.kinds.items import Element, Group, Item, wording
from surveys.kinds.kind import QuestionKind
from surveys.kinds.pairs import PairItem, key_of, pair_items, pairs_to_keep, store_pairs
from surveys.methods.pairwise import EQUAL_CODE, RATIOS, contradiction
from surveys.models import Questionnaire


class ComparisonKind(QuestionKind):
    name = "comparison"
    label = "Compare events in pairs, on Saaty's scale (ANP)"
    plural = "comparisons"
    past_tense = "compared"
    pooler = "elicitation.services.comparisons.pool_comparisons"
    gives_priorities = True
    has_influences = True
    import_route = "import-comparisons"

    @property
    def caption(self) -> str:
        return "pairwise"

    def items(self, questionnaire: Questionnaire) -> list[Item]:
        return list(pair_items(questionnaire))

    def slots(self, questionnaire: Questionnaire) -> list[int]:
        return list(questionnaire.pairs.values_list("slot", flat=True))

    def arrange(self, questionnaire: Questionnaire, in_use: bool) -> None:
        store_pairs(questionnaire, pairs_to_keep(questionnaire) if in_use else [])

    def check_ready(self, questionnaire: Questionnaire) -> None:
        if not questionnaire.pairs.exists():
            raise InputError("There is nothing to compare. Add another event before opening it.")

    def summary(self, questionnaire: Questionnaire) -> str:
        return counted(questionnaire.pairs.count(), "comparison")

    def import_refusal(self) -> str:
        return (
            "Ratings cannot be imported into a pairwise questionnaire. "
            "For comparisons in a file, use Import comparisons on the Responses page, or post "
            "it to the study's comparisons in the API."
        )

    def answers(self, questionnaire: Questionnaire) -> list[str]:
        return [f"{ratio}:1" if ratio >= 1 else f"1:{1 / ratio:.0f}" for ratio in RATIOS]

    def printed_answers(self, questionnaire: Questionnaire) -> list[str]:
        """Saaty's verbal grades are the odd ratios."""
        return self.answers(questionnaire)[::2]

    def wording(self, answers: list[str], item: Item, code: int) -> str:
        if code == EQUAL_CODE:
            return _("Equal")
        greater = item.first if code < EQUAL_CODE else _second(item)
        return f"{wording(greater)}, {abs(code - EQUAL_CODE) + 1}×"

    def field(self, answers: list[str], item: Item) -> Choice:
        """Saaty's five verbal grades, with the grades for each side in a row under its name."""
        equal = Option(str(EQUAL_CODE), _("Equal"))
        options = [*_grades(item.first, -1), equal, *_grades(_second(item), 1)]
        choice = Choice(item.label, options, item.group.required)
        choice.template = "surveys/expert/comparison.html"
        return choice

    def clashes(self, codes: Mapping[Item, int]) -> list[Item]:
        pairs = {item: (key_of(item.first), key_of(_second(item))) for item in codes}
        worst = set(contradiction({pairs[item]: RATIOS[code - 1] for item, code in codes.items()}))
        return [item for item, pair in pairs.items() if worst.issuperset(pair)]

    def announcement(self, items: int) -> str:
        text = _("You will compare events in pairs. The number of pairs is %(number)s.")
        return text % {"number": items}

    def stem(self, group: Group, unit: str) -> str:
        if group.control:
            text = _("In each pair, which has more influence on “%(control)s”, and how much more?")
            return text % {"control": wording(group.control)}
        text = _("In each pair, which is more likely, and how much more?")
        return f"{text} ({unit})" if unit else text


def _second(item: Item) -> Element:
    assert isinstance(item, PairItem)
    return item.second


def _grades(element: Element, direction: int) -> list[Option]:
    grades = {3: _("Somewhat"), 5: _("Strongly"), 7: _("Very strongly"), 9: _("Extremely")}
    return [
        Option(str(EQUAL_CODE + direction * (times - 1)), f"{times}× {grade}", wording(element))
        for times, grade in grades.items()
    ]
