"""How many experts a questionnaire needs."""

import math
from statistics import NormalDist


def sample_size(population: int, margin: float, confidence: float, proportion: float) -> int:
    """Cochran's formula with the finite-population correction. It assumes random sampling.

    The example of Fan et al. (2022):

    >>> sample_size(500, margin=0.05, confidence=0.9, proportion=0.9)
    82
    """
    z = NormalDist().inv_cdf((1 + confidence) / 2)
    unlimited = z**2 * proportion * (1 - proportion) / margin**2
    return min(math.ceil(unlimited * population / (unlimited + population - 1)), population)
