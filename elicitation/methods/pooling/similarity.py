"""The similarity aggregation method (Hsu and Chen, 1996)."""

import numpy as np
from numpy.typing import NDArray

from elicitation.methods.pooling.method import PoolingMethod, Tallies, TermCells
from elicitation.methods.trapezoids import similarities
from surveys.methods.panel import Floats
from surveys.methods.scales import Scale


class SimilarityAggregation(PoolingMethod):
    """Pooling that weighs each expert by agreement with the others, as well as by score.

    An expert's share is β times their weight, plus 1 − β times their relative agreement.
    ``Method("sam", beta)`` chooses it, and β = 1 gives the linear pool.

    Assumptions:
        Agreement is a sign of being right. A lone expert who knows better is marked down, and
        experts who share a mistake are marked up. Below β = 1, a score of 0 silences nobody.

    Source:
        Hsu and Chen (1996), "Aggregation of fuzzy opinions under group decision making". For the
        measure of similarity used here, see docs/methods.md, "Pooling".

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.pooling.method import Tallies
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> counts = np.array([0, 2, 0, 0, 0, 1, 0.0])  # two Low, one High; equal scores
        >>> shares = SimilarityAggregation().shares(Tallies(counts, counts), SEVEN_POINT, beta=0.5)
        >>> shares.round(3).tolist()  # High gets less than its third
        [0.0, 0.722, 0.0, 0.0, 0.0, 0.278, 0.0]
    """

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
