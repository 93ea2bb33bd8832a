"""Carrying uncertain data through a model, by sampling."""

from collections.abc import Iterator

import numpy as np

from likelypath import limits
from likelypath.errors import InputError
from riskmodels.methods.drawn import DrawnRates
from riskmodels.methods.expansion.solving import Solved
from riskmodels.methods.risk.records import Spread
from riskmodels.methods.values.draws import Draws
from surveys.methods.panel import Floats

SAMPLES = 10_000

_BATCH = 2_000
_CELLS = 4_000_000


def batches(solved: Solved, samples: int, seed: int, most: int = _BATCH) -> Iterator[Draws]:
    """The draws of ``samples`` samples, a few at a time.

    Args:
        solved: The model, whose size sets that of a batch.
        samples: How many, from 1.
        seed: Fixes them. It is 0 or more.
        most: The most in a batch.

    Assumptions:
        Samples are independent, with no stratification.

    Source:
        Plain Monte Carlo. See docs/methods.md, "Uncertain data".

    Example:
        >>> from riskmodels.methods.expansion.solving import Prepared
        >>> from riskmodels.methods.trees import Event, Tree
        >>> tree = Tree.of(Event("T", "or", ("a",)), Event("a", "basic", probability=0.1))
        >>> [draws.count for draws in batches(Prepared(tree).solve([((1, ()),)]), 2500, seed=0)]
        [2000, 500]
    """
    if samples < 1 or seed < 0:
        raise InputError("Give 1 or more samples, and a seed of 0 or more.")
    limits.SAMPLES.check(samples)
    step = max(1, min(most, _BATCH, _CELLS // max(len(solved.events), 1)))
    for batch, start in enumerate(range(0, samples, step)):
        yield Draws(min(step, samples - start), seed, batch)


def sample_roots(
    solved: Solved, roots: list[int], samples: int, seed: int, drawn: DrawnRates | None = None
) -> Floats:
    """Root by sample: their values as the uncertain data vary.

    Args:
        solved: The model.
        roots: Positions among its roots.
        samples: How many, from 1.
        seed: Fixes them.
        drawn: The rates that have distributions, which vary too.

    Assumptions:
        Each parameter, question and group is drawn once, for all the events that share it. The
        rest are independent. A probability stops at 1.

    Source:
        Plain Monte Carlo. See docs/methods.md, "Uncertain data".

    Example:
        >>> from riskmodels.methods.expansion.logic import terms_of
        >>> from riskmodels.methods.expansion.solving import Prepared
        >>> from riskmodels.methods.trees import Event, Tree
        >>> a = Event("a", "basic", probability=0.001, error_factor=3)
        >>> solved = Prepared(Tree.of(Event("T", "or", ("a",)), a)).solve([terms_of(("T", True))])
        >>> round(float(sample_roots(solved, [0], 10_000, seed=0).mean()), 4)
        0.001
    """
    parts = []
    keys = solved.model.numbers.keys
    for draws in batches(solved, samples, seed):
        numbers = np.repeat(solved.base[:, None], draws.count, axis=1)
        if drawn and drawn.questions:
            sample = dict(zip(drawn.questions, drawn.sample(draws), strict=True))
            for row, name in enumerate(solved.events):
                if keys.get(name) in sample:
                    numbers[row] = sample[keys[name]]
        parts.append(solved.evaluate(numbers, draws)[roots])
    return np.hstack(parts)


def spread_of(samples: Floats) -> Spread:
    """The mean, the median and the 90% interval.

    Example:
        >>> import numpy as np
        >>> spread_of(np.arange(101.0))
        {'mean': 50.0, 'low': 5.0, 'median': 50.0, 'high': 95.0}
    """
    low, median, high = np.percentile(samples, [5, 50, 95]).tolist()
    return Spread(mean=float(samples.mean()), low=low, median=median, high=high)
