"""All that an admin decides about a question, and what a rating's ``Prompt`` leaves out."""

from dataclasses import dataclass

from likelypath.errors import InputError
from surveys.methods.estimates import LOG, LOG_ODDS, EstimateQuestion, EstimateScale
from surveys.methods.panel import Prompt
from surveys.methods.quantities import PROBABILITY, QUANTITIES

# Beside the names of ``QUANTITIES``: an estimate of something that no model can take.
OTHER = "other"
LONGEST_UNIT = 200
LONGEST_HELP = 2_000


@dataclass(frozen=True)
class EstimateDesign:
    """``EstimateQuestion`` explains these."""

    scale: EstimateScale
    unit: str = ""
    unit_zh: str = ""
    is_rate: bool = True
    known: float | None = None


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


def check_estimate(code: str, quantity: str, estimate: EstimateDesign) -> None:
    """No message quotes the true value, because viewers can read why a job failed."""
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
