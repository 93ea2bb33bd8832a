"""Whether weights taken from some seeds do better than equal weights on the others."""

import math
from itertools import combinations

import numpy as np

from elicitation.methods.classical.bins import TIE, Mask
from elicitation.methods.classical.results import CrossValidation, MeanScores
from elicitation.methods.classical.scoring import USUAL_WEIGHTING
from elicitation.methods.classical.transformed import Transformed
from elicitation.methods.classical.trials import QUICK, Trials
from elicitation.methods.records import finite
from elicitation.methods.weighting import EQUAL, GLOBAL, Weighting
from surveys.methods.estimates import Estimates

TRAINING_SHARE = 0.8
MOST_SPLITS = 2_000
# A sample smaller than this would say more about its own luck than about the weights.
FEWEST_SPLITS = 20


def validate(
    estimates: Estimates, weighting: Weighting = USUAL_WEIGHTING
) -> CrossValidation | None:
    """Take the weights from 80% of the seeds and score the rest, against equal weights.

    Args:
        estimates: The panel's quantiles, and the seeds' true values.
        weighting: The performance weights to try. For equal weights, global ones with no cut-off
            are tried. The best cut-off is sought on the training seeds alone.

    Returns:
        The mean scores over all splits of the seeds, or over a fixed sample of up to 2,000. None
        with fewer than two seeds, or if even 20 splits would take more than some seconds.

    Assumptions:
        The splits share their seeds, so they are not independent, and the number that is won is
        no test of significance.

    Source:
        Colson and Cooke (2017). See docs/methods.md, "Estimates".

    Example:
        >>> import numpy as np
        >>> from surveys.methods.estimates import EstimateQuestion, Estimates
        >>> seeds = tuple(EstimateQuestion(f"s{known}", known=known) for known in (2, 3, 4, 6, 7))
        >>> values = np.array([[[1, 5, 9]] * 5, [[100, 200, 300]] * 5], dtype=float)
        >>> found = validate(Estimates(seeds, ("near", "far"), values))
        >>> found["splits"], found["won"]
        (5, 5)
    """
    panel = Transformed(estimates)
    seeds = panel.seeds
    if seeds.count < 2:
        return None
    weighting = panel.in_effect(weighting)
    if weighting.weights == EQUAL:
        weighting = Weighting(GLOBAL)
    trained = min(round(TRAINING_SHARE * seeds.count), seeds.count - 1)
    possible = math.comb(seeds.count, trained)
    affordable = min(seeds.affordable(weighting, 2 * QUICK), MOST_SPLITS)
    if affordable < min(possible, FEWEST_SPLITS):
        return None
    testing = _splits(seeds.count, seeds.count - trained, affordable)
    experts = seeds.everyone(len(testing))
    weighted = seeds.trials(weighting, experts, ~testing, testing)
    equal = seeds.trials(Weighting(EQUAL), experts, ~testing, testing)

    scored = ~np.isnan(weighted.calibration)
    ours, theirs = (
        weighted.calibration * weighted.information,
        equal.calibration * equal.information,
    )
    means, equal_means = _means(weighted, scored), _means(equal, scored)
    result = CrossValidation(
        weights=weighting.weights,
        training_seeds=trained,
        test_seeds=seeds.count - trained,
        splits=len(testing),
        possible_splits=possible if possible <= 10**15 else None,
        without_panel=int((~scored).sum()),
        won=int((ours > theirs * (1 + TIE)).sum()),
        lost=int((theirs > ours * (1 + TIE)).sum()),
        performance=means,
        equal=equal_means,
        calibration_ratio=None,
        information_ratio=None,
        combined_ratio=None,
    )
    if means and equal_means:
        result["calibration_ratio"] = _ratio(means["calibration"], equal_means["calibration"])
        result["information_ratio"] = _ratio(means["information"], equal_means["information"])
        result["combined_ratio"] = _ratio(means["combined"], equal_means["combined"])
    return result


def _splits(count: int, tested: int, most: int) -> Mask:
    """Split by seed: whether it is tested on. No split comes twice."""
    if math.comb(count, tested) <= most:
        chosen = list(combinations(range(count), tested))
    else:
        generator = np.random.default_rng(0)
        drawn: set[tuple[int, ...]] = set()
        while len(drawn) < most:
            drawn.add(tuple(sorted(generator.permutation(count)[:tested].tolist())))
        chosen = sorted(drawn)
    testing = np.zeros((len(chosen), count), dtype=bool)
    np.put_along_axis(testing, np.array(chosen), True, axis=1)
    return testing


def _means(trials: Trials, scored: Mask) -> MeanScores | None:
    if not scored.any():
        return None
    calibration, information = trials.calibration[scored], trials.information[scored]
    return MeanScores(
        calibration=float(calibration.mean()),
        information=float(information.mean()),
        combined=float((calibration * information).mean()),
    )


def _ratio(ours: float, theirs: float) -> float | None:
    return finite(ours / theirs) if theirs else None
