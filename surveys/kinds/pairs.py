"""Which pairs a pairwise questionnaire asks about.

Its events are its questions, and its clusters are its sections. The events of each section, and
the sections, are compared with respect to the goal. An event may also have the events of some
sections compared with respect to it, which is the ANP's feedback.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

from likelypath import limits
from likelypath.errors import InputError
from surveys.kinds.items import Element, Group, Item, help_of, is_answered, wording
from surveys.methods.panel import Prompt
from surveys.models import Pair, Question, Questionnaire, Section

GOAL = "goal"

# Up to this many elements, all pairs are asked. Each further one is compared with three others.
_ALL_PAIRS_UP_TO = 7


def key_of(element: Element | None) -> str:
    if element is None:
        return GOAL
    return f"q{element.pk}" if isinstance(element, Question) else f"s{element.pk}"


@dataclass(frozen=True)
class PairItem(Item):
    second: Element

    @property
    def code(self) -> str:
        return " ".join(map(key_of, (self.group.control, self.first, self.second)))

    @property
    def shown_code(self) -> str:
        return ""

    @property
    def label(self) -> str:
        return f"{wording(self.first)} : {wording(self.second)}"

    @property
    def question(self) -> None:
        return None

    @property
    def helps(self) -> list[str]:
        helped = (element for element in (self.first, self.second) if help_of(element))
        return [f"{wording(element)}: {help_of(element)}" for element in helped]

    @property
    def prompt(self) -> Prompt:
        return Prompt(self.code, self.label, self.group.title, self.group.required)


class Compared(NamedTuple):
    group: Group
    elements: list[Element]


def pair_items(questionnaire: Questionnaire) -> list[PairItem]:
    """In the order in which they are asked."""
    slots = {str(pair): pair.slot for pair in questionnaire.pairs.all()}
    wanted = (item for item in wanted_pairs(questionnaire, slots) if item.code in slots)
    return [replace(item, slot=slots[item.code]) for item in wanted]


def comparison_groups(questionnaire: Questionnaire) -> Iterator[Compared]:
    """Each set of elements that is compared, even a set of one."""
    questions = list(questionnaire.ordered_questions().prefetch_related("influences"))
    members: dict[Section, list[Element]] = {
        section: list(group) for section, group in groupby(questions, lambda q: q.section)
    }

    def of_sections(control: Section | None, sections: list[Section]) -> Compared:
        required = all(section.required for section in sections)
        return Compared(Group(None, required, control), list(sections))

    for section, events in members.items():
        yield Compared(Group(section, section.required), events)
    yield of_sections(None, list(members))
    for own, group in groupby(questions, lambda question: question.section):
        influencing: set[Section] = set()
        for question in group:
            for section in question.influences.all():
                if section in members:
                    influencing.add(section)
                    required = section.required and own.required
                    yield Compared(Group(section, required, question), members[section])
        if influencing:
            yield of_sections(own, [section for section in members if section in influencing])


def wanted_pairs(questionnaire: Questionnaire, further: Iterable[str] = ()) -> Iterator[PairItem]:
    """Those that the design calls for, and those of the ``further`` codes that it allows.

    They have no slots yet.
    """
    further_firsts: dict[tuple[str, str], list[str]] = {}
    for control, first_key, second_key in map(str.split, further):
        further_firsts.setdefault((control, second_key), []).append(first_key)
    for group, elements in comparison_groups(questionnaire):
        # By age, so that moving or adding an element leaves the existing pairs as they are.
        elements = sorted(elements, key=lambda element: element.pk)
        positions = {key_of(element): position for position, element in enumerate(elements)}
        for last, second in enumerate(elements):
            partners = set(range(last)) if last < _ALL_PAIRS_UP_TO else {0, last - 2, last - 1}
            keys = further_firsts.get((key_of(group.control), key_of(second)), ())
            partners.update(positions[key] for key in keys if key in positions)
            for first in sorted(partners):
                yield PairItem(0, group, elements[first], second)


def pairs_to_keep(questionnaire: Questionnaire) -> list[PairItem]:
    """Those that the design calls for, and any that it would skip but a file has answered."""
    called_for = list(wanted_pairs(questionnaire))
    codes = {item.code for item in called_for}
    others = (pair for pair in questionnaire.pairs.all() if str(pair) not in codes)
    if answered := [str(pair) for pair in others if is_answered(questionnaire, pair.slot)]:
        return list(wanted_pairs(questionnaire, answered))
    return called_for


def store_pairs(questionnaire: Questionnaire, items: list[PairItem]) -> None:
    """Make these the stored pairs, each with a slot. The caller saves the questionnaire."""
    wanted = dict.fromkeys(item.code for item in items)
    limits.QUESTIONS.check(len(wanted), f"The design has {len(wanted):,} comparisons")
    stored = {str(pair): pair for pair in questionnaire.pairs.all()}
    dropped = [pair for code, pair in stored.items() if code not in wanted]
    if any(is_answered(questionnaire, pair.slot) for pair in dropped):
        raise InputError("That would drop comparisons that experts have answered, so it is undone.")
    Pair.objects.filter(pk__in=[pair.pk for pair in dropped]).delete()
    add_pairs(questionnaire, [code for code in wanted if code not in stored])


def add_pairs(questionnaire: Questionnaire, codes: list[str]) -> None:
    """They take the next slots, in order. The caller saves the questionnaire."""
    new = []
    for code in codes:
        control, first, second = code.split()
        new.append(
            Pair(
                questionnaire=questionnaire,
                slot=questionnaire.slots_used,
                control=control,
                first=first,
                second=second,
            )
        )
        questionnaire.slots_used += 1
    Pair.objects.bulk_create(new)
