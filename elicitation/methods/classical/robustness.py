"""How much the panel's scores owe to a few of the seeds, or to a few of the experts."""

import math
from collections.abc import Sequence
from itertools import accumulate, combinations
from typing import Literal

import numpy as np

from elicitation.methods.classical.bins import TIE
from elicitation.methods.classical.results import Extremes, LeavingOut, LeftOut
from elicitation.methods.classical.scoring import USUAL_WEIGHTING
from elicitation.methods.classical.transformed import Transformed
from elicitation.methods.classical.trials import PATIENT, QUICK, Seeds
from elicitation.methods.records import finite
from elicitation.methods.weighting import Weighting
from likelypath.errors import InputError
from likelypath.text import counted, listing, quote, scientific
from surveys.methods.estimates import Estimates
from surveys.methods.panel import Floats

MOST_SETS = 100_000
Subject = Literal["seed", "expert"]


def leave_out(
    estimates: Estimates, subject: Subject, most: int, weighting: Weighting = USUAL_WEIGHTING
) -> LeavingOut | None:
    """Score the panel without each set of up to ``most`` seeds or experts, redoing everything.

    Args:
        estimates: The panel's quantiles, and the seeds' true values.
        subject: "seed" or "expert". Only those with any answer count, and one is always kept.
        most: The size of the largest set. Above 1, too many sets are refused. At 1, a panel that
            would take more than some seconds gets a fixed sample of them.
        weighting: The kind of weights, and the cut-off. The best is sought again for each set.

    Returns:
        A row for each set, and their extremes. None if there is nothing to leave out or to score,
        or if even one set would take too long.

    Assumptions:
        The panel is scored on the same seeds that gave its weights.

    Source:
        Cooke and Goossens (2008). See docs/methods.md, "Estimates".

    Example:
        >>> import numpy as np
        >>> from surveys.methods.estimates import LINEAR, EstimateQuestion, Estimates
        >>> first = EstimateQuestion("s1", scale=LINEAR, known=2)
        >>> second = EstimateQuestion("s2", scale=LINEAR, known=18)
        >>> values = np.array([[[1, 2, 4], [10, 20, 40]], [[2, 5, 6], [5, 8, 15]]], dtype=float)
        >>> rows = leave_out(Estimates((first, second), ("A", "B"), values), "expert", 1)["rows"]
        >>> [(row["left_out"], round(row["calibration"], 4)) for row in rows]
        [(['A'], 0.0266), (['B'], 0.3627)]
    """
    omissions = Omissions(Transformed(estimates), weighting)
    omissions.check(most, [subject])
    return omissions.of(subject, most)


class Omissions:
    def __init__(self, panel: Transformed, weighting: Weighting) -> None:
        self.seeds: Seeds = panel.seeds
        self.weighting = panel.in_effect(weighting)
        self.names = {"seed": self.seeds.codes, "expert": panel.estimates.experts}
        self.candidates: dict[Subject, list[int]] = {
            "seed": list(range(self.seeds.count)),
            "expert": np.flatnonzero(panel.answered.any(axis=0)).tolist(),
        }

    def check(self, most: int, subjects: Sequence[Subject]) -> None:
        if most < 1:
            raise InputError(f"Robustness cannot leave out {most}. Give a whole number from 1.")
        if most == 1 or not self.seeds.count:
            return
        limit = min(self.seeds.affordable(self.weighting, PATIENT), MOST_SETS)
        fitting: dict[Subject, int] = {}
        for subject in subjects:
            count = len(self.candidates[subject])
            totals = accumulate(math.comb(count, size) for size in range(1, min(most + 1, count)))
            too_large = next((size for size, sets in enumerate(totals, 1) if sets > limit), None)
            if too_large:
                fitting[subject] = max(too_large - 1, 1)
        if fitting:
            subject = min(fitting, key=fitting.__getitem__)
            raise InputError(
                f"Leaving out up to {most} of {counted(len(self.candidates[subject]), subject)} "
                f"makes more than {limit:,} sets, which is the most for this panel. The largest "
                f"robustness that fits is {fitting[subject]}."
            )

    def of(self, subject: Subject, most: int) -> LeavingOut | None:
        candidates = self.candidates[subject]
        most = min(most, len(candidates) - 1)
        if most < 1 or not self.seeds.count:
            return None
        sets = [chosen for size in range(1, most + 1) for chosen in combinations(candidates, size)]
        possible = len(sets)
        if most == 1 and (affordable := self.seeds.affordable(self.weighting, QUICK)) < possible:
            sample = np.random.default_rng(0).permutation(possible)[:affordable]
            sets = [sets[position] for position in sorted(sample.tolist())]
        if not sets:
            return None

        experts, seeds = self.seeds.everyone(len(sets)), self.seeds.every_seed(len(sets))
        kept = seeds if subject == "seed" else experts
        cases = [case for case, chosen in enumerate(sets) for _ in chosen]
        kept[cases, [position for chosen in sets for position in chosen]] = False
        trials = self.seeds.trials(self.weighting, experts, seeds)

        names = [[self.names[subject][position] for position in chosen] for chosen in sets]
        cut_offs = np.exp(trials.log_cut_off)
        if self.weighting.cut_off is not None:
            cut_offs[:] = self.weighting.cut_off
        scores = np.column_stack([trials.calibration, trials.information, cut_offs]).tolist()
        result = LeavingOut(
            most=most,
            sets=possible,
            without_panel=int(np.isnan(trials.calibration).sum()),
            calibration=_extremes(trials.calibration, names),
            information=_extremes(trials.information, names),
            summary="",
            rows=[_row(left_out, *row) for left_out, row in zip(names, scores, strict=True)],
        )
        result["summary"] = _summarise(result, subject)
        return result


def _row(left_out: list[str], calibration: float, information: float, cut_off: float) -> LeftOut:
    return LeftOut(
        left_out=left_out,
        calibration=finite(calibration),
        information=finite(information),
        cut_off=finite(cut_off),
    )


def _extremes(scores: Floats, names: list[list[str]]) -> Extremes | None:
    if np.isnan(scores).all():
        return None
    low, high = float(np.nanmin(scores)), float(np.nanmax(scores))
    return Extremes(
        low=low,
        high=high,
        low_without=names[int(np.argmax(scores <= low * (1 + TIE)))],
        high_without=names[int(np.argmax(scores >= high * (1 - TIE)))],
    )


def _summarise(result: LeavingOut, subject: Subject) -> str:
    tried = len(result["rows"])
    opening = f"Without any one {subject}"
    if result["most"] > 1:
        opening = f"Without any set of up to {result['most']} {subject}s"
    elif tried < result["sets"]:
        opening = f"Without one {subject}, for a sample of {tried:,} of the {result['sets']:,}"
    calibration, information = result["calibration"], result["information"]
    if calibration is None or information is None:
        return f"{opening}, nobody with weight is left to answer a seed."
    summary = (
        f"{opening}, the panel's calibration is {_span(calibration)} and its information "
        f"{_span(information)}."
    )
    if calibration["low"] < calibration["high"] * (1 - TIE):
        names = listing([quote(name) for name in calibration["low_without"]])
        summary += f" Calibration is lowest without {names}."
    if result["without_panel"]:
        summary += (
            f" That leaves aside {result['without_panel']:,} of the {tried:,} cases, in which "
            "nobody with weight is left to answer a seed."
        )
    return summary


def _span(extremes: Extremes) -> str:
    low, high = scientific(extremes["low"], 2), scientific(extremes["high"], 2)
    return low if low == high else f"{low} to {high}"
