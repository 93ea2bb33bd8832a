"""All that an admin decides about a question, and what a rating's ``Prompt`` leaves out."""

from collections.abc import Container
from dataclasses import dataclass, replace

from likelypath.errors import InputError
from likelypath.tables.numbers import write_number, write_percentage
from surveys.methods.estimates import LOG, LOG_ODDS, EstimateQuestion, EstimateScale
from surveys.methods.panel import Prompt
from surveys.methods.quantities import PROBABILITY, QUANTITIES
from surveys.methods.rate_units import fault_of_unit
from surveys.methods.typed_estimates import is_percent, read_value, without_unit

# Beside the names of ``QUANTITIES``: an estimate of something that no model can take.
OTHER = "other"
LONGEST_UNIT = 200
LONGEST_HELP = 2_000
NO_TRUE_VALUE = "A seed needs its true value. Give it, or make the question an ordinary estimate."


@dataclass(frozen=True)
class EstimateDesign:
    """``EstimateQuestion`` explains these."""

    scale: EstimateScale
    unit: str = ""
    unit_zh: str = ""
    is_rate: bool = True
    known: float | None = None

    @property
    def in_percent(self) -> bool:
        return is_percent(self.unit) or is_percent(self.unit_zh)


@dataclass(frozen=True)
class QuestionDesign:
    """Without ``estimate``, it is of its questionnaire's kind."""

    prompt: Prompt
    help: str = ""
    help_zh: str = ""
    estimate: EstimateDesign | None = None

    @property
    def asks_for(self) -> str:
        """A quantity's name, or ``OTHER``."""
        if self.estimate and not self.estimate.is_rate:
            return OTHER
        return self.prompt.quantity


def usual_scale(asks_for: str) -> EstimateScale:
    return LOG_ODDS if asks_for == PROBABILITY else LOG


def describe_quantity(asks_for: str) -> str:
    return "some other quantity" if asks_for == OTHER else f"a {QUANTITIES[asks_for].title}"


def design_of_estimate(question: EstimateQuestion, section: str) -> QuestionDesign:
    """It joins ``section`` unless it names its own. An unstated quantity is a probability."""
    prompt = Prompt(
        question.code,
        question.label or question.code,
        question.section or section,
        quantity=question.quantity or PROBABILITY,
    )
    estimate = EstimateDesign(
        question.scale, question.unit, is_rate=question.is_rate, known=question.known
    )
    return QuestionDesign(prompt, estimate=estimate)


def merged_estimate(
    own: QuestionDesign, new: EstimateDesign, quantity: str, stated: Container[str]
) -> EstimateDesign:
    """What a table's row makes of a question. A blank cell leaves it as it is.

    ``stated`` says which of ``quantity`` and ``scale`` the row fills in.
    """
    asks_for = own.asks_for
    if "quantity" in stated:
        asks_for = quantity if new.is_rate else OTHER
    old = own.estimate or EstimateDesign(usual_scale(asks_for))
    return replace(
        old,
        scale=new.scale if "scale" in stated else old.scale,
        unit=new.unit or old.unit,
        unit_zh=new.unit_zh or old.unit_zh,
        is_rate=asks_for != OTHER,
        known=old.known if new.known is None else new.known,
    )


def needs_sign(quantity: str, estimate: EstimateDesign) -> bool:
    """Of a probability that is asked in percent, a bare 0.5 could be 0.5% or 50%."""
    return estimate.in_percent and _is_proportion(quantity, estimate)


def _is_proportion(quantity: str, estimate: EstimateDesign) -> bool:
    return estimate.scale == LOG_ODDS or (estimate.is_rate and quantity == PROBABILITY)


def read_true_value(text: str, quantity: str, estimate: EstimateDesign) -> float:
    """It means what an expert would mean by the same text."""
    units = estimate.unit, estimate.unit_zh
    number = without_unit(text, units, quantity if estimate.is_rate else "")
    return read_value(number, estimate.in_percent, _is_proportion(quantity, estimate))


def write_true_value(quantity: str, estimate: EstimateDesign) -> str:
    if estimate.known is None:
        return ""
    if needs_sign(quantity, estimate):
        return write_percentage(estimate.known)
    return write_number(estimate.known)


def check_estimate(code: str, quantity: str, estimate: EstimateDesign) -> None:
    scale, known = estimate.scale, estimate.known
    if max(len(estimate.unit), len(estimate.unit_zh)) > LONGEST_UNIT:
        raise InputError(f"The unit of {code} is over {LONGEST_UNIT} characters long. Shorten it.")
    if known is not None and not scale.holds(known):
        raise InputError(
            f"The true value of {code} is outside the {scale.name} scale, whose values are "
            f"{scale.limits}. Correct it, or give the question another scale."
        )
    if not estimate.is_rate:
        return
    if scale == LOG_ODDS and quantity != PROBABILITY:
        raise InputError(
            f"{code} asks for {describe_quantity(quantity)}, which can exceed 1. Give it the log "
            "scale, or make it ask for a probability."
        )
    if estimate.in_percent and quantity != PROBABILITY:
        raise InputError(
            f"{code} asks for {describe_quantity(quantity)}, which is not counted in percent. Give "
            "it another unit, or make it ask for some other quantity."
        )
    for unit in (estimate.unit, estimate.unit_zh):
        if fault := fault_of_unit(unit, quantity):
            raise InputError(f"{code}: {fault}")
    if known is not None and (known < 0 or (known > 1 and quantity == PROBABILITY)):
        raise InputError(
            f"The true value of {code} cannot be {describe_quantity(quantity)}. Correct it, or "
            "make the question ask for some other quantity."
        )
