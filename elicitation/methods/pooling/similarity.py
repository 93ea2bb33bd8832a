"""The similarity aggregation method (Hsu and Chen, 1996)."""

import numpy as np
from numpy.typing import NDArray

from elicitation.methods.pooling.method import PoolingMethod, Tallies, TermCells
from elicitation.methods.trapezoids import similarities
from surveys.methods.panel import Floats
from surveys.methods.scales import Scale


class SimilarityAggregation(PoolingMethod):
    name = "sam"
    label = "Similarity aggregation"
    summary = "also weighs each expert by agreement with the others"
    uses_beta = True

    def shares(self, tallies: Tallies, scale: Scale, beta: float) -> Floats:
        counts = tallies.counts
        # Less 1 for each expert's likeness to themselves. The mean's divisor cancels below.
        agreement = counts * np.maximum(counts @ similarities(scale) - 1, 0)
        agreement = np.where(agreement.any(axis=-1, keepdims=True), agreement, counts)
        relative = agreement / agreement.sum(axis=-1, keepdims=True)
        return beta * tallies.weights + (1 - beta) * relative

    def has_say(self, scores: Floats, beta: float) -> NDArray[np.bool_]:
        """Agreement counts without a score."""
        return (scores > 0) | (beta < 1)

    def expert_share(
        self, weight: float, term_weight: float, term_share: float, term_experts: int, beta: float
    ) -> float:
        """Those who chose one term agree equally with the rest."""
        return beta * weight + (term_share - beta * term_weight) / term_experts

    def describe(self, beta: float) -> str:
        return (
            "Opinions are pooled by similarity aggregation. Each has the share β W + (1 − β) RA, "
            f"with β = {beta:g}. RA is their mean similarity to the other respondents, as a "
            "share of all such means; similarity is 1 less the mean distance between two "
            "trapezoids' corners."
        )

    def formula(self, cells: TermCells) -> str:
        weight = f"{cells.score}/SUM({cells.scores})"
        agreed = f"SUM({cells.agreements})"
        relative = f"IF({agreed}>0,{cells.agreement}/{agreed},{cells.count}/SUM({cells.counts}))"
        return f"{cells.beta}*{weight}+(1-{cells.beta})*{relative}"

    def caption(self, beta: float) -> str:
        return f"similarity, β = {beta:g}"
