"""What experts are asked: each question, or in a pairwise questionnaire each pair.

A pairwise questionnaire's events are its questions, and its clusters are its sections. The events
of each section, and the sections, are compared with respect to the goal. An event may also have
the events of some sections compared with respect to it, which is the ANP's feedback.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from django.db.models.functions import Substr

from likelypath import limits
from likelypath.errors import InputError
from surveys.methods.packing import BLANK
from surveys.methods.panel import Prompt
from surveys.models import Pair, Question, Questionnaire, Section
from surveys.services.wording import translated

GOAL = "goal"

# Up to this many elements, all pairs are asked. Each further one is compared with three others.
_ALL_PAIRS_UP_TO = 7

Element = Question | Section


def key_of(element: Element | None) -> str:
    return (
        GOAL if element is None else f"{'q' if isinstance(element, Question) else 's'}{element.pk}"
    )


def wording(element: Element) -> str:
    if isinstance(element, Question):
        return translated(element.label, element.label_zh)
    return translated(element.title, element.title_zh)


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

    @property
    def control_wording(self) -> str:
        return wording(self.control) if self.control else ""


@dataclass(frozen=True)
class Item:
    """One ``first`` to rate, or a ``first`` and a ``second`` to compare."""

    slot: int
    group: Group
    first: Element
    second: Element | None = None

    @property
    def code(self) -> str:
        if self.second is None:
            return str(self.first)
        return " ".join(map(key_of, (self.group.control, self.first, self.second)))

    @property
    def label(self) -> str:
        return " : ".join(wording(element) for element in (self.first, self.second) if element)

    @property
    def prompt(self) -> Prompt:
        if self.second is None and isinstance(self.first, Question):
            return self.first.prompt
        return Prompt(self.code, self.label, self.group.title, self.group.required)


def items_of(questionnaire: Questionnaire) -> list[Item]:
    """In the order in which they are asked."""
    if not questionnaire.pairwise:
        questions = questionnaire.ordered_questions()
        return [Item(q.slot, Group(q.section, q.section.required), q) for q in questions]
    slots = {str(pair): pair.slot for pair in questionnaire.pairs.all()}
    wanted = (item for item in _wanted_pairs(questionnaire) if item.code in slots)
    return [Item(slots[item.code], item.group, item.first, item.second) for item in wanted]


def comparison_groups(questionnaire: Questionnaire) -> Iterator[tuple[Group, list[Element]]]:
    """Each set of elements that is compared, even a set of one."""
    questions = list(questionnaire.ordered_questions().prefetch_related("influences"))
    members: dict[Section, list[Element]] = {
        section: list(group) for section, group in groupby(questions, lambda q: q.section)
    }

    def of_sections(
        control: Section | None, sections: list[Section]
    ) -> tuple[Group, list[Element]]:
        return Group(None, all(section.required for section in sections), control), list(sections)

    for section, events in members.items():
        yield Group(section, section.required), events
    yield of_sections(None, list(members))
    for own, group in groupby(questions, lambda question: question.section):
        influencing: set[Section] = set()
        for question in group:
            for section in filter(members.__contains__, question.influences.all()):
                influencing.add(section)
                yield Group(section, section.required and own.required, question), members[section]
        if influencing:
            yield of_sections(own, [section for section in members if section in influencing])


def _wanted_pairs(questionnaire: Questionnaire) -> Iterator[Item]:
    for group, elements in comparison_groups(questionnaire):
        # By age, so that moving or adding an element leaves the existing pairs as they are.
        elements = sorted(elements, key=lambda element: element.pk)
        for last, second in enumerate(elements):
            for first in range(last) if last < _ALL_PAIRS_UP_TO else (0, last - 2, last - 1):
                yield Item(0, group, elements[first], second)


def is_answered(questionnaire: Questionnaire, slot: int) -> bool:
    responses = questionnaire.responses.alias(code=Substr("answers", slot + 1, 1))
    return responses.exclude(code__in=("", BLANK)).exists()


def update_pairs(questionnaire: Questionnaire) -> None:
    """Bring the stored pairs into line with the design. The caller saves the questionnaire."""
    wanted = (
        dict.fromkeys(i.code for i in _wanted_pairs(questionnaire))
        if questionnaire.pairwise
        else {}
    )
    limits.QUESTIONS.check(len(wanted), f"The design has {len(wanted):,} comparisons")
    stored = {str(pair): pair for pair in questionnaire.pairs.all()}
    dropped = [pair for code, pair in stored.items() if code not in wanted]
    if any(is_answered(questionnaire, pair.slot) for pair in dropped):
        raise InputError("That would drop comparisons that experts have answered, so it is undone.")
    Pair.objects.filter(pk__in=[pair.pk for pair in dropped]).delete()
    new = []
    for code in wanted:
        if code not in stored:
            control, first, second = code.split()
            slot, questionnaire.slots_used = questionnaire.slots_used, questionnaire.slots_used + 1
            new.append(
                Pair(
                    questionnaire=questionnaire,
                    slot=slot,
                    control=control,
                    first=first,
                    second=second,
                )
            )
    Pair.objects.bulk_create(new)
