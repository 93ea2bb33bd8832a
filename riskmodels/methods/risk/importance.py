"""How much each basic event and each common cause matters to an outcome."""

import numpy as np

from elicitation.methods.records import finite
from riskmodels.methods.decision_diagram.arrays import beyond_rounding
from riskmodels.methods.expansion.effects import Effects
from riskmodels.methods.expansion.solving import Solved
from riskmodels.methods.risk.records import MEASURES, Importance
from surveys.methods.panel import Floats


class Ranking:
    """``evidence`` is its root, or None without any. ``values`` are those of all the roots.

    ``chances`` holds each event's probability given the evidence; for an initiator, its frequency,
    unless the evidence says that one has occurred.
    """

    def __init__(self, solved: Solved, values: Floats, evidence: int | None) -> None:
        self._solved, self._values = solved, values
        if evidence is None:
            ones, zeros = np.ones(len(solved.events)), np.zeros(len(solved.events))
            self._given, self._evidence = 1.0, Effects(ones, ones, zeros, zeros, solved.chances())
        else:
            self._given, self._evidence = values[evidence], solved.effects(evidence)
        self.is_yearly = solved.model.numbers.is_initiator.copy()
        self.is_yearly &= evidence is None or not solved.is_yearly[evidence]
        chances = self._evidence.together / self._given
        self.chances = np.where(self.is_yearly, chances, np.minimum(chances, 1))

    def without_outcome(self) -> dict[str, Importance]:
        return self._records(np.full((len(MEASURES) - 1, len(self.chances)), np.nan))

    def measures(self, joint: int, alone: int, rising: bool) -> dict[str, Importance]:
        """For an outcome's roots with the evidence and without it.

        ``rising`` says that no event can make the outcome less likely.
        """
        evidence, both = self._evidence, self._solved.effects(joint)
        together = self._values[joint]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            value = together / self._given
            if_so, if_not = both.if_so / evidence.if_so, both.if_not / evidence.if_not
            # Where the evidence does not turn on the event, the direct sums keep more digits.
            apart = evidence.difference == 0
            birnbaum = np.where(
                apart, both.difference / self._given, beyond_rounding(if_so, if_not)
            )
            removed = np.where(apart, both.removed / self._given, beyond_rounding(value, if_not))
            removed[np.isnan(birnbaum)] = np.nan
            if rising:
                birnbaum, removed = np.maximum(birnbaum, 0), np.maximum(removed, 0)
            posterior = np.minimum(both.together / together, 1)
            if not self._solved.model.mission.averaged:
                settled = _on_the_side(posterior, self.chances, birnbaum)
                posterior = np.where(self._solved.is_whole & ~self.is_yearly, settled, posterior)
            is_remainder = np.isnan(both.if_not)
            raw = np.where(is_remainder, if_so / value, _on_the_side(if_so / value, 1, birnbaum))
            rrw = _on_the_side(value / if_not, 1, removed)
            criticality = np.minimum(removed / value, 1)
        structural = self._solved.structural(alone)
        # The diagram knows nothing of the state that a folded event is never in.
        folded = np.isin(self._solved.events, list(self._solved.diagram.folded))
        never, always = folded & (self.chances == 0), folded & (self.chances > 0)
        birnbaum[folded] = structural[folded] = raw[never] = np.nan
        criticality[always] = rrw[always] = np.nan
        return self._records(np.array([birnbaum, structural, criticality, posterior, raw, rrw]))

    def _records(self, measures: Floats) -> dict[str, Importance]:
        probabilities = np.where(self.is_yearly, np.nan, self.chances).tolist()
        rows = zip(self._solved.events, probabilities, measures.T.tolist(), strict=True)
        return {
            name: Importance(
                probability=finite(probability),
                birnbaum=finite(birnbaum),
                structural=finite(structural),
                criticality=finite(criticality),
                posterior=finite(posterior),
                raw=finite(raw),
                rrw=finite(rrw),
            )
            for name, probability, (birnbaum, structural, criticality, posterior, raw, rrw) in rows
        }


def _on_the_side(measure: Floats, neutral: Floats | float, change: Floats) -> Floats:
    """Rounding must not put a measure on the other side of ``neutral`` from the change's sign."""
    change = np.nan_to_num(change)  # An event that the evidence settles changes nothing.
    measure = np.where(change >= 0, np.maximum(measure, neutral), measure)
    return np.where(change <= 0, np.minimum(measure, neutral), measure)
