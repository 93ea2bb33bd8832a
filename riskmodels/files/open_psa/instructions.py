"""Carrying out the instructions on one stretch of an event tree."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from likelypath import limits
from likelypath.text import quote
from riskmodels.files.open_psa.definitions import Definitions, EventTree
from riskmodels.files.open_psa.elements import Element
from riskmodels.files.open_psa.formulas import REFERENCES, Formulas
from riskmodels.files.open_psa.links import Links
from riskmodels.files.open_psa.terms import Situation, Terms
from riskmodels.files.open_psa.units import Term
from riskmodels.methods.trees import Event, Literal, Step

ENDS = ("fork", "sequence", "branch")
_EFFECTS = ("collect-formula", "collect-expression", "set-house-event")

# Named branches and rules can make a short file hold more routes than could ever be listed.
_STEPS_AN_EVENT = 20
_STEPS_AN_INSTRUCTION = 5


class Collected(NamedTuple):
    element: Element
    term: Term


@dataclass
class Stretch:
    """What a run of instructions gives. ``houses`` differ from their own values at its end."""

    houses: tuple[Literal, ...]
    steps: list[Step] = field(default_factory=list)
    numbers: list[Collected] = field(default_factory=list)
    links: list[EventTree] = field(default_factory=list)
    end: Element | None = None


class Heading(NamedTuple):
    """The id and the label for what is collected at one place."""

    name: str
    label: str


class Instructions:
    """``gates`` gathers those that are made for collected formulas."""

    def __init__(self, definitions: Definitions, terms: Terms, links: Links) -> None:
        self._definitions, self._terms, self._links = definitions, terms, links
        self._formulas = Formulas(definitions)
        self._literals: dict[Element, list[Literal]] = {}
        self._sizes: dict[Element, int] = {}
        self._steps_left = _STEPS_AN_EVENT * limits.EVENTS.value
        self.gates: list[Event] = []

    def spend(self, steps: int, element: Element) -> None:
        self._steps_left -= steps
        if self._steps_left < 0:
            raise element.error(
                "The event trees have too many routes and steps to list. Split the model, or raise "
                f"{limits.EVENTS.variable}."
            )

    def carry_out(
        self, holder: Element, houses: tuple[Literal, ...], situation: Situation, heading: Heading
    ) -> Stretch:
        stretch = Stretch(houses)
        waiting = holder.contents[::-1]
        if waiting and waiting[0].tag in ENDS and holder.tag != "define-sequence":
            stretch.end = waiting.pop(0)
        while waiting:
            element = waiting.pop()
            self.spend(_STEPS_AN_INSTRUCTION + len(stretch.houses), element)
            if stretch.links and element.tag in _EFFECTS:
                raise element.error(
                    f"<{element.tag}> follows a link to another event tree, and tools disagree on "
                    "whether it holds there. Put it before the link, or remove it."
                )
            if element.tag == "collect-formula":
                for name, occurs in self._literals_of(element, heading):
                    stretch.steps.append(Step(name, occurs, stretch.houses))
            elif element.tag == "collect-expression":
                value = element.required("value")
                self._spend_on(value)
                term = self._terms.plain_number(value, (), situation)
                stretch.numbers.append(Collected(element, term))
            elif element.tag == "set-house-event":
                stretch.houses = self._set(element, stretch.houses)
            elif element.tag == "event-tree":
                stretch.links.append(self._links.tree(element))
            else:
                waiting += reversed(self._inner(element, situation))
        return stretch

    def _spend_on(self, expression: Element) -> None:
        if expression not in self._sizes:
            self._sizes[expression] = sum(1 for _ in expression.descendants())
        self.spend(_STEPS_AN_INSTRUCTION * self._sizes[expression], expression)

    def _inner(self, element: Element, situation: Situation) -> list[Element]:
        if element.tag == "block":
            return element.contents
        if element.tag == "rule":
            return self._links.follow(element, None).element.contents
        if element.tag in ENDS:
            raise element.unsupported("It must come last, and directly in a path or a branch.")
        if element.tag != "if":
            raise element.unsupported(
                "Use collect-formula, collect-expression, set-house-event, if, block or rule."
            )
        if len(element.contents) not in (2, 3):
            raise element.error("<if> takes a condition and one or two instructions. Correct it.")
        condition, *choices = element.contents
        self._spend_on(condition)
        term = self._terms.read(condition, (), situation)
        if not term.is_constant or math.isnan(term.value):
            raise condition.error(
                "The condition of <if> depends on time or on a deviate, or has no value. Make it "
                "constant, or collect an <ite>."
            )
        return choices[:1] if term.value else choices[1:]

    def _set(self, element: Element, houses: Iterable[Literal]) -> tuple[Literal, ...]:
        if element.get("direction") not in ("", "forward"):
            raise element.error(
                f"The direction {quote(element.get('direction'))} is not supported. Set the house "
                "event before the formulas that it should hold for."
            )
        house = self._formulas.referred(element, wanted="house-event")
        own = house.element.content
        states = dict(houses)
        states[house.id] = element.required("constant").truth()
        if states[house.id] == (own is not None and own.truth()):
            del states[house.id]
        return tuple(sorted(states.items()))

    def _literals_of(self, collect: Element, heading: Heading) -> list[Literal]:
        if collect not in self._literals:
            self._literals[collect] = self._open(collect.required("formula"), heading)
        self.spend(len(self._literals[collect]), collect)
        return self._literals[collect]

    def _open(self, formula: Element, heading: Heading) -> list[Literal]:
        """An event, its negation or an AND of those needs no gate."""
        literals = []
        for part in formula.children if formula.tag == "and" else [formula]:
            occurs = True
            while part.tag == "not" and len(part.children) == 1:
                part, occurs = part.children[0], not occurs
            if part.tag not in REFERENCES:
                break
            literals.append((self._formulas.referred(part).id, occurs))
        else:
            if literals:
                return literals
        name = self._definitions.ids.like(heading.name)
        self.gates += self._formulas.gates_of(formula, name, heading.label, formula.place)
        return [(name, True)]
