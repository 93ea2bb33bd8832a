"""Finding, for each comparison in a file, the questionnaire's pair and its step on the scale."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

from elicitation.files.comparisons import read_judgements
from elicitation.files.judgements import (
    CONTROL,
    FIRST,
    SECOND,
    Judgement,
    Remarks,
    settle_controls,
    suggestion,
    without_repeats,
)
from elicitation.methods.anp import GOAL
from likelypath.tables.source import Source
from likelypath.text import fold, quote, squash
from surveys.kinds.items import Element, Group
from surveys.kinds.pairs import PairItem, comparison_groups, key_of
from surveys.methods.pairwise import RATIOS
from surveys.models import Question, Questionnaire, Section

_PUNCTUATED_NUMBER = re.compile(r"\d\W+\d")


@dataclass(frozen=True)
class Answer:
    """``ratio`` is as the file has it, turned round if need be to suit the ``item``."""

    judgement: Judgement
    item: PairItem
    ratio: float

    @property
    def code(self) -> int:
        """Of the step that differs by the smallest factor."""
        distances = [abs(math.log(self.ratio / step)) for step in RATIOS]
        return distances.index(min(distances)) + 1

    @property
    def stored(self) -> float:
        return RATIOS[self.code - 1]

    @property
    def is_rounded(self) -> bool:
        return not math.isclose(self.ratio, self.stored, rel_tol=1e-6)


def describe(element: Element) -> str:
    if isinstance(element, Question):
        return f"{element.code} {element.label}"
    return f"the section {element.title}"


def _spellings(element: Element) -> Iterator[str]:
    if isinstance(element, Section):
        yield from filter(None, (element.title, element.title_zh))
        return
    yield element.code
    for label in filter(None, (element.label, element.label_zh)):
        yield from (label, f"{element.code} {label}", f"{label} ({element.code})")


class Design:
    """A pairwise questionnaire's events and sections. ``matched`` holds the names found so far."""

    def __init__(self, questionnaire: Questionnaire) -> None:
        self.groups = list(comparison_groups(questionnaire))
        self.matched: dict[tuple[str, str], Element] = {}
        self.names: list[str] = []
        self._group_of: dict[tuple[Element | None, Element], Group] = {}
        self._folded: dict[str, list[Element]] = {}
        self._squashed: dict[str, list[Element]] = {}
        for group, elements in self.groups:
            for element in elements:
                self._group_of[group.control, element] = group
                if group.control is None:
                    self._learn(element)

    def _learn(self, element: Element) -> None:
        for name in _spellings(element):
            self.names.append(name)
            for known, key in ((self._folded, fold(name)), (self._squashed, squash(name))):
                if element not in known.setdefault(key, []):
                    known[key].append(element)

    def find(self, name: str) -> list[Element]:
        """Punctuation counts only in a number, so that 1.1 is never taken for 11."""
        if found := self._folded.get(fold(name)):
            return found
        if _PUNCTUATED_NUMBER.search(name) or not squash(name):
            return []
        alike = self._squashed.get(squash(name), [])
        return [element for element in alike if not _PUNCTUATED_NUMBER.search(str(element))]

    def _candidates(self, judgement: Judgement, part: str, name: str) -> list[Element]:
        if found := self.find(name):
            return found
        raise judgement.error(
            part,
            f"{quote(name)} is no question's code or wording, and no section's title."
            f"{suggestion(name, self.names)} Write it as the questionnaire has it.",
        )

    def answer(self, judgement: Judgement) -> Answer:
        controls: list[Element | None] = [None]
        if fold(judgement.control) != GOAL:
            controls = [*self._candidates(judgement, CONTROL, judgement.control)]
        firsts = self._candidates(judgement, FIRST, judgement.first)
        seconds = self._candidates(judgement, SECOND, judgement.second)
        fitting = [
            PairItem(0, group, first, second)
            for control, first, second in product(controls, firsts, seconds)
            if (group := self._shared_group(control, first, second))
        ]
        if not fitting:
            raise judgement.error(SECOND, self._misfit(controls[0], firsts[0], seconds[0]))
        item = fitting[0]
        if len(set(fitting)) > 1 and fold(judgement.first) != fold(judgement.second):
            message = "Several questions or sections have these names. Use the questions' codes."
            raise judgement.error(FIRST, message)
        self.matched[judgement.first, key_of(item.first)] = item.first
        self.matched[judgement.second, key_of(item.second)] = item.second
        if item.first.pk <= item.second.pk:
            return Answer(judgement, item, judgement.ratio)
        turned = PairItem(0, item.group, item.second, item.first)
        return Answer(judgement, turned, 1 / judgement.ratio)

    def _shared_group(
        self, control: Element | None, first: Element, second: Element
    ) -> Group | None:
        # A hierarchy heads a section's events with the section's name. They share its weight.
        if isinstance(first, Question) and control == first.section:
            control = None
        group = self._group_of.get((control, first))
        if group != self._group_of.get((control, second)):
            return None
        return group

    def _misfit(self, control: Element | None, first: Element, second: Element) -> str:
        pair = f"{describe(first)} with {describe(second)}"
        if control is None or not self._shared_group(None, first, second):
            return (
                f"This compares {pair}, but events are compared only within their section, and "
                "sections with each other. Put the questions into sections as the file has them."
            )
        return (
            f"This compares {pair} with respect to {describe(control)}, which the questionnaire "
            "does not ask. Tick that feedback under “Ratings or comparisons”, or write “goal”."
        )


def read_answers(source: Source, design: Design, remarks: Remarks) -> list[Answer]:
    """Each expert's answer to each pair, once."""
    judgements = [
        replace(j, control=GOAL) if fold(j.control) == GOAL else j
        for j in read_judgements(source, design.names, remarks, is_private=True)
    ]
    known = {name for name in {j.control for j in judgements} if design.find(name)}
    judgements = settle_controls(judgements, {*known, *design.names}, remarks)
    answers: dict[Judgement, Answer] = {}
    for answer in map(design.answer, judgements):
        if answer.item.first != answer.item.second:
            control, first, second = answer.item.code.split()
            by_keys = replace(
                answer.judgement, control=control, first=first, second=second, ratio=answer.ratio
            )
            answers[by_keys] = answer
        elif answer.ratio != 1:
            raise answer.judgement.error(SECOND, "This compares an element with itself.")
    return [answers[judgement] for judgement in without_repeats(answers)]
