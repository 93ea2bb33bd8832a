"""A panel's estimates on the axes that they are scored and pooled on."""

from itertools import pairwise

import numpy as np

from elicitation.methods.classical.bins import Bins
from elicitation.methods.classical.trials import Seeds
from elicitation.methods.weighting import EQUAL, Weighting
from likelypath.errors import InputError, located
from likelypath.text import quote
from surveys.methods.estimates import EstimateQuestion, Estimates, check_quantiles

# Beyond this, the width of a question's range would be too large for a float.
_LARGEST = 1e300


class Transformed:
    """``quantiles`` are question by expert by level. ``truths`` are NaN but for seeds."""

    def __init__(self, estimates: Estimates) -> None:
        _check_levels(estimates.levels)
        self.estimates = estimates
        self.bins = Bins(estimates.levels)
        self.quantiles = np.array(estimates.values.transpose(1, 0, 2), dtype=float, order="C")
        self.quantiles[np.isnan(self.quantiles).any(axis=2)] = np.nan
        self.answered = ~np.isnan(self.quantiles[..., 0])
        self.truths = np.array([_truth(question) for question in estimates.questions])
        with np.errstate(divide="ignore", invalid="ignore"):
            for row, question in enumerate(estimates.questions):
                self.quantiles[row] = question.scale.forward(self.quantiles[row])
            self._check()
        rows = np.flatnonzero(estimates.is_seed & self.answered.any(axis=1))
        codes = [estimates.questions[row].code for row in rows]
        self.seeds = Seeds(self.bins, codes, self.quantiles[rows], self.truths[rows])

    def in_effect(self, weighting: Weighting) -> Weighting:
        """With its weights named, and without a cut-off where they are equal."""
        chosen = weighting.chosen(has_seeds=self.seeds.count > 0)
        return Weighting(chosen, 0 if chosen == EQUAL else weighting.cut_off)

    def _check(self) -> None:
        """Readers and forms have checked each answer, but a caller's own arrays come unchecked."""
        rising = (np.diff(self.quantiles, axis=2) > 0).all(axis=2)
        sound = rising & (np.abs(self.quantiles) < _LARGEST).all(axis=2)
        for row, column in np.argwhere(self.answered & ~sound):
            question, expert = self.estimates.questions[row], self.estimates.experts[column]
            place = f"Expert {quote(expert)}, question {quote(question.code)}"
            try:
                check_quantiles(self.estimates.values[column, row].tolist(), question.scale)
            except InputError as error:
                raise located(place, str(error)) from None
            raise located(place, "The values are too large to work with. Use a larger unit.")


def _truth(question: EstimateQuestion) -> float:
    if question.known is None:
        return np.nan
    if not question.scale.holds(question.known):
        raise InputError(
            f"The true value of {quote(question.code)} is outside the {question.scale.name} scale, "
            f"whose values are {question.scale.limits}. Correct it, or change the scale."
        )
    truth = float(question.scale.forward(np.array(question.known, dtype=float)))
    if abs(truth) >= _LARGEST:
        raise InputError(
            f"The true value of {quote(question.code)} is too large. Use a larger unit."
        )
    return truth


def _check_levels(levels: tuple[float, ...]) -> None:
    if len(levels) < 2 or not all(lower < higher for lower, higher in pairwise([0, *levels, 1])):
        raise InputError(
            "Estimates need two or more rising levels between 0 and 1, such as 0.05, 0.5 and 0.95."
        )
