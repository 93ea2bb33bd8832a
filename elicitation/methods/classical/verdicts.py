"""Saying in plain words whether weighting by performance helped a panel."""

from dataclasses import dataclass

from elicitation.methods.classical.cautions import ENOUGH_SEEDS
from elicitation.methods.classical.results import CrossValidation, Outcome, PanelScores
from elicitation.methods.weighting import EQUAL, POORLY_CALIBRATED, WEIGHTS
from likelypath.text import counted, scientific

# A ratio of scores nearer to 1 than this is called no clear difference.
_CLEARLY = 1.1
# A few test seeds punish a miss so lightly that narrow ranges can win by missing. So a gain that
# leaves less than this share of the calibration does not count as help.
_CALIBRATION_KEPT = 0.5
_TRADE = "weighting by performance made this panel's ranges narrower, but much less reliable"
_HEADLINES = {
    "helped": "weighting by performance helped this panel",
    "did_not_help": "weighting by performance did not help this panel",
    "unclear": "weighting by performance made no clear difference to this panel",
}


@dataclass(frozen=True)
class Verdict:
    """``untested`` says why there is no ``validation``, if there is none."""

    seeds: int
    experts: int
    panel: PanelScores
    validation: CrossValidation | None
    untested: str

    @property
    def outcome(self) -> Outcome:
        """Scores on the seeds that gave the weights flatter them, so they have no say here."""
        found = self.validation
        if found is None or self.experts < 2 or not found["performance"] or not found["equal"]:
            return "untested"
        ours, theirs = found["performance"]["combined"], found["equal"]["combined"]
        failed = found["lost"] + found["without_panel"]
        if ours > _CLEARLY * theirs and found["won"] > failed:
            return "unclear" if self._is_a_trade else "helped"
        if theirs > _CLEARLY * ours and found["lost"] > found["won"]:
            return "did_not_help"
        return "unclear"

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
        return (
            f"The panel is poorly calibrated ({scientific(calibration, 2)}, below "
            f"{POORLY_CALIBRATED}): the seeds' true values do not fall where its quantiles say, "
            "so treat its estimates with care."
        )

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
        sentences = [
            f"Taken from {counted(found['training_seeds'], 'seed')} and tested on the other "
            f"{found['test_seeds']}, {WEIGHTS[found['weights']]} did better than equal weights in "
            f"{found['won']:,} of {splits}, and worse in {found['lost']:,}."
        ]
        if found["without_panel"]:
            sentences.append(f"In {found['without_panel']:,} they gave no estimate.")
        ratios = found["combined_ratio"], found["calibration_ratio"], found["information_ratio"]
        if None not in ratios:
            combined, calibration, information = (scientific(ratio or 0) for ratio in ratios)
            sentences.append(
                f"On average they scored {combined} times as much (calibration ×{calibration}, "
                f"information ×{information})."
            )
        if self.panel["weights"] == EQUAL:
            sentences.append("The results use equal weights.")
        elif self.outcome == "did_not_help":
            sentences.append("Consider equal weights.")
        return " ".join(sentences)
