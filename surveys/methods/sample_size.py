"""How many experts a questionnaire needs."""

import math
from statistics import NormalDist


def sample_size(population: int, margin: float, confidence: float, proportion: float) -> int:
    """How many responses estimate a proportion to within a margin.

    Args:
        population: How many experts there are, from 1.
        margin: Half the width of the interval, as a proportion above 0.
        confidence: The interval's two-sided level, between 0 and 1.
        proportion: The expected proportion, between 0 and 1. One half needs the most responses.

    Assumptions:
        The sample is random, which an expert panel seldom is. The margin is a proportion's, and
        says nothing of a rate's interval.

    Source:
        Cochran's formula with the finite-population correction. The example is that of Fan
        et al. (2022), section 2.5.

    Example:
        >>> sample_size(500, margin=0.05, confidence=0.9, proportion=0.9)
        82
    """
    z = NormalDist().inv_cdf((1 + confidence) / 2)
    unlimited = z**2 * proportion * (1 - proportion) / margin**2
    return min(math.ceil(unlimited * population / (unlimited + population - 1)), population)
