"""Experts' estimates as an array: for each question, a few quantiles from each expert."""

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from likelypath.errors import InputError
from likelypath.registry import Registry
from surveys.methods.panel import Floats
from surveys.methods.quantities import PROBABILITY

USUAL_LEVELS = (0.05, 0.5, 0.95)


@dataclass(frozen=True)
class EstimateScale:
    """Values lie strictly between ``lowest`` and ``highest``, and ``forward`` spreads them evenly.

    ``limits`` completes "A value on this scale must be".
    """

    name: str
    label: str
    lowest: float
    highest: float
    limits: str
    forward: Callable[[Floats], Floats]
    back: Callable[[Floats], Floats]

    def holds(self, value: float) -> bool:
        return self.lowest < value < self.highest


def _log_odds(probabilities: Floats) -> Floats:
    return np.log(probabilities) - np.log1p(-probabilities)


def _from_log_odds(odds: Floats) -> Floats:
    return np.exp(-np.logaddexp(0, -odds))


LOG = EstimateScale("log", "Logarithmic", 0, math.inf, "above 0", np.log, np.exp)
LINEAR = EstimateScale("linear", "Linear", -math.inf, math.inf, "finite", np.asarray, np.asarray)
LOG_ODDS = EstimateScale(
    "probability", "Probability", 0, 1, "above 0 and below 1", _log_odds, _from_log_odds
)
ESTIMATE_SCALES = Registry[EstimateScale]("scale of an estimate", LOG, LINEAR, LOG_ODDS)


@dataclass(frozen=True)
class EstimateQuestion:
    """A seed is a question whose true value is ``known``.

    Answers are in the question's own ``quantity``, with no conversion. That is blank where a file
    does not state it. Without ``is_rate`` it asks for something that no model can take.
    """

    code: str
    _: KW_ONLY
    label: str = ""
    unit: str = ""
    scale: EstimateScale = LOG
    known: float | None = None
    quantity: str = ""
    is_rate: bool = True
    section: str = ""

    @property
    def is_seed(self) -> bool:
        return self.known is not None

    @property
    def gives_rate(self) -> bool:
        return self.is_rate and not self.is_seed

    @property
    def is_proportion(self) -> bool:
        """Its values run from 0 to 1, even where its unit is percent."""
        return self.scale == LOG_ODDS or (self.is_rate and self.quantity == PROBABILITY)


@dataclass(frozen=True)
class Estimates:
    """A panel's quantiles for some questions.

    Args:
        questions: What was asked.
        experts: The experts' ids.
        values: Expert by question by level, in each question's own unit. They rise strictly with
            the level, or are all NaN where the expert gave no estimate.
        levels: The probability below each quantile, rising.
        simulated: For each expert, whether the answers are simulated, if known.
        unsure: Each expert and question's code with the answer "I can't judge this".

    Assumptions:
        Every expert was asked for the same levels.

    Source:
        The layout is Likelypath's own. See docs/methods.md, "Estimates".

    Example:
        >>> import numpy as np
        >>> from surveys.methods.estimates import EstimateQuestion
        >>> values = np.array([[[1e-4, 1e-3, 1e-2]], [[np.nan] * 3]])  # B gives none
        >>> Estimates((EstimateQuestion("leak"),), ("A", "B"), values).answered.tolist()
        [[True], [False]]
    """

    questions: tuple[EstimateQuestion, ...]
    experts: tuple[str, ...]
    values: Floats
    levels: tuple[float, ...] = USUAL_LEVELS
    _: KW_ONLY
    simulated: Sequence[bool] = ()
    unsure: frozenset[tuple[str, str]] = frozenset()

    def __post_init__(self) -> None:
        if self.values.shape != (len(self.experts), len(self.questions), len(self.levels)):
            raise ValueError("values needs an expert, a question and a level for each number")

    @property
    def codes(self) -> tuple[str, ...]:
        return tuple(question.code for question in self.questions)

    @property
    def answered(self) -> NDArray[np.bool_]:
        """Expert by question."""
        return ~np.isnan(self.values[:, :, 0])

    @property
    def is_seed(self) -> NDArray[np.bool_]:
        return np.array([question.is_seed for question in self.questions], dtype=bool)

    def of_questions(self, columns: Sequence[int]) -> "Estimates":
        questions = tuple(self.questions[column] for column in columns)
        return replace(self, questions=questions, values=self.values[:, list(columns)])


def check_quantiles(values: Sequence[float], scale: EstimateScale) -> None:
    """Refuse one expert's quantiles, lowest first, unless they lie on the scale and rise.

    Example:
        >>> from surveys.methods.estimates import LOG
        >>> check_quantiles([0.001, 0.01, 0.1], LOG) is None
        True
    """
    for value in values:
        if not scale.holds(value):
            raise InputError(
                f"{value:g} is outside the {scale.name} scale, whose values are {scale.limits}. "
                "Correct it, or give the question another scale."
            )
    # Values that differ only in their last digits can be the same once they are transformed.
    transformed = scale.forward(np.array(values, dtype=float)).tolist()
    if any(lower >= higher for lower, higher in pairwise(transformed)):
        raise InputError(
            f"The quantiles {', '.join(f'{value:g}' for value in values)} do not rise. Make each "
            "greater than the one before."
        )
