"""Reading expressions. What is constant is worked out at once, and each parameter is read once."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from likelypath.text import counted, quote
from riskmodels.files.open_psa import units
from riskmodels.files.open_psa.definitions import Definitions
from riskmodels.files.open_psa.elements import Element
from riskmodels.files.open_psa.marks import OURS
from riskmodels.files.open_psa.names import Definition, FreeIds, Scope
from riskmodels.files.open_psa.units import NO_UNIT, Term, Unit, constant
from riskmodels.methods.values.expressions import (
    DEVIATES,
    HOURS_A_YEAR,
    OPERATORS,
    PARAMETER,
    TIME,
    Expression,
)

# Expressions are evaluated, compared and stored by recursion.
DEEPEST = 100

_MISSION_TIME = Term(Expression(TIME), HOURS_A_YEAR, unit=units.HOURS)
_COUNTS = {name: counts for name, (_, counts) in OPERATORS.items()} | DEVIATES
_SPELLINGS = {name.lower(): name for name in _COUNTS}
# By a law and its number of arguments, the power of time in each.
_LAWS = {
    ("exponential", 2): (-1, 1),
    ("GLM", 4): (0, -1, -1, 1),
    ("Weibull", 4): (1, 0, 1, 1),
    ("periodic-test", 4): (-1, 1, 1, 1),
    ("periodic-test", 5): (-1, -1, 1, 1, 1),
}
_DIMENSIONS = {-1: "a rate", 0: "a plain number", 1: "a time"}


class Situation(NamedTuple):
    """Where a walk through an event tree stands. ``states`` are by functional event."""

    initiator: str
    states: Mapping[str, str]


class _Setting(NamedTuple):
    scope: Scope
    situation: Situation | None = None
    unit: Unit = NO_UNIT


class Terms:
    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self._parameters: dict[Definition, Term] = {}
        self._names = FreeIds()

    def read(self, element: Element, scope: Scope = (), situation: Situation | None = None) -> Term:
        return self._read(element, _Setting(scope, situation), 1)

    def plain_number(
        self, element: Element, scope: Scope = (), situation: Situation | None = None
    ) -> Term:
        """For where a probability belongs. A rate that stands there is not made hourly."""
        term = self.read(element, scope, situation)
        if term.unit.power and term.written:
            self._definitions.note(
                f"{element.place}: A rate or a time stands in place of a probability, and is taken "
                "as it is written. Put a failure rate in <exponential>, and a frequency on an "
                "initiating event."
            )
            return term.written
        if term.unit.is_converted:
            self._note_bare_numbers(element)
        return term

    def parameter(self, wanted: Definition) -> Term:
        """Those that it needs are read first, so a chain of any length takes no recursion."""
        if wanted in self._parameters:
            return self._parameters[wanted]
        trail = {wanted: wanted.element.descendants()}
        while trail:
            definition = next(reversed(trail))
            reference = next((e for e in trail[definition] if e.tag == PARAMETER), None)
            if reference is None:
                trail.popitem()
                self._parameters[definition] = self._define(definition)
                continue
            needed = self._definitions.parameters.resolve(reference, definition.scope)
            if needed in trail:
                raise reference.error(
                    f"The parameter {quote(needed.name)} is unknown or circular. Give it a value "
                    "that does not depend on itself."
                )
            if needed not in self._parameters:
                trail[needed] = needed.element.descendants()
        return self._parameters[wanted]

    def _define(self, definition: Definition) -> Term:
        element = definition.element
        unit = units.unit_of(element)
        term = self._read(element.required("value"), _Setting(definition.scope, unit=unit), 1)
        if term.expression.arguments and term.expression.operator != PARAMETER:
            name = self._names.like(element.notes.get(OURS + "id") or definition.id)
            named = Expression(PARAMETER, (term.expression,), name=name)
            term = term._replace(expression=named, depth=term.depth + 1)
            if term.written:
                term = units.counted_in(term, term.unit)
        return self._in_its_unit(term, element)

    def _in_its_unit(self, term: Term, element: Element) -> Term:
        unit = units.unit_of(element)
        if units.is_known(element) or term.unit.power:
            return units.in_hours(term, unit, element)
        self._definitions.note(
            f"{element.file}: The unit {quote(element.get('unit'))} is unknown, so numbers in it "
            "are taken as they are written."
        )
        return term._replace(unknown=element)

    def _read(self, element: Element, setting: _Setting, level: int) -> Term:
        tag = element.tag
        if tag in ("float", "int"):
            return self._in_its_unit(constant(element.number()), element)
        if tag == PARAMETER:
            return self._referred(element, setting.scope)
        if tag in (TIME, "mission-time"):
            unit = units.unit_of(element)
            return _MISSION_TIME._replace(unit=unit) if unit.power == 1 else _MISSION_TIME
        if tag in ("bool", "constant", "true", "false"):
            return constant(float(element.truth()))
        if tag == "pi":
            return constant(math.pi)
        if tag in ("test-initiating-event", "test-functional-event"):
            return constant(float(_holds(element, setting.situation)))
        operator = _SPELLINGS.get(tag.lower())
        if operator is None:
            raise element.unsupported("Use a number, a parameter, arithmetic, a law or a deviate.")
        terms = []
        if level < DEEPEST:
            terms = [self._read(part, setting, level + 1) for part in _arguments(element)]
        if level >= DEEPEST or any(term.depth >= DEEPEST for term in terms):
            raise element.unsupported(f"An expression nests at most {DEEPEST} deep. Flatten it.")
        _check_count(element, operator, len(terms))
        terms = self._with_units(element, operator, terms, setting.unit)
        return units.with_origins(_apply(element, operator, terms), operator, terms)

    def _referred(self, reference: Element, scope: Scope) -> Term:
        definition = self._definitions.parameters.resolve(reference, scope)
        unit, own = units.unit_of(reference), units.unit_of(definition.element)
        if not unit.power or not own.power or unit == own:
            return self._in_its_unit(self.parameter(definition), reference)
        problem = (
            f"The parameter {quote(definition.name)} is defined in "
            f"{definition.element.get('unit')}, and used in {reference.get('unit')}."
        )
        if not units.is_inverse(unit, own):
            raise reference.error(f"{problem} Use one.")
        self._definitions.note(f"{reference.file}: {problem} Its definition is followed.")
        return self.parameter(definition)

    def _with_units(
        self, element: Element, operator: str, terms: list[Term], within: Unit
    ) -> list[Term]:
        if operator in ("mul", "div"):
            units.check_not_converted_by_hand(element, terms, within)
            return terms
        alike = units.sharing_a_unit(operator, len(terms))
        if within.power and any(terms[position].unit.power == within.power for position in alike):
            for position in alike:
                terms[position] = units.in_hours(terms[position], within, element)
        if (operator, len(terms)) in _LAWS:
            measured = self._fitted_to_law(element, operator, terms)
        elif alike:
            measured = [terms[position] for position in alike]
        else:
            measured = terms
        is_bare = any(not term.unit.power and term.value for term in measured)
        if any(term.unit.is_converted for term in measured) and (is_bare or len(terms) == 1):
            self._note_bare_numbers(element)
        return terms

    def _fitted_to_law(self, element: Element, law: str, terms: list[Term]) -> list[Term]:
        """Its rates and times. A rate "in years" is made one a year, in ``terms`` too."""
        powers = _LAWS[law, len(terms)]
        if law == "exponential" and terms[0].unit.power > terms[1].unit.power:
            powers = powers[::-1]  # It is the same with the time first.
        for position, (term, power) in enumerate(zip(terms, powers, strict=True)):
            if not term.unit.is_converted or term.unit.power == power:
                continue
            if (power, term.unit.power) != (-1, 1) or not term.written:
                raise element.error(
                    f"The unit of argument {position + 1} of <{element.tag}> does not fit, since "
                    f"{_DIMENSIONS[power]} belongs there. Correct the unit, or the order."
                )
            bare = term.written._replace(unit=NO_UNIT, written=None)
            terms[position] = units.in_hours(bare, Unit(-1, 1 / term.unit.scale), element)
            self._definitions.note(
                f"{element.file}: A rate has a unit of time, such as years, and is taken to be per "
                "that time. Write its unit as years-1, for example."
            )
        return [term for term, power in zip(terms, powers, strict=True) if power]

    def _note_bare_numbers(self, element: Element) -> None:
        self._definitions.note(
            f"{element.file}: Numbers in units such as years or fit are converted to hours, and "
            "those beside them that have no unit are taken to be in hours, or per hour. Give them "
            "a unit if they are not."
        )


def _holds(test: Element, situation: Situation | None) -> bool:
    if situation is None:
        raise test.unsupported("Use it in an instruction of an event tree.")
    if test.tag == "test-initiating-event":
        return situation.initiator == test.name
    return situation.states.get(test.name) == test.word("state")


def _arguments(element: Element) -> list[Element]:
    parts = element.contents
    if element.tag != "switch":
        return parts
    cases = parts[:-1]
    is_sound = all(case.tag == "case" and len(case.contents) == 2 for case in cases)
    if not parts or parts[-1].tag == "case" or not is_sound:
        raise element.error(
            "<switch> takes cases, each with a condition and a value, and then a default. Correct "
            "it."
        )
    return [*(part for case in cases for part in case.contents), parts[-1]]


def _check_count(element: Element, operator: str, count: int) -> None:
    counts = _COUNTS[operator]
    if count in counts:
        return
    if operator == "periodic-test" and count == 11:
        raise element.unsupported("It has 11 arguments. Use the form with 4 or 5.")
    wanted = " or ".join(map(str, counts)) if len(counts) < 3 else "at least 1"
    raise element.error(f"<{element.tag}> has {counted(count, 'argument')}. Give it {wanted}.")


def _apply(element: Element, operator: str, terms: Sequence[Term]) -> Term:
    values = [term.value for term in terms]
    if rule := _broken_rule(operator, values):
        raise element.error(f"<{element.tag}> takes {rule}. Correct it.")
    value = Expression(operator, tuple(constant(value).expression for value in values)).at()
    unit = units.unit_of_result(operator, terms)
    if operator not in DEVIATES and all(term.is_constant for term in terms):
        return constant(value)._replace(unit=unit)
    if any(term.is_constant and not math.isfinite(term.value) for term in terms):
        raise element.error(f"An argument of <{element.tag}> has no value. Check its arithmetic.")
    expression = Expression(operator, tuple(term.expression for term in terms))
    return Term(expression, value, 1 + max(term.depth for term in terms), unit)


def _broken_rule(operator: str, values: Sequence[float]) -> str:
    match operator, values:
        case "exponential", _ if min(values) < 0:
            return "a rate and a time, neither below 0"
        case "GLM", [start, *_] if min(values) < 0 or start > 1:
            return "a probability, a failure rate, a repair rate and a time, none below 0"
        case "Weibull", [scale, shape, *_] if min(values) < 0 or 0 in (scale, shape):
            return "a scale and a shape above 0, and two times that are not below 0"
        case "periodic-test", [*_, interval, _, _] if min(values) < 0 or interval == 0:
            return "an interval above 0, and rates and times that are not below 0"
        case "uniform-deviate", [low, high] if low > high:
            return "its lower bound first"
        case (("normal-deviate" | "lognormal-deviate"), [_, deviation]) if deviation < 0:
            return "a standard deviation of 0 or more"
        case "lognormal-deviate", [mean, factor, _] if mean < 0 or factor < 1:
            return "a mean of 0 or more, and an error factor of 1 or more"
        case "lognormal-deviate", [_, _, level] if not 0 < level < 1 or level == 0.5:
            return "a level between 0 and 1 other than 0.5, such as 0.95"
        case (("gamma-deviate" | "beta-deviate"), _) if min(values) <= 0:
            return "two numbers above 0"
    return ""
