"""Publishing estimates without their seeds' true values.

Calibration tells only which of an expert's bins held the true values. Information rests on each
seed's range, and a true value beyond every expert's quantiles sets an end of that. With the
answers to such a seed, the value could be worked back from the scores, and from the weights too.
So those answers stay unpublished, as do the weights and the panel's quantiles on every seed.
"""

from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from elicitation.methods.classical import Scored, score
from elicitation.methods.classical.bins import TIE, Indices
from elicitation.methods.classical.mixing import Mixer
from elicitation.methods.classical.transformed import Transformed
from elicitation.methods.weighting import EQUAL, ITEM, Weighting
from surveys.files.estimates.meanings import needs_percent_sign
from surveys.methods.estimates import EstimateQuestion, Estimates
from surveys.methods.panel import Floats
from surveys.methods.quantities import QUANTITIES


@dataclass(frozen=True)
class Withheld:
    """The scores that the true values gave. ``Scored`` describes them.

    ``seeds`` are the seeds' codes, and ``hidden`` those of the seeds whose answers are left out.
    """

    seeds: tuple[str, ...]
    hidden: tuple[str, ...]
    calibration: Floats
    information: Floats
    seeds_answered: Indices
    panel_calibration: float | None
    panel_information: float | None
    cut_off: float


def withhold(estimates: Estimates, weighting: Weighting) -> tuple[Estimates, Withheld]:
    """The estimates that can be published, in which a seed is a question that gives no rate."""
    scored = score(estimates, weighting if estimates.answered.any() else Weighting(EQUAL))
    values, questions, hidden = estimates.values.copy(), list(estimates.questions), []
    for column, question in enumerate(estimates.questions):
        if question.known is None:
            continue
        questions[column] = _without_value(question)
        given = values[estimates.answered[:, column], column]
        if given.size and not given.min() <= question.known <= given.max():
            values[:, column] = np.nan
            hidden.append(question.code)
        elif needs_percent_sign(question) and not needs_percent_sign(questions[column]):
            values[:, column] = np.vectorize(_in_percent)(values[:, column])
    withheld = Withheld(
        seeds=tuple(question.code for question in estimates.questions if question.is_seed),
        hidden=tuple(hidden),
        calibration=scored.calibration,
        information=scored.information,
        seeds_answered=scored.seeds_answered,
        panel_calibration=scored.panel_calibration,
        panel_information=scored.panel_information,
        cut_off=scored.cut_off,
    )
    return replace(estimates, questions=tuple(questions), values=values), withheld


def _without_value(seed: EstimateQuestion) -> EstimateQuestion:
    """It no longer has a quantity, so its unit must say what its values are."""
    unit = seed.unit
    if not unit and seed.is_rate and seed.quantity:
        unit = QUANTITIES[seed.quantity].title
    return replace(seed, unit=unit, known=None, is_rate=False)


def _in_percent(share: float) -> float:
    """Exactly, so that a quantile that equalled the true value still does."""
    return float(Decimal(repr(float(share))).scaleb(2))


def score_as_given(estimates: Estimates, withheld: Withheld, weighting: Weighting) -> Scored:
    """The weights and quantiles that follow from the given scores. The seeds have none."""
    chosen = weighting.chosen(has_seeds=withheld.panel_calibration is not None)
    withheld = _with_checked_information(estimates, withheld)
    if chosen == EQUAL:
        withheld = replace(withheld, cut_off=0.0)
    elif weighting.cut_off is not None:
        withheld = replace(withheld, cut_off=float(weighting.cut_off))
    calibration, information = np.nan_to_num([withheld.calibration, withheld.information])
    calibration[calibration < withheld.cut_off * np.exp(-TIE)] = 0
    overall = calibration * information
    if chosen == EQUAL:
        overall = (estimates.answered.any(axis=1) | (withheld.seeds_answered > 0)).astype(float)

    panel = Transformed(estimates)
    bins = panel.bins
    weights = np.zeros(panel.answered.shape)
    pooled = np.full((len(weights), len(bins.levels)), np.nan)
    lows, highs = bins.range(panel.quantiles, panel.truths, panel.answered)
    for row, question in enumerate(estimates.questions):
        if question.code in withheld.seeds or not panel.answered[row].any():
            continue
        quantiles, low, high = panel.quantiles[row], lows[row], highs[row]
        own = calibration * bins.information(quantiles, low, high) if chosen == ITEM else overall
        weights[row] = _shares(np.where(panel.answered[row], own, 0))
        mixed = Mixer(bins, quantiles, low, high).quantiles(weights[row : row + 1])[0]
        with np.errstate(invalid="ignore", over="ignore"):
            pooled[row] = question.scale.back(mixed)
    return Scored(
        calibration=withheld.calibration,
        information=withheld.information,
        seeds_answered=withheld.seeds_answered,
        expert_weights=_shares(overall),
        weights=weights.T,
        quantiles=pooled,
        panel_calibration=withheld.panel_calibration,
        panel_information=withheld.panel_information,
        cut_off=withheld.cut_off,
        chosen=chosen,
        warnings=[],
    )


def _with_checked_information(estimates: Estimates, withheld: Withheld) -> Withheld:
    """Any true value among the quantiles gives the same information, so one of them stands in."""
    seeds = [
        column
        for column, code in enumerate(estimates.codes)
        if code in withheld.seeds and estimates.answered[:, column].any()
    ]
    if withheld.hidden or not seeds:
        return withheld
    asked = estimates.of_questions(seeds)
    stand_ins = np.nanmin(asked.values, axis=(0, 2)).tolist()
    questions = [replace(q, known=x) for q, x in zip(asked.questions, stand_ins, strict=True)]
    scored = score(replace(asked, questions=tuple(questions)), Weighting(EQUAL))
    return replace(withheld, information=scored.information, seeds_answered=scored.seeds_answered)


def _shares(weights: Floats) -> Floats:
    return weights / (weights.sum() or 1)
