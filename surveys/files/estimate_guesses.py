"""What an imported estimate is of, where its file does not say."""

import re

import numpy as np

from likelypath.text import fold
from surveys.files.estimates.meanings import in_percent
from surveys.files.question_designs import OTHER
from surveys.methods.estimates import LINEAR, LOG_ODDS, EstimateQuestion
from surveys.methods.panel import Floats
from surveys.methods.quantities import FAILURE_RATE, FREQUENCY, PROBABILITY
from surveys.methods.rate_units import fault_of_unit

# What is counted may be named, as in "leaks per year". An amount, as in "mm per year", is no count.
_COUNT = (
    r"(1|number|frequency|rate|次|(?!(hours|days|hrs|tonnes|tons|lbs|\w*(litre|liter|metre|meter"
    r"|gram)s|gallons|barrels|inches|miles|dollars|euros|pounds)\b)[a-z]{2,}s)?"
)
_PER = rf"{_COUNT} ?(per |an? |/ ?|每)"
_UNITS = {
    FREQUENCY: re.compile(rf"{_PER}(year|yr|y|a|annum|年)(次数)?|(year|yr|y)\^?-1|yearly|annual"),
    FAILURE_RATE: re.compile(rf"{_PER}(hour|hr|h|小时)(次数)?|(hour|hr|h)\^?-1|hourly"),
    PROBABILITY: re.compile(r"-?|(probability|chance|概率).*|(failures )?(per|on|每次) ?[\w -]*"),
}
_OF_TIME_OR_MANY = re.compile(
    r"\b(second|minute|hour|day|week|month|year|decade|centur|hundred|thousand|million|billion)"
    r"|\d|小时|[天周月年百千万]"
)


def possible_quantities(question: EstimateQuestion, values: Floats) -> list[str]:
    """Those that its scale, its unit and all the experts' ``values`` allow."""
    fitting = _fitting_values(question, values)
    return [name for name in fitting if not fault_of_unit(question.unit, name)]


def _fitting_values(question: EstimateQuestion, values: Floats) -> list[str]:
    if question.scale == LOG_ODDS:
        return [PROBABILITY, OTHER]
    if in_percent(question):
        # Its values run to 1 if it is stated to be a probability, and otherwise to 100.
        return [PROBABILITY if question.is_proportion else OTHER]
    given = np.append(values[~np.isnan(values)], question.known or 0)
    if (given < 0).any():
        return [OTHER]
    if (given > 1).any():
        return [FREQUENCY, FAILURE_RATE, OTHER]
    return [PROBABILITY, FREQUENCY, FAILURE_RATE, OTHER]


def guess_quantity(question: EstimateQuestion, values: Floats) -> str:
    """In doubt it is ``OTHER``, which no model can take."""
    unit, possible = fold(question.unit), possible_quantities(question, values)
    if question.scale == LOG_ODDS:
        return possible[0]
    named = next((name for name, words in _UNITS.items() if words.fullmatch(unit)), OTHER)
    if (
        named == PROBABILITY
        and _OF_TIME_OR_MANY.search(unit)
        and not unit.startswith("probability")
    ):
        return OTHER
    return named if named in possible and question.scale != LINEAR else OTHER
