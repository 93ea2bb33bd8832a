"""The basic events for the numbers that an event tree collects."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from likelypath import limits
from likelypath.text import quote, squash
from riskmodels.files.open_psa.definitions import Definitions
from riskmodels.files.open_psa.elements import Element
from riskmodels.files.open_psa.instructions import Collected, Heading
from riskmodels.files.open_psa.units import Term
from riskmodels.files.open_psa.values import number, with_term
from riskmodels.methods.trees import BASIC, FORK, Event, Step
from riskmodels.methods.values.expressions import DEVIATES, PARAMETER, Evaluation, Expression

_TOLERANCE = 1e-9
_HOURS = np.array([0, 1, 23, 167, 719, 2_189, 4_379, 6_007, 8_760], dtype=float)
_FAILURES = ("f", "ko", "down", "lost", "unavailable")
_SUCCESSES = ("s", "w", "ok", "up", "works", "working", "holds", "available")


class Path(NamedTuple):
    state: str
    heading: Heading
    number: Collected


class Branches:
    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self._room = limits.EVENTS.value
        self._events: list[Event] = []
        self._steps: dict[Hashable, list[Step] | None] = {}
        # For each event: the name that it was to have, and the route that first led to it.
        self._origins: dict[str, tuple[str, str]] = {}

    def events(self) -> list[Event]:
        """Those that are alike in name are told apart by their routes."""
        counts = Counter(name for name, _ in self._origins.values())
        events = []
        for event in self._events:
            name, route = self._origins[event.id]
            if counts[name] > 1 and route:
                event = replace(event, label=f"{event.label} (after {route})")
            events.append(event)
        return events

    def exclusive(
        self, fork: Element, heading: Heading, paths: Sequence[Path], route: str
    ) -> list[Step] | None:
        """A step for each path, unless their numbers cannot be those of exclusive branches."""
        key = (fork, *(path.number.term.expression for path in paths))
        if key not in self._steps:
            self._steps[key] = self._exclusive(fork, heading, paths, route)
        return self._steps[key]

    def independent(self, found: Collected, use: int, heading: Heading, route: str) -> Step | None:
        """``use`` counts the times that the route has collected it. None is for a mere factor."""
        element, term = found
        if not 0 <= term.value <= 1:
            if term.is_constant and 1 < term.value < math.inf:
                return None
            raise element.error(
                f"The collected number is {term.value:g}. Give 0 or more, and at most 1 if it "
                "depends on time or on a deviate."
            )
        key = (element, use, term.expression)
        steps = self._steps.get(key) or [Step(self._add(heading, element, route, term))]
        self._steps[key] = steps
        return steps[0]

    def _exclusive(
        self, fork: Element, heading: Heading, paths: Sequence[Path], route: str
    ) -> list[Step] | None:
        terms = [path.number.term for path in paths]
        if not all(0 <= term.value <= 1 for term in terms):
            return None
        totals = _totals([term.expression for term in terms])
        if not np.all(totals <= 1 + _TOLERANCE):
            return None
        rest = None
        if len(paths) > 1 and np.all(totals >= 1 - _TOLERANCE):
            rest = _remainder(paths)
            self._note_if_the_rest_differs(fork, paths, rest)
        steps = {}
        for position, path in enumerate(paths):
            if position != rest or len(paths) > 2:
                term = None if position == rest else path.number.term
                steps[position] = Step(self._add(path.heading, path.number.element, route, term))
        if len(paths) == 2 and rest is not None:
            steps[rest] = Step(steps[1 - rest].event, occurs=False)
        elif len(paths) > 1:
            self._add(heading, fork, route, None, tuple(step.event for step in steps.values()))
        return [steps[position] for position in range(len(paths))]

    def _note_if_the_rest_differs(self, fork: Element, paths: Sequence[Path], rest: int) -> None:
        expressions = [path.number.term.expression for path in paths]
        if not any(expression.is_uncertain for expression in expressions):
            return
        moved = _Moved()
        totals = _totals([moved.of(expression) for expression in expressions])
        if not np.all(np.abs(totals - 1) <= _TOLERANCE):
            self._definitions.note(
                f"{fork.place}: The numbers of this fork add up to 1 only at their means. In a "
                f"sample, the path {quote(paths[rest].state)} takes what the others leave."
            )

    def _add(
        self,
        heading: Heading,
        element: Element,
        route: str,
        term: Term | None,
        branches: tuple[str, ...] = (),
    ) -> str:
        if len(self._events) >= self._room:
            raise limits.EVENTS.exceeded(element.place)
        name = self._definitions.ids.like(heading.name)
        kind = FORK if branches else BASIC
        event = Event(name, kind, branches, heading.label, place=element.place)
        self._events.append(with_term(event, term, {}))
        self._origins[name] = (heading.name, route)
        return name


def _totals(expressions: Sequence[Expression]) -> np.ndarray:
    """Their sum at times throughout a year."""
    return np.atleast_1d(Evaluation(_HOURS).of(Expression("add", tuple(expressions))))


def _remainder(paths: Sequence[Path]) -> int:
    """Of two, the one that is not the failure; otherwise the likeliest."""
    values = [path.number.term.value for path in paths]
    if len(paths) == 2:
        first, second = (_failing(path.state) for path in paths)
        rest = 0 if first < second else 1
        # One minus a number near 1 would lose the digits of a small one.
        if first != second and math.isclose(1 - values[1 - rest], values[rest], rel_tol=1e-9):
            return rest
    return values.index(max(values))


def _failing(state: str) -> int:
    word = squash(state)
    if word in _FAILURES or word.startswith("fail"):
        return 1
    return -1 if word in _SUCCESSES or word.startswith("succe") else 0


class _Moved:
    """Moves each deviate off its mean by a share of its own, as a sample would."""

    def __init__(self) -> None:
        self._count = 0
        self._parameters: dict[str, Expression] = {}

    def of(self, expression: Expression) -> Expression:
        if not expression.is_uncertain:
            return expression
        if expression.name in self._parameters:
            return self._parameters[expression.name]
        moved = replace(expression, arguments=tuple(map(self.of, expression.arguments)))
        if expression.operator in DEVIATES:
            self._count += 1
            return Expression("mul", (moved, number(1 - 0.1 / math.sqrt(self._count))))
        if expression.operator == PARAMETER:
            self._parameters[expression.name] = moved
        return moved
