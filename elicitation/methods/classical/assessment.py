"""Everything that the seeds say about a panel, for a page or for JSON."""

import math

import numpy as np

from elicitation.methods.classical.bins import TIE
from elicitation.methods.classical.results import (
    Assessment,
    ExpertScores,
    PanelScores,
    Robustness,
)
from elicitation.methods.classical.robustness import Omissions, Subject
from elicitation.methods.classical.scoring import USUAL_WEIGHTING, Scored, score
from elicitation.methods.classical.transformed import Transformed
from elicitation.methods.classical.trials import QUICK
from elicitation.methods.classical.validation import validate
from elicitation.methods.classical.verdicts import Verdict
from elicitation.methods.records import finite
from elicitation.methods.weighting import EQUAL, GLOBAL, ITEM, Weighting
from surveys.methods.estimates import Estimates

_COMPARED = (
    Weighting(EQUAL),
    Weighting(GLOBAL),
    Weighting(GLOBAL, None),
    Weighting(ITEM),
    Weighting(ITEM, None),
)


def assess(
    estimates: Estimates,
    weighting: Weighting = USUAL_WEIGHTING,
    robustness: int = 0,
    cross_validate: bool = False,
) -> Assessment:
    """Score the experts and their panel, and say whether weighting by performance helped.

    Args:
        estimates: The panel's quantiles, and the seeds' true values.
        weighting: The kind of weights, and the cut-off.
        robustness: Leave out each set of up to this many seeds, and of experts. See ``leave_out``.
        cross_validate: Test the weights on seeds that they were not taken from. Without it there
            is no verdict for or against them. See ``validate``.

    Returns:
        The scores, which hold no true value. With a robustness of 0 or 1 the work is bounded, and
        ``skipped`` names what a large panel had left out or sampled.

    Assumptions:
        The seeds are independent, and like the other questions.

    Source:
        Cooke (1991), and Colson and Cooke (2017). See docs/methods.md, "Estimates".

    Example:
        >>> import numpy as np
        >>> from surveys.methods.estimates import EstimateQuestion, Estimates
        >>> seeds = tuple(EstimateQuestion(f"s{known}", known=known) for known in (2, 3, 4, 6, 7))
        >>> values = np.array([[[1, 5, 9]] * 5, [[100, 200, 300]] * 5], dtype=float)
        >>> assess(Estimates(seeds, ("near", "far"), values), cross_validate=True)["outcome"]
        'helped'
    """
    panel = Transformed(estimates)
    omissions = Omissions(panel, weighting)
    if robustness:
        omissions.check(robustness, ["seed", "expert"])
    scored = score(estimates, weighting)
    used = PanelScores(
        calibration=scored.panel_calibration,
        information=scored.panel_information,
        cut_off=scored.cut_off,
        weights=scored.chosen,
        best_cut_off=panel.in_effect(weighting).cut_off is None,
        weighted_experts=int(scored.weights.any(axis=1).sum()),
    )
    skipped: list[str] = []
    weightings = _compare(panel, scored, skipped)
    left_out = _leave_out(omissions, robustness, skipped) if robustness else None

    validation, untested = None, "it was not cross-validated"
    if cross_validate:
        validation = validate(estimates, weighting)
        untested = "it has too many experts and seeds to cross-validate with these weights"
        if panel.seeds.count < 2:
            untested = "cross-validation needs answers to two seeds or more"
        if validation is None:
            skipped.append(f"The panel is not cross-validated: {untested}.")
        elif validation["splits"] != validation["possible_splits"]:
            skipped.append(f"Cross-validation took a sample of {validation['splits']:,} splits.")

    experts = int(panel.answered.any(axis=0).sum())
    verdict = Verdict(panel.seeds.count, experts, used, validation, untested, weightings)
    return Assessment(
        verdict=verdict.text,
        outcome=verdict.outcome,
        seed_count=panel.seeds.count,
        experts=_experts(panel, scored),
        panel=used,
        weightings=weightings,
        robustness=left_out,
        cross_validation=validation,
        skipped=skipped,
        warnings=scored.warnings,
    )


def _experts(panel: Transformed, scored: Scored) -> dict[str, ExpertScores]:
    answered = panel.answered.sum(axis=0)
    return {
        expert: ExpertScores(
            calibration=finite(scored.calibration[row]),
            information=finite(scored.information[row]),
            weight=float(scored.expert_weights[row]),
            seeds_answered=int(scored.seeds_answered[row]),
            questions_answered=int(answered[row]),
        )
        for row, expert in enumerate(panel.estimates.experts)
    }


def _compare(panel: Transformed, scored: Scored, skipped: list[str]) -> list[PanelScores]:
    seeds = panel.seeds
    if not seeds.count:
        return []
    compared = list(_COMPARED)
    if not seeds.affordable(Weighting(GLOBAL, None), QUICK):
        compared = [weighting for weighting in compared if weighting.cut_off is not None]
        skipped.append(
            "The best cut-off is not among the weights compared: the panel is too large."
        )
    rows = []
    for weighting in compared:
        trial = seeds.trials(weighting, seeds.everyone(), seeds.every_seed())
        cut_off = finite(math.exp(trial.log_cut_off[0])) or 0.0
        weighted = (scored.seeds_answered > 0) & (scored.calibration >= cut_off * math.exp(-TIE))
        if weighting.weights == EQUAL:
            weighted = np.asarray(panel.answered.any(axis=0))
        rows.append(
            PanelScores(
                calibration=finite(trial.calibration[0]),
                information=finite(trial.information[0]),
                cut_off=cut_off,
                weights=weighting.weights,
                best_cut_off=weighting.cut_off is None,
                weighted_experts=int(weighted.sum()),
            )
        )
    return rows


def _leave_out(omissions: Omissions, most: int, skipped: list[str]) -> Robustness | None:
    if not omissions.seeds.count:
        skipped.append("Robustness is not worked out: it needs answers to seeds.")
        return None
    result = Robustness(seeds=omissions.of("seed", most), experts=omissions.of("expert", most))
    subjects: tuple[Subject, Subject] = ("seed", "expert")
    for subject, found in zip(subjects, (result["seeds"], result["experts"]), strict=True):
        if found is None:
            is_alone = len(omissions.candidates[subject]) < 2
            why = "there is only one" if is_alone else "the panel is too large"
            skipped.append(f"No {subject} is left out for robustness: {why}.")
        elif len(found["rows"]) < found["sets"]:
            skipped.append(
                f"Robustness left out a sample of {len(found['rows']):,} of the "
                f"{found['sets']:,} {subject}s: the panel is too large for all."
            )
    return result
