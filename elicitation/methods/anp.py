"""The analytic network process (Saaty), as Hou and Zhao (2016) use it for probabilities."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from likelypath import limits
from likelypath.errors import InputError
from likelypath.text import listing, quote
from surveys.methods.pairwise import ACCEPTABLE, Priorities, local_priorities, unconnected
from surveys.methods.panel import Floats

GOAL = "goal"

_MOST_SQUARINGS = 80

# For each pair: the weighted sum of its ratios' logarithms, and the sum of the weights.
_PairSums = dict[tuple[str, str], tuple[float, float]]


@dataclass(frozen=True)
class Comparison:
    """With respect to ``control``, ``first`` outweighs ``second`` by ``ratio``.

    An element compared with itself is the only one of its cluster to influence the control.

    Args:
        control: An element, or "goal".
        first: One element.
        second: Another of the same cluster.
        ratio: Above 0. Saaty's scale runs from 1/9 to 9.
        weight: The expert's. Comparisons of one pair combine by their weighted geometric mean, and
            one of weight 0 is ignored.
        of_clusters: Marks a comparison of two clusters, whose control is a cluster or the goal.

    Assumptions:
        The judgement is a true ratio, so that the reverse comparison is its reciprocal.

    Source:
        Saaty's pairwise comparisons. See docs/methods.md, "Pairwise comparisons".

    Example:
        >>> from elicitation.methods.anp import run_anp
        >>> two_experts = [Comparison("goal", "valve", "hose", ratio) for ratio in (2, 8)]
        >>> round(run_anp(two_experts).priorities["valve"], 6)  # 4 to 1
        0.8
    """

    control: str
    first: str
    second: str
    ratio: float
    weight: float = 1
    of_clusters: bool = False


class Anchor(NamedTuple):
    """An event of known rate, to which priorities are scaled."""

    event: str
    rate: float


@dataclass(frozen=True)
class Matrix:
    """One set of comparisons. ``cluster`` is None where the clusters themselves are compared."""

    control: str
    cluster: str | None
    priorities: Priorities

    @property
    def is_consistent(self) -> bool:
        return self.priorities.consistency_ratio <= ACCEPTABLE


@dataclass(frozen=True)
class Synthesis:
    """The limit priorities, and the sets of comparisons that they come from."""

    priorities: dict[str, float]
    matrices: list[Matrix]


def run_anp(
    comparisons: Iterable[Comparison], clusters: Mapping[str, str] | None = None
) -> Synthesis:
    """The limit priorities, which sum to 1, and the sets of comparisons behind them.

    Args:
        comparisons: Every expert's. Those of one control and cluster must connect their elements.
        clusters: Each element's cluster; without it there is only one.

    Assumptions:
        Priorities are relative: they sum to 1 however rare the events are. Clusters that were not
        compared weigh equally. An inconsistent set is used all the same, so check ``matrices``.

    Source:
        Saaty's analytic network process, as Hou and Zhao (2016) use it in section 3.3. See
        docs/methods.md, "Pairwise comparisons".

    Example:
        >>> from elicitation.methods.anp import Comparison
        >>> found = run_anp([Comparison("goal", "leak", "spark", 3)])
        >>> {name: round(weight, 9) for name, weight in found.priorities.items()}
        {'leak': 0.75, 'spark': 0.25}
    """
    clusters = clusters or {}
    matrices = _local_matrices(comparisons, clusters)
    of_clusters = {m.control: m.priorities.weights for m in matrices if m.cluster is None}
    blocks = [
        (m.control, m.cluster, m.priorities.weights) for m in matrices if m.cluster is not None
    ]
    compared = {cluster for control, cluster, _ in blocks if control == GOAL}
    for cluster in of_clusters.get(GOAL, ()):
        members = [name for name, own in clusters.items() if own == cluster]
        if cluster not in compared and len(members) == 1:
            blocks.append((GOAL, cluster, {members[0]: 1.0}))
    if not blocks:
        raise InputError("No elements are compared, only clusters. Add comparisons of elements.")

    names = dict.fromkeys(name for control, _, weights in blocks for name in (*weights, control))
    limits.QUESTIONS.check(len(names))
    index = {name: position for position, name in enumerate(names)}
    supermatrix = np.zeros((len(index), len(index)))
    for control, cluster, weights in blocks:
        own = GOAL if control == GOAL else clusters.get(control, "")
        cluster_weights = of_clusters.get(own, {cluster: 1.0})
        if cluster not in cluster_weights:
            raise InputError(
                f"With respect to {quote(own)}, clusters are compared but {quote(cluster)} is not "
                "among them. Compare it too."
            )
        for name, weight in weights.items():
            supermatrix[index[name], index[control]] = weight * cluster_weights[cluster]
    supermatrix += np.diag(~supermatrix.any(axis=0))
    limit = _limit(supermatrix / supermatrix.sum(axis=0))
    final = limit[:, index[GOAL]] if GOAL in index else limit.mean(axis=1)
    return Synthesis({name: float(final[i]) for name, i in index.items() if name != GOAL}, matrices)


def _local_matrices(comparisons: Iterable[Comparison], clusters: Mapping[str, str]) -> list[Matrix]:
    """Experts combine by the weighted geometric mean of those who compared each pair."""
    sums: dict[tuple[str, str | None], _PairSums] = defaultdict(dict)
    for c in comparisons:
        if c.weight > 0:
            if not 0 < c.ratio < math.inf:
                raise InputError(
                    f"The ratio of {quote(c.first)} to {quote(c.second)} is {c.ratio:g}. Give one "
                    "above 0."
                )
            pairs = sums[c.control, None if c.of_clusters else clusters.get(c.first, "")]
            pair, sign = (c.first, c.second), 1
            if (c.second, c.first) in pairs:
                pair, sign = (c.second, c.first), -1
            logs, weight = pairs.get(pair, (0, 0))
            pairs[pair] = logs + sign * c.weight * math.log(c.ratio), weight + c.weight
    matrices = []
    for (control, cluster), pairs in sums.items():
        ratios = {pair: math.exp(logs / weight) for pair, (logs, weight) in pairs.items()}
        limits.QUESTIONS.check(len({name for pair in ratios for name in pair}))
        if apart := unconnected(ratios):
            first, _ = next(iter(ratios))
            raise InputError(
                f"With respect to {quote(control)}, no comparison connects "
                f"{listing(list(map(quote, apart)))} to {quote(first)}. "
                "Add one, or put them in different clusters."
            )
        matrices.append(Matrix(control, cluster, local_priorities(ratios)))
    return matrices


def _limit(supermatrix: Floats) -> Floats:
    """The powers' limit, averaged over a period, which standing still half the time removes."""
    power = (supermatrix + np.eye(len(supermatrix))) / 2
    for _ in range(_MOST_SQUARINGS):
        previous, power = power, power @ power
        power /= power.sum(axis=0)
        if np.abs(power - previous).max() < 1e-15:
            break
    # What is left of an element that only passes its weight on is rounding.
    return np.where(power < 1e-25, 0, power)


