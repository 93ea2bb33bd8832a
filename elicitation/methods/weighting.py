"""How the experts behind estimates are weighted."""

from dataclasses import dataclass

from likelypath.errors import InputError
from likelypath.text import quote

EQUAL, GLOBAL, ITEM = "equal", "global", "item"
WEIGHTS = {
    EQUAL: "equal weights",
    GLOBAL: "global performance weights",
    ITEM: "item performance weights",
}
# The usual level at which a calibration score rejects the quantiles as too often wrong.
POORLY_CALIBRATED = 0.05


@dataclass(frozen=True)
class Weighting:
    """The choices of Cooke's Classical Model.

    Args:
        weights: "equal", "global" or "item". Blank means global, or equal without seeds.
        cut_off: Experts whose calibration is below it get no weight. None finds the best.

    Assumptions:
        Performance on the seeds foretells performance on the other questions.

    Source:
        Cooke (1991). See docs/methods.md, "Estimates".

    Example:
        >>> Weighting().chosen(has_seeds=True), Weighting().chosen(has_seeds=False)
        ('global', 'equal')
    """

    weights: str = ""
    cut_off: float | None = 0

    def __post_init__(self) -> None:
        if self.weights and self.weights not in WEIGHTS:
            raise InputError(
                f"There are no {quote(self.weights)} weights. Use {', '.join(WEIGHTS)}."
            )
        if self.cut_off is not None and not 0 <= self.cut_off <= 1:
            raise InputError(
                f"The cut-off is {self.cut_off:g}. Give a calibration score from 0 to 1, or best."
            )

    def chosen(self, has_seeds: bool) -> str:
        return self.weights or (GLOBAL if has_seeds else EQUAL)

    def for_ratings(self) -> "Weighting":
        """Ratings can be weighted by performance even where the estimates are not."""
        return Weighting(GLOBAL, self.cut_off) if self.weights == EQUAL else self
