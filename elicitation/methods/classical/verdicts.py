"""Saying in plain words whether weighting by performance helped a panel."""

from collections.abc import Sequence
from dataclasses import dataclass

from elicitation.methods.classical.cautions import ENOUGH_SEEDS
from elicitation.methods.classical.results import CrossValidation, Outcome, PanelScores
from elicitation.methods.weighting import EQUAL, GLOBAL, POORLY_CALIBRATED, WEIGHTS
from likelypath.text import counted, scientific

# A ratio of scores nearer to 1 than this is called no clear difference.
_CLEARLY = 1.1
# A few test seeds punish a miss so lightly that narrow ranges can win by missing. So a gain that
# leaves less than this share of the calibration does not count as help.
_CALIBRATION_KEPT = 0.5
_TRADE = "weighting by performance made this panel's ranges narrower, but much less reliable"
_MIXED = "the evidence on weighting by performance is mixed for this panel"
_HEADLINES = {
    "helped": "weighting by performance helped this panel",
    "did_not_help": "weighting by performance did not help this panel",
    "unclear": "weighting by performance made no clear difference to this panel",
}


@dataclass(frozen=True)
class Verdict:
    """``untested`` says why there is no ``validation``, if there is none.

    ``weightings`` are the panel's scores on all the seeds, under the usual kinds of weights.
    """

    seeds: int
    experts: int
    panel: PanelScores
    validation: CrossValidation | None
    untested: str
    weightings: Sequence[PanelScores]

    @property
    def outcome(self) -> Outcome:
        """Scores on the seeds that gave the weights flatter them, so they only count against."""
        found = self.validation
        if found is None or self.experts < 2 or not found["performance"] or not found["equal"]:
            return "untested"
        if self._wins_splits:
            return "unclear" if self._is_a_trade or self._shortfall else "helped"
        ours, theirs = found["performance"]["combined"], found["equal"]["combined"]
        if theirs > _CLEARLY * ours and found["lost"] > found["won"]:
            return "did_not_help"
        return "unclear"

    @property
    def _wins_splits(self) -> bool:
        found = self.validation
        if found is None or not found["performance"] or not found["equal"]:
            return False
        ours, theirs = found["performance"]["combined"], found["equal"]["combined"]
        return ours > _CLEARLY * theirs and found["won"] > found["lost"] + found["without_panel"]

    @property
    def _without_cut_off(self) -> dict[str, PanelScores]:
        return {row["weights"]: row for row in self.weightings if not row["best_cut_off"]}

    @property
    def _shortfall(self) -> tuple[float, float] | None:
        """The scores on all the seeds, if those weights do clearly worse than equal ones."""
        usual = self._without_cut_off
        tried = usual[GLOBAL] if self.panel["weights"] == EQUAL else self.panel
        ours, theirs = _combined(tried), _combined(usual[EQUAL])
        return (ours, theirs) if theirs > _CLEARLY * ours else None

    @property
    def _is_a_trade(self) -> bool:
        if self.validation is None or self.validation["calibration_ratio"] is None:
            return False
        is_narrower = (self.validation["information_ratio"] or 0) > 1
        return is_narrower and self.validation["calibration_ratio"] < _CALIBRATION_KEPT

    @property
    def text(self) -> str:
        if not self.seeds:
            return (
                "The experts are weighted equally. Without answers to seed questions, nothing "
                "shows how well they or the panel judge."
            )
        return " ".join(filter(None, [self._calibration(), self._headline(), self._evidence()]))

    def _calibration(self) -> str:
        calibration = self.panel["calibration"]
        if calibration is None or calibration >= POORLY_CALIBRATED:
            return ""
        text = (
            f"The panel is poorly calibrated ({scientific(calibration, 2)}, below "
            f"{POORLY_CALIBRATED}): the seeds' true values do not fall where its quantiles say, "
            "so treat its estimates with care."
        )
        equal = self._without_cut_off[EQUAL]["calibration"]
        if equal is not None and equal >= POORLY_CALIBRATED:
            text += f" With equal weights it passes ({scientific(equal, 2)})."
        return text

    def _headline(self) -> str:
        if self.experts < 2:
            return "With one expert, the weights make no difference."
        if self.outcome == "untested":
            why = self.untested
            if self.validation:
                why = "no split of the seeds left an expert with weight to answer the others"
            return f"Whether weighting by performance helped this panel is not known: {why}."
        headline = _HEADLINES[self.outcome]
        if self.outcome == "unclear" and self._is_a_trade:
            headline = _TRADE
        elif self.outcome == "unclear" and self._wins_splits:
            headline = _MIXED
        if self.seeds < ENOUGH_SEEDS:
            return f"On only {self.seeds} seeds, which are too few to be sure, {headline}."
        return f"{headline.capitalize()}."

    def _evidence(self) -> str:
        found = self.validation
        if found is None or self.outcome == "untested":
            return ""
        splits = counted(found["splits"], "split")
        if found["splits"] != found["possible_splits"]:
            splits = f"a sample of {splits}"
        weights = WEIGHTS[found["weights"]]
        if self.panel["best_cut_off"]:
            weights += " with the best cut-off"
        elif self.panel["cut_off"]:
            weights += f" with a cut-off of {self.panel['cut_off']:.3g}"
        sentences = [
            f"Taken from {counted(found['training_seeds'], 'seed')} and tested on the other "
            f"{found['test_seeds']}, {weights} did better than equal weights in "
            f"{found['won']:,} of {splits}, and worse in {found['lost']:,}."
        ]
        average = "On average"
        if found["without_panel"]:
            average = "In the others, on average,"
            sentences.append(f"In {found['without_panel']:,} they gave no estimate.")
        ratios = found["combined_ratio"], found["calibration_ratio"], found["information_ratio"]
        if None not in ratios:
            combined, calibration, information = (scientific(ratio or 0) for ratio in ratios)
            sentences.append(
                f"{average} they scored {combined} times as much (calibration ×{calibration}, "
                f"information ×{information})."
            )
        if self._wins_splits and self._shortfall:
            ours, theirs = (scientific(value, 2) for value in self._shortfall)
            sentences.append(
                f"But on all the seeds together they score {ours}, and equal weights {theirs}."
            )
        if self.panel["weights"] == EQUAL:
            sentences.append("The results use equal weights.")
        elif self.outcome == "did_not_help":
            sentences.append("Consider equal weights.")
        return " ".join(sentences)


def _combined(scores: PanelScores) -> float:
    return (scores["calibration"] or 0) * (scores["information"] or 0)
