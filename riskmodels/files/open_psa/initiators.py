"""An initiating event's frequency."""

import math
from dataclasses import replace
from statistics import NormalDist

from likelypath.text import quote
from riskmodels.files.open_psa import units
from riskmodels.files.open_psa.definitions import Definitions
from riskmodels.files.open_psa.elements import Element
from riskmodels.files.open_psa.marks import marks_in
from riskmodels.files.open_psa.terms import Terms
from riskmodels.files.open_psa.units import Term
from riskmodels.files.open_psa.values import LEVEL, LOGNORMAL, with_idle_error_factor
from riskmodels.methods.trees import BASIC, Event
from riskmodels.methods.values.draws import NORMAL_95
from riskmodels.methods.values.expressions import HOURS_A_YEAR, NUMBER, PARAMETER, Expression
from surveys.methods.quantities import FREQUENCY


class Frequencies:
    def __init__(self, definitions: Definitions, terms: Terms) -> None:
        self._definitions, self._terms = definitions, terms
        self._first_users: dict[str, str] = {}

    def given_to(self, initiator: Event, element: Element) -> Event:
        """``initiator`` as a basic event with a frequency, if ``element`` gives it one."""
        marks = marks_in(element.notes)
        content = element.content
        if content is None and "frequency" in marks:
            content = Element(PARAMETER, {"name": marks["frequency"]}, element.file, element.line)
        if content is None and marks.get("value") != FREQUENCY:
            return initiator
        event = replace(initiator, kind=BASIC, quantity=FREQUENCY)
        if content is not None:
            term = self._yearly(content, event)
            event = replace(event, rate=term.value, error_factor=self._error_factor(term, event))
        return with_idle_error_factor(event, marks)

    def _yearly(self, content: Element, event: Event) -> Term:
        if content.tag != "frequency":
            term = self._terms.read(content)
        else:
            if content.get("value") and not content.contents:
                term = units.constant(content.number())
            else:
                term = self._terms.read(content.required("value"))
            if not units.is_known(content):
                raise units.unknown_unit(content)
            term = units.in_hours(term, units.unit_of(content), content)
        if term.unknown:
            raise units.unknown_unit(term.unknown)
        if term.expression.uses_time or term.unit.power not in (0, -1):
            raise event.error(
                f"The frequency of {quote(event.id)} is a time, or depends on it. Give a number a "
                "year."
            )
        self._check_multiple(term, event)
        if term.written and term.unit == units.YEARLY:
            return term.written
        return units.times(term, HOURS_A_YEAR) if term.unit.power else term

    def _check_multiple(self, term: Term, event: Event) -> None:
        """A rate times the hours of a year is yearly already, and would be converted again."""
        if term.multiple <= 1:
            return
        problem = (
            f"The frequency of {quote(event.id)} multiplies a rate by {term.multiple:,g}, which "
            "has no unit"
        )
        remedy = "If it is the hours in a year, give it the unit hours."
        if math.isclose(term.multiple, HOURS_A_YEAR, rel_tol=1e-3):
            raise event.error(f"{problem}, so the rate would be made yearly twice. {remedy}")
        self._definitions.note(
            f"{event.place}: {problem}. It is taken as a count, and the rate as holding all year. "
            f"{remedy}"
        )

    def _error_factor(self, term: Term, event: Event) -> float | None:
        if term.is_constant:
            return None
        name = quote(event.id)
        for part in term.expression.parts():
            if part.operator == PARAMETER and part.is_uncertain:
                first = self._first_users.setdefault(part.name, event.id)
                if first != event.id:
                    self._definitions.note(
                        f"The frequencies of {quote(first)} and {name} share an uncertain "
                        "parameter, but are sampled apart."
                    )
        factor = _error_factor_of(term.expression)
        if factor is None:
            self._definitions.note(
                f"{event.place}: The frequency of {name} is taken at its mean, without its "
                "uncertainty. Only a lognormal can be kept on a frequency."
            )
        return factor


def _error_factor_of(expression: Expression) -> float | None:
    """Of a lognormal, or of a multiple of one."""
    uncertain = [part for part in expression.arguments if part.operator != NUMBER]
    if expression.operator in (PARAMETER, "mul") and len(uncertain) == 1:
        return _error_factor_of(uncertain[0])
    if expression.operator != LOGNORMAL or uncertain:
        return None
    _, spread, *level = (part.value for part in expression.arguments)
    if level == [LEVEL]:
        return spread
    sigma = math.log(spread) / abs(NormalDist().inv_cdf(level[0])) if level else spread
    return math.exp(min(sigma * NORMAL_95, 700))
