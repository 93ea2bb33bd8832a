"""A basic event's value as an expression, and the reverse."""

import math
from dataclasses import replace

from likelypath.text import quote
from riskmodels.files.open_psa.marks import OURS, Marks, marked_number, number_text
from riskmodels.files.open_psa.units import Term
from riskmodels.methods.trees import Event
from riskmodels.methods.values.draws import NORMAL_95
from riskmodels.methods.values.expressions import NUMBER, PARAMETER, TIME, Expression
from surveys.methods.quantities import FAILURE_RATE, FREQUENCY, PROBABILITY

LOGNORMAL, LEVEL = "lognormal-deviate", 0.95

# An event that holds an expression, with its value after a year or without.
_FORMULA, _FORMULA_ALONE = "expression", "expression-alone"


def number(value: float) -> Expression:
    return Expression(NUMBER, value=float(value))


def shared(expression: Expression, name: str) -> Expression:
    """In a parameter of our own, which is there only so that other tools sample it once."""
    return Expression(PARAMETER, (expression,), name=OURS + name)


def with_term(event: Event, term: Term | None, marks: Marks) -> Event:
    """``event`` with a probability, or with a component's fields where they say the same."""
    if term is None:
        return _with_marked_fields(event, marks)
    if not 0 <= term.value <= 1:
        problem = "has no value" if math.isnan(term.value) else "is outside 0 to 1"
        raise event.error(f"The probability of {quote(event.id)} {problem}. Correct it.")
    form = marks.get("value", "")
    if term.is_constant and not form:
        return replace(event, probability=term.value)
    expression = _unwrapped(term.expression) if form else term.expression
    if form in (_FORMULA, _FORMULA_ALONE) and not term.is_constant:
        return _with_marked_formula(event, expression, marks)
    found = _as_probability(event, expression, form) or _as_component(event, expression, marks)
    if found is None:
        return replace(event, probability=term.value, expression=term.expression)
    return with_idle_error_factor(found, marks)


def with_idle_error_factor(event: Event, marks: Marks) -> Event:
    """One that changes nothing is kept in a mark, since SCRAM refuses it in a deviate."""
    factor = marked_number(marks.get("error-factor"), event.place)
    if event.error_factor is None and (factor == 1 or not event.value):
        return replace(event, error_factor=factor)
    return event


def _with_marked_fields(event: Event, marks: Marks) -> Event:
    if not marks:
        return event
    return replace(
        event,
        quantity=FAILURE_RATE if marks.get("value") == FAILURE_RATE else PROBABILITY,
        test_interval=marked_number(marks.get("test-interval"), event.place),
        repair_time=marked_number(marks.get("repair-time"), event.place),
        error_factor=marked_number(marks.get("error-factor"), event.place),
    )


def _with_marked_formula(event: Event, expression: Expression, marks: Marks) -> Event:
    factor = None
    inner = _uncapped(expression)
    if "error-factor" in marks and inner.operator == "mul" and len(inner.arguments) == 2:
        spread = _mean_and_factor(inner.arguments[1], is_ours=True)
        if spread and spread[0] == 1:
            expression, factor = inner.arguments[0], spread[1]
    probability = expression.at() if marks["value"] == _FORMULA else None
    event = replace(event, probability=probability, expression=expression, error_factor=factor)
    return with_idle_error_factor(event, marks)


def _unwrapped(expression: Expression) -> Expression:
    while expression.operator == PARAMETER and expression.name.startswith(OURS):
        expression = expression.arguments[0]
    return expression


def _uncapped(expression: Expression) -> Expression:
    if expression.operator == "min" and expression.arguments[1:] == (number(1),):
        return expression.arguments[0]
    return expression


def _mean_and_factor(expression: Expression, is_ours: bool) -> tuple[float, float | None] | None:
    """Of a number, or of a lognormal that an error factor describes."""
    if is_ours:
        expression = _unwrapped(_uncapped(expression))
    if expression.operator == NUMBER:
        return expression.value, None
    values = [part.value for part in expression.arguments if part.operator == NUMBER]
    if expression.operator == LOGNORMAL and values[2:] == [LEVEL]:
        return values[0], values[1]
    return None


def _as_probability(event: Event, expression: Expression, form: str) -> Event | None:
    found = _mean_and_factor(expression, is_ours=bool(form))
    if found is None or found[0] > 1:
        return None
    return replace(event, probability=found[0], error_factor=found[1])


def _as_component(event: Event, law: Expression, marks: Marks) -> Event | None:
    """A foreign exponential stays an expression, so that its event takes rates as a probability."""
    is_ours = marks.get("value") == FAILURE_RATE
    while law.operator == PARAMETER and not law.is_uncertain:
        law = law.arguments[0]
    if not law.arguments or law.arguments[-1].operator != TIME:
        return None
    others = list(law.arguments[:-1])
    if not others:
        return None
    rate = _mean_and_factor(others.pop(1 if law.operator == "GLM" else 0), is_ours)
    if rate is None or any(part.operator != NUMBER for part in others):
        return None
    if rate[1] is not None and not is_ours:
        return None
    component = replace(event, quantity=FAILURE_RATE, rate=rate[0], error_factor=rate[1])
    match law.operator, [part.value for part in others]:
        case "exponential", [] if is_ours:
            return component
        case "periodic-test", [interval, first] if first in (0, interval):
            return replace(component, test_interval=interval)
        case "GLM", [0, repair_rate] if repair_rate > 0:
            hours = marked_number(marks.get("repair-time"), event.place)
            if not hours or 1 / hours != repair_rate:
                hours = 1 / repair_rate
            return replace(component, repair_time=hours)
    return None


def value_marks(event: Event) -> dict[str, str]:
    form = event.quantity
    if event.formula is not None:
        form = _FORMULA_ALONE if event.probability is None else _FORMULA
    elif form == PROBABILITY and event.error_factor is None:
        return {}
    return {
        "value": form,
        "test-interval": number_text(event.test_interval if event.rate is None else None),
        "repair-time": number_text(event.repair_time),
        "error-factor": number_text(event.error_factor),
    }


def expression_of(event: Event) -> Expression | None:
    """Its probability over time, or else its frequency a year."""
    if event.value is None:
        return None
    if (formula := event.formula) is not None:
        if event.error_factor in (None, 1):
            return formula
        return Expression("min", (Expression("mul", (formula, _spread(event, 1))), number(1)))
    value = _spread(event, event.value)
    if event.quantity == FREQUENCY:
        return value
    if event.quantity == PROBABILITY:
        return Expression("min", (value, number(1))) if _may_exceed_one(event) else value
    time = Expression(TIME)
    if event.test_interval is not None:
        interval = number(event.test_interval)
        return Expression("periodic-test", (value, interval, interval, time))
    if event.repair_time is not None:
        return Expression("GLM", (number(0), value, number(1 / event.repair_time), time))
    return Expression("exponential", (value, time))


def _spread(event: Event, mean: float) -> Expression:
    if event.error_factor is None or event.error_factor == 1 or mean == 0:
        return number(mean)
    deviate = Expression(LOGNORMAL, (number(mean), number(event.error_factor), number(LEVEL)))
    if event.question and event.quantity != FREQUENCY:
        return shared(deviate, f"question-{event.question}")
    return deviate


def _may_exceed_one(event: Event) -> bool:
    """SCRAM refuses a probability that passes 1 within about three standard deviations."""
    if not event.probability or not event.error_factor or event.error_factor == 1:
        return False
    sigma = math.log(event.error_factor) / NORMAL_95
    return math.log(event.probability) - sigma**2 / 2 + 3.1 * sigma > 0
