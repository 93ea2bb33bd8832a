"""The linear opinion pool, as Fan et al. (2022) use it."""

import numpy as np
from numpy.typing import NDArray

from elicitation.methods.pooling.method import PoolingMethod, Tallies, TermCells
from surveys.methods.panel import Floats
from surveys.methods.scales import Scale


class LinearPool(PoolingMethod):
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
