"""An item is one thing that an expert answers. Its answer lies in its slot of a response."""

from dataclasses import dataclass

from django.db.models import Q
from django.db.models.functions import Substr

from surveys.methods.packing import BLANK
from surveys.methods.panel import Prompt
from surveys.models import Question, Questionnaire, Section
from surveys.wording import heading, question_label, translated

Element = Question | Section


def wording(element: Element) -> str:
    if isinstance(element, Question):
        return question_label(element.label, element.label_zh)
    return heading(element.title, element.title_zh)


def help_of(element: Element) -> str:
    return translated(element.help, element.help_zh) if isinstance(element, Question) else ""


@dataclass(frozen=True)
class Group:
    """Items that share a page: a section's, or with no ``section`` the sections themselves."""

    section: Section | None
    required: bool
    control: Element | None = None

    @property
    def title(self) -> str:
        parts = (wording(element) for element in (self.control, self.section) if element)
        return " / ".join(parts)


@dataclass(frozen=True)
class Item:
    """It asks about ``first``. A kind that asks about more extends it."""

    slot: int
    group: Group
    first: Element

    @property
    def code(self) -> str:
        return str(self.first)

    @property
    def shown_code(self) -> str:
        """Blank where the code would mean nothing to a reader."""
        return self.code

    @property
    def label(self) -> str:
        return wording(self.first)

    @property
    def question(self) -> Question | None:
        """The one question that it asks, if there is one."""
        return self.first if isinstance(self.first, Question) else None

    @property
    def helps(self) -> list[str]:
        text = help_of(self.first)
        return [text] if text else []

    @property
    def prompt(self) -> Prompt:
        if isinstance(self.first, Question):
            return self.first.prompt
        return Prompt(self.code, self.label, self.group.title, self.group.required)


def is_answered(questionnaire: Questionnaire, slot: int) -> bool:
    """An unfinished estimate is enough, because what was typed would change its meaning too."""
    responses = questionnaire.responses.alias(code=Substr("answers", slot + 1, 1))
    return responses.filter(~Q(code__in=("", BLANK)) | Q(estimates__has_key=str(slot))).exists()
