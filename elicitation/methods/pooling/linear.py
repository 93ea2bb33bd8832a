"""The linear opinion pool, as Fan et al. (2022) use it."""

import numpy as np
from numpy.typing import NDArray

from elicitation.methods.pooling.method import PoolingMethod, Tallies, TermCells
from surveys.methods.panel import Floats
from surveys.methods.scales import Scale


class LinearPool(PoolingMethod):
    """The weighted mean of the opinions: a term's share is its experts' share of the scores.

    ``Method("pool")`` chooses it.

    Assumptions:
        The scores measure how far to trust each expert. A divided panel is averaged into an opinion
        that perhaps nobody holds.

    Source:
        The linear opinion pool, as in Fan et al. (2022), Eq. 2 and 3.

    Example:
        >>> import numpy as np
        >>> from elicitation.methods.pooling.method import Tallies
        >>> from surveys.methods.scales import SEVEN_POINT
        >>> counts = np.array([0, 1, 0, 0, 0, 1, 0.0])  # one Low, one High
        >>> tallies = Tallies(counts, scores=np.array([0, 3, 0, 0, 0, 1, 0.0]))
        >>> LinearPool().shares(tallies, SEVEN_POINT, beta=0.5).tolist()
        [0.0, 0.75, 0.0, 0.0, 0.0, 0.25, 0.0]
    """

    name = "pool"
    label = "Linear pool"
    summary = "the weighted mean of the opinions"
    uses_counts = False

    def shares(self, tallies: Tallies, scale: Scale, beta: float) -> Floats:
        return tallies.weights

    def has_say(self, scores: Floats, beta: float) -> NDArray[np.bool_]:
        return scores > 0

    def expert_share(
        self, weight: float, term_weight: float, term_share: float, term_experts: int, beta: float
    ) -> float:
        return weight

    def describe(self, beta: float) -> str:
        return (
            "The pooled trapezoid is the weighted mean of the opinions (the linear opinion pool)."
        )

    def formula(self, cells: TermCells) -> str:
        return f"{cells.score}/SUM({cells.scores})"
