"""What a kind of question must supply."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from surveys.kinds.fields import Asked, Choice, Option
from surveys.kinds.items import Group, Item
from surveys.kinds.keys import answer_key
from surveys.methods.packing import UNSURE, code_at
from surveys.models import Questionnaire, Response, Round

SCALE_POOLER = "elicitation.services.ratings.pool_ratings"


class Accepted(NamedTuple):
    """What a draft's key takes: one of ``choices``, or else a text of up to ``longest``.

    ``settle`` brings the rest of a response into line after a save that held the key.
    """

    choices: frozenset[str] = frozenset()
    longest: int = 0
    settle: Callable[[Response], None] | None = None


class Kind(ABC):
    """How items are asked, checked, kept and worded. What experts read must be translated."""

    name: str
    paper_template: str
    # Experts try a question of this kind before the first that counts.
    has_practice = False

    @abstractmethod
    def accepts(self, questionnaire: Questionnaire) -> dict[str, Accepted]:
        """The keys of a draft that hold its answers."""

    @abstractmethod
    def fields(
        self,
        questionnaire: Questionnaire,
        items: Sequence[Item],
        response: Response,
        further: Round | None,
    ) -> list[Asked]:
        """One for each item. In a ``further`` round they show how the panel answered."""

    @abstractmethod
    def given(
        self, questionnaire: Questionnaire, items: Sequence[Item], response: Response
    ) -> list[str]:
        """Each item's answer in words, or blank. "I can't judge this" is the caller's to word."""

    def faulty(
        self, questionnaire: Questionnaire, items: Sequence[Item], draft: Response
    ) -> list[Item]:
        """Those where something was entered that cannot count as it stands."""
        return []

    @abstractmethod
    def announcement(self, items: int) -> str:
        """Tells an expert what is to come."""

    @abstractmethod
    def stem(self, group: Group, unit: str) -> str:
        """The question above a page of items."""


class QuestionKind(Kind):
    """An answer is one of a few codes, counted from 1, which ``surveys.methods.packing`` stores.

    The defaults ask each question once.
    """

    paper_template = "surveys/expert/paper_choices.html"
    # For admins: what experts do, as in "Rate each event"; and "ratings" and "rated".
    label: str
    plural: str
    past_tense: str
    # The function that turns a panel's answers into rates. It belongs to a later stage, and so is
    # named in a string. ``elicitation.services.pooled`` has its signature.
    pooler: str
    # The codes are the terms of the study's scale. Such answers have pooling methods, intervals
    # and subgroups, can be imported or asked again one by one, and are exported as a dataset.
    uses_scale = False
    # The pooler gives priorities, which only an event of known rate turns into rates.
    gives_priorities = False
    # The admin may choose sections to be judged by their influence on an event.
    has_influences = False
    # The page that imports a file of answers, for a kind that has one but does not use the scale.
    import_route = ""

    def __init__(self) -> None:
        if self.uses_scale and self.pooler != SCALE_POOLER:
            raise TypeError(
                "Intervals and datasets pool a scale's terms again, by the study's method. So add "
                f"a pooling method, and give {type(self).__name__} the SCALE_POOLER."
            )

    @property
    def caption(self) -> str:
        """A word within the description of a rate set that has no pooling method."""
        return self.plural

    def items(self, questionnaire: Questionnaire) -> list[Item]:
        """In the order in which they are asked."""
        questions = questionnaire.ordered_questions()
        return [Item(q.slot, Group(q.section, q.section.required), q) for q in questions]

    def slots(self, questionnaire: Questionnaire) -> list[int]:
        """Those of ``items``, in any order, and found more quickly."""
        return list(questionnaire.questions.values_list("slot", flat=True))

    def arrange(self, questionnaire: Questionnaire, in_use: bool) -> None:
        """After an edit, bring any rows of this kind's own into line with the design."""
        return

    def check_ready(self, questionnaire: Questionnaire) -> None:
        """Raise ``InputError`` if a questionnaire that has questions still cannot open."""
        return

    def summary(self, questionnaire: Questionnaire) -> str:
        return self.plural.capitalize()

    def import_refusal(self) -> str:
        """For a kind that does not use the scale."""
        return f"Ratings cannot be imported into a questionnaire of {self.plural}."

    @abstractmethod
    def answers(self, questionnaire: Questionnaire) -> list[str]:
        """Each code in words. No other code is accepted."""

    def printed_answers(self, questionnaire: Questionnaire) -> list[str]:
        """The columns of the paper form."""
        return self.offered_answers(questionnaire)

    def wording(self, answers: list[str], item: Item, code: int) -> str:
        """An answer that was given, in words. ``answers`` are this kind's."""
        return answers[code - 1]

    def field(self, answers: list[str], item: Item) -> Choice:
        options = [Option(str(code), label) for code, label in enumerate(answers, start=1)]
        return Choice(item.label, options, item.group.required)

    def clashes(self, codes: Mapping[Item, int]) -> list[Item]:
        """Those of one group's answers that contradict each other, for the expert to look at."""
        return []

    def offered_answers(self, questionnaire: Questionnaire) -> list[str]:
        """The ``answers`` as an expert reads them while choosing."""
        return self.answers(questionnaire)

    def accepts(self, questionnaire: Questionnaire) -> dict[str, Accepted]:
        codes = range(1, len(self.answers(questionnaire)) + 1)
        accepted = Accepted(frozenset(["", UNSURE, *map(str, codes)]))
        return {answer_key(slot): accepted for slot in self.slots(questionnaire)}

    def fields(
        self,
        questionnaire: Questionnaire,
        items: Sequence[Item],
        response: Response,
        further: Round | None,
    ) -> list[Asked]:
        answers = self.offered_answers(questionnaire)
        fields: list[Asked] = []
        for item in items:
            choice = self.field(answers, item)
            if further and (tally := further.feedback.get(str(item.slot))):
                choice.show_shares(tally)
            fields.append(choice)
        return fields

    def given(
        self, questionnaire: Questionnaire, items: Sequence[Item], response: Response
    ) -> list[str]:
        answers = self.answers(questionnaire)
        codes = ((item, code_at(response.answers, item.slot)) for item in items)
        return [self.wording(answers, item, code) if code else "" for item, code in codes]
