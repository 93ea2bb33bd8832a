"""The experts' scores, their weights and the panel's quantiles."""

import math
from dataclasses import dataclass

import numpy as np

from elicitation.methods.classical.bins import TIE, Indices
from elicitation.methods.classical.cautions import Cautions
from elicitation.methods.classical.mixing import Mixer
from elicitation.methods.classical.transformed import Transformed
from elicitation.methods.classical.trials import Merits
from elicitation.methods.records import finite
from elicitation.methods.weighting import EQUAL, GLOBAL, WEIGHTS, Weighting
from likelypath.errors import InputError
from likelypath.text import quote
from surveys.methods.estimates import Estimates
from surveys.methods.panel import Floats

USUAL_WEIGHTING = Weighting()


@dataclass(frozen=True)
class Scored:
    """What the Classical Model makes of a panel.

    Attributes:
        calibration: By expert. It is 0 for one who answered no seed, and NaN if nobody did.
        information: By expert, the mean over their seeds, or NaN.
        seeds_answered: By expert.
        expert_weights: By expert: calibration × information at or above the cut-off, or equal
            for all who gave an estimate. They sum to 1.
        weights: Expert by question. They sum to 1, or are all 0 if nobody with weight answered.
        quantiles: Question by level, in the question's unit, or NaN likewise.
        panel_calibration: The score of those quantiles on the seeds, or None without seeds.
        panel_information: Likewise.
        cut_off: The one given or found. It is 0 for equal weights.
        chosen: "equal", "global" or "item".
        warnings: What a reader of these numbers should know. They hold no true value.
    """

    calibration: Floats
    information: Floats
    seeds_answered: Indices
    expert_weights: Floats
    weights: Floats
    quantiles: Floats
    panel_calibration: float | None
    panel_information: float | None
    cut_off: float
    chosen: str
    warnings: list[str]


def score(estimates: Estimates, weighting: Weighting = USUAL_WEIGHTING) -> Scored:
    """Score the experts on the seeds, weigh them, and pool their estimates of every question.

    Args:
        estimates: The panel's quantiles, and the seeds' true values.
        weighting: The kind of weights, and the cut-off.

    Assumptions:
        The seeds are independent, and like the other questions. Between their quantiles, an
        expert's belief is spread evenly on the question's scale.

    Source:
        Cooke (1991). See docs/methods.md, "Estimates".

    Example:
        >>> import numpy as np
        >>> from surveys.methods.estimates import LINEAR, EstimateQuestion, Estimates
        >>> first = EstimateQuestion("s1", scale=LINEAR, known=2)
        >>> second = EstimateQuestion("s2", scale=LINEAR, known=18)
        >>> values = np.array([[[1, 2, 4], [10, 20, 40]], [[2, 5, 6], [5, 8, 15]]], dtype=float)
        >>> score(Estimates((first, second), ("A", "B"), values)).calibration.round(4).tolist()
        [0.3627, 0.0266]
    """
    panel = Transformed(estimates)
    seeds = panel.seeds
    used = panel.in_effect(weighting)
    chosen, cut_off = used.weights, used.cut_off
    merits = seeds.merits()
    calibration = np.exp(merits.log_calibration[0])
    panel_calibration = panel_information = None
    log_cut_off = np.array([-np.inf])
    if seeds.count:
        _check_cut_off(cut_off, calibration, estimates)
        trial = seeds.trials(used, seeds.everyone(), seeds.every_seed())
        panel_calibration = finite(trial.calibration[0])
        panel_information = finite(trial.information[0])
        log_cut_off = trial.log_cut_off
    elif chosen == EQUAL:
        calibration[:] = np.nan
    else:
        raise _no_seeds(chosen, estimates)

    weights, quantiles = _pool(panel, merits, chosen, log_cut_off)
    overall = EQUAL if chosen == EQUAL else GLOBAL
    took_part = panel.answered.any(axis=0)
    shares = _shares(merits.weights(overall, log_cut_off, took_part, merits.information)[0])
    cautions = Cautions(panel, chosen)
    return Scored(
        calibration=calibration,
        information=merits.information[0],
        seeds_answered=seeds.answered.sum(axis=0),
        expert_weights=shares,
        weights=weights,
        quantiles=quantiles,
        panel_calibration=panel_calibration,
        panel_information=panel_information,
        cut_off=(finite(math.exp(log_cut_off[0])) or 0.0) if cut_off is None else float(cut_off),
        chosen=chosen,
        warnings=[
            *cautions.about_seeds(),
            *cautions.about_experts(),
            *cautions.about_weights(weighting, shares, weights),
        ],
    )


def _pool(
    panel: Transformed, merits: Merits, kind: str, log_cut_off: Floats
) -> tuple[Floats, Floats]:
    """The weights, expert by question, and the panel's quantiles."""
    bins = panel.bins
    weights = np.zeros(panel.answered.shape)
    pooled = np.full((len(weights), len(bins.levels)), np.nan)
    lows, highs = bins.range(panel.quantiles, panel.truths, panel.answered)
    for row in np.flatnonzero(panel.answered.any(axis=1)):
        quantiles, low, high = panel.quantiles[row], lows[row], highs[row]
        on_item = bins.information(quantiles, low, high)
        raw = merits.weights(kind, log_cut_off, panel.answered[row], on_item)
        weights[row] = _shares(raw[0])
        mixed = Mixer(bins, quantiles, low, high).quantiles(raw)[0]
        with np.errstate(invalid="ignore", over="ignore"):
            pooled[row] = panel.estimates.questions[row].scale.back(mixed)
    return weights.T, pooled


def _shares(weights: Floats) -> Floats:
    return weights / (weights.sum() or 1)


def _check_cut_off(cut_off: float | None, calibration: Floats, estimates: Estimates) -> None:
    best = int(calibration.argmax())
    highest = float(calibration[best])
    if not cut_off or highest >= cut_off * math.exp(-TIE):
        return
    # Enough digits to show that it is below the cut-off.
    digits = next(digits for digits in range(3, 18) if float(f"{highest:.{digits}g}") < cut_off)
    raise InputError(
        f"The cut-off of {cut_off:.12g} is above every expert's calibration. The highest is "
        f"{highest:.{digits}g}, for {quote(estimates.experts[best])}. Give a cut-off below that, "
        "or choose the best cut-off."
    )


def _no_seeds(chosen: str, estimates: Estimates) -> InputError:
    name = WEIGHTS[chosen].capitalize()
    if estimates.is_seed.any():
        return InputError(
            f"{name} need answers to seed questions, and nobody has answered one. Use equal "
            "weights until someone has."
        )
    return InputError(
        f"{name} need seed questions, and no question has a true value. Give some questions "
        "their known value, or use equal weights."
    )