def priorities_as_rates(
    priorities: Mapping[str, float], anchor: tuple[str, float] | None = None
) -> dict[str, float]:
    """Priorities scaled so that the ``anchor`` event has its known rate, or else as they are.

    An element that only passes its weight on, such as a criterion, has no rate.

    Args:
        priorities: By element, as ``run_anp`` gives them.
        anchor: An event and its known rate, above 0 and up to 1. No scaled rate may exceed 1.

    Assumptions:
        The priorities are in the same ratios as the rates, and any error in the anchor passes to
        them all. Without an anchor they only rank events, and are no probabilities.

    Source:
        Hou and Zhao (2016) use priorities as they are; the anchor is Likelypath's own. See
        docs/methods.md, "Pairwise comparisons".

    Example:
        >>> priorities_as_rates({"valve": 0.75, "hose": 0.25}, anchor=("hose", 0.002))
        {'valve': 0.006, 'hose': 0.002}
    """
    rates = {name: weight for name, weight in priorities.items() if weight > 0}
    if anchor is None:
        return rates
    event, known = anchor
    if event not in rates:
        raise InputError(
            f"The event of known rate, {quote(event)}, has no priority. Choose another."
        )
    if not 0 < known <= 1:
        raise InputError(f"The known rate is {known:g}. Give one above 0 and up to 1.")
    rates = {name: weight / rates[event] * known for name, weight in rates.items()}
    if above := [quote(name) for name, rate in rates.items() if rate > 1]:
        raise InputError(f"Scaled so, {listing(above)} would exceed 1. Check the known rate.")
    return rates
