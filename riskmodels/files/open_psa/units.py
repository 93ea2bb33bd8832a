"""Terms: expressions with their units, which are all converted to hours.

A number without a unit is in hours or per hour, but for one that a parameter with a unit adds to,
or chooses beside, a number of that dimension.
"""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from likelypath.errors import InputError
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
_MEASURES = {
    **dict.fromkeys(("", "bool", "int", "float", "demand", "demands", "probability"), NO_UNIT),
    **dict.fromkeys(("seconds", "second", "sec", "s"), Unit(1, 1 / 3600)),
    **dict.fromkeys(("minutes", "minute", "min"), Unit(1, 1 / 60)),
    **dict.fromkeys(("hours", "hour", "hrs", "hr", "h"), HOURS),
    **dict.fromkeys(("days", "day"), Unit(1, 24)),
    **dict.fromkeys(("weeks", "week"), Unit(1, 168)),
    **dict.fromkeys(("months", "month"), Unit(1, HOURS_A_YEAR / 12)),
    **dict.fromkeys(("years", "year", "yrs", "yr", "y"), Unit(1, HOURS_A_YEAR)),
    "fit": Unit(-1, 1e-9),
}
# Such as "1/h", "failures per hour" and "hours-1".
_INVERSE = re.compile(
    r"(?:1|f|failures?|events?)?[ _-]?(?:/|per)[ _-]?([a-z]+)|([a-z]+) ?(?:\^?-1|⁻¹)"
)
# Such as "%" and "per 1000 demands". A number in one of these is wrong as it is written.
_HAS_FACTOR = re.compile(r"[%‰\d]|cent|pct|ppm|thousand|illion")
_KEEP_THEIR_UNIT = ("neg", "abs", "add", "sub", "min", "max", "mean", "mod")


class Term(NamedTuple):
    """``value`` is that after a year. ``written`` is the term before ``unit`` was applied to it.

    ``unknown`` is an element within it whose unit we do not know. ``multiple`` is what numbers
    without a unit have multiplied a rate by, unless that rate is yearly.
    """

    expression: Expression
    value: float
    depth: int = 1
    unit: Unit = NO_UNIT
    written: "Term | None" = None
    unknown: Element | None = None
    multiple: float = 1.0

    @property
    def is_constant(self) -> bool:
        return self.expression.operator == NUMBER


def constant(value: float) -> Term:
    return Term(Expression(NUMBER, value=value), value)


def times(term: Term, factor: float) -> Term:
    if term.is_constant:
        return constant(term.value * factor)._replace(unknown=term.unknown)
    product = Expression("mul", (term.expression, constant(factor).expression))
    return Term(product, term.value * factor, term.depth + 1, unknown=term.unknown)


def _named(name: str) -> Unit | None:
    if inverse := _INVERSE.fullmatch(name):
        unit = _MEASURES.get(inverse[1] or inverse[2])
        return unit and Unit(-unit.power, 1 / unit.scale)
    return _MEASURES.get(name)


def is_known(element: Element) -> bool:
    return _named(element.get("unit").lower()) is not None


def unit_of(element: Element) -> Unit:
    """One that is unknown counts as none."""
    name = element.get("unit").lower()
    unit = _named(name)
    if unit is None and _HAS_FACTOR.search(name.removeprefix("1/").removesuffix("-1")):
        raise unknown_unit(element)
    return unit or NO_UNIT


def unknown_unit(element: Element) -> InputError:
    return element.error(
        f"The unit {quote(element.get('unit'))} is unknown. Use hours, hours-1, years, years-1, "
        "fit, demands, bool, int or float."
    )


def is_inverse(unit: Unit, other: Unit) -> bool:
    return unit.power == -other.power and math.isclose(unit.scale * other.scale, 1)


def counted_in(term: Term, unit: Unit) -> Term:
    """A term in hours, which would be written in ``unit``."""
    written = times(term, 1 / unit.scale) if unit.is_converted else term
    return term._replace(unit=unit, written=written)


def in_hours(term: Term, unit: Unit, element: Element) -> Term:
    """A term that is made of others with units has been converted already."""
    if unit.power == 0:
        return term
    if unit.power == term.unit.power:
        return term if term.written else counted_in(term, unit)
    if term.unknown and unit.is_converted:
        raise unknown_unit(term.unknown)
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


def with_origins(result: Term, operator: str, terms: Sequence[Term]) -> Term:
    """``result`` with what its arguments know of how they were written."""
    measured = [term for term in terms if term.unit.power]
    unknown = next((term.unknown for term in terms if term.unknown), None)
    if unknown and measured:
        raise unknown_unit(unknown)
    result = result._replace(unknown=unknown)
    if not result.unit.power:
        return result
    multiple = max(term.multiple for term in measured)
    if operator in ("mul", "div"):
        factor = _bare_factor(operator, terms)
        is_yearly = result.unit == YEARLY or result.unit.scale == HOURS_A_YEAR
        if result.unit.power == -1 and not is_yearly:
            multiple *= factor
        # A factor above 1 may be a time in hours.
        keeps_unit = len(measured) == 1 and factor <= 1
    else:
        sharing = sharing_a_unit(operator, len(terms))
        keeps_unit = all(terms[position].unit.power for position in sharing)
        measured = [terms[position] for position in sharing] or measured
    result = result._replace(multiple=multiple)
    if keeps_unit and all(term.written and term.unit == result.unit for term in measured):
        return counted_in(result, result.unit)
    return result


def _bare_factor(operator: str, terms: Sequence[Term]) -> float:
    """What the numbers without a unit multiply by, in a product or a quotient."""
    factor = 1.0
    for position, term in enumerate(terms):
        if not term.unit.power and term.value:
            factor *= 1 / term.value if operator == "div" and position else term.value
    return factor


def check_not_converted_by_hand(element: Element, terms: Sequence[Term], within: Unit) -> None:
    """A file for a tool that ignores units divides by 8,760 itself. That would count twice."""
    factor = _bare_factor(element.tag.lower(), terms)
    for term in terms[:1] if element.tag == "div" else terms:
        wanted = within.scale if within.power == term.unit.power else 1
        needed = term.unit.scale / wanted
        if term.unit.power and needed != 1 and math.isclose(factor, needed, rel_tol=1e-3):
            raise element.error(
                f"<{element.tag}> seems to convert a unit, but units are converted as they are "
                "read. Remove the factor, or the unit."
            )
