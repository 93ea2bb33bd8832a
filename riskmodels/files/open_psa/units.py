"""Terms: expressions with their units, which are all converted to hours.

A number without a unit is in hours or per hour, but for one that a parameter with a unit adds to,
or chooses beside, a number of that dimension.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from likelypath.text import quote
from riskmodels.files.open_psa.elements import Element
from riskmodels.methods.values.expressions import HOURS_A_YEAR, NUMBER, Expression


class Unit(NamedTuple):
    """``power`` is 1 for a time and -1 for a rate. ``scale`` takes a number to hours."""

    power: float = 0
    scale: float = 1.0

    @property
    def is_converted(self) -> bool:
        return self.power != 0 and self.scale != 1


NO_UNIT, HOURS, YEARLY = Unit(), Unit(1), Unit(-1, 1 / HOURS_A_YEAR)
_UNITS = {
    **dict.fromkeys(("", "bool", "int", "float", "demands", "demands-1", "probability"), NO_UNIT),
    **dict.fromkeys(("hours", "hour", "h"), HOURS),
    **dict.fromkeys(("hours-1", "hour-1", "h-1", "1/h", "/h", "per hour"), Unit(-1)),
    **dict.fromkeys(("years", "year"), Unit(1, HOURS_A_YEAR)),
    **dict.fromkeys(("years-1", "year-1", "1/year", "/year", "per year"), YEARLY),
    "fit": Unit(-1, 1e-9),
}
_KEEP_THEIR_UNIT = ("neg", "abs", "add", "sub", "min", "max", "mean", "mod")


class Term(NamedTuple):
    """``value`` is that after a year. ``written`` is the term before ``unit`` was applied to it."""

    expression: Expression
    value: float
    depth: int = 1
    unit: Unit = NO_UNIT
    written: "Term | None" = None

    @property
    def is_constant(self) -> bool:
        return self.expression.operator == NUMBER


def constant(value: float) -> Term:
    return Term(Expression(NUMBER, value=value), value)


def times(term: Term, factor: float) -> Term:
    if term.is_constant:
        return constant(term.value * factor)
    product = Expression("mul", (term.expression, constant(factor).expression))
    return Term(product, term.value * factor, term.depth + 1)


def unit_of(element: Element) -> Unit:
    name = element.get("unit")
    if name.lower() not in _UNITS:
        raise element.error(
            f"The unit {quote(name)} is unknown. Use hours, hours-1, years, years-1, fit, demands, "
            "bool, int or float."
        )
    return _UNITS[name.lower()]


def in_hours(term: Term, unit: Unit, element: Element) -> Term:
    """A term that is made of others with units has been converted already."""
    if unit.power in (0, term.unit.power):
        return term
    if term.unit.power and unit.is_converted:
        raise element.error(
            f"The unit {quote(element.get('unit'))} does not fit the units of what this is made "
            "of. Correct or remove one of them."
        )
    converted = times(term, unit.scale) if unit.is_converted else term
    return converted._replace(unit=unit, written=term)


def sharing_a_unit(operator: str, count: int) -> list[int]:
    """The positions of the arguments that have the unit of the result."""
    if operator in (*_KEEP_THEIR_UNIT, "uniform-deviate", "normal-deviate"):
        return list(range(count))
    if operator in ("ite", "switch"):
        return [*range(1, count, 2), count - 1]
    if operator == "lognormal-deviate" and count == 3:
        return [0]
    return [1] if operator == "gamma-deviate" else []


def unit_of_result(operator: str, terms: Sequence[Term]) -> Unit:
    units = [term.unit for term in terms]
    if operator in ("mul", "div"):
        sign = 1 if operator == "mul" else -1
        power = units[0].power + sign * sum(unit.power for unit in units[1:])
        scale = next((unit.scale for unit in units if unit.is_converted), 1.0)
        return Unit(power, scale) if power else NO_UNIT
    if operator in ("pow", "sqrt") and units[0].power:
        exponent = terms[1].value if operator == "pow" else 0.5
        return Unit(units[0].power * exponent, units[0].scale)
    shared = (units[position] for position in sharing_a_unit(operator, len(terms)))
    return next((unit for unit in shared if unit.power), NO_UNIT)


def check_not_converted_by_hand(element: Element, terms: Sequence[Term], within: Unit) -> None:
    """A file for a tool that ignores units divides by 8,760 itself. That would count twice."""
    factor = 1.0
    for position, term in enumerate(terms):
        if term.is_constant and not term.unit.power and term.value:
            factor *= 1 / term.value if element.tag == "div" and position else term.value
    for term in terms[:1] if element.tag == "div" else terms:
        wanted = within.scale if within.power == term.unit.power else 1
        needed = term.unit.scale / wanted
        if term.unit.power and needed != 1 and math.isclose(factor, needed, rel_tol=1e-3):
            raise element.error(
                f"<{element.tag}> seems to convert a unit, but units are converted as they are "
                "read. Remove the factor, or the unit."
            )
