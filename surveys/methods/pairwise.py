"""Pairwise comparisons on Saaty's scale: priorities and consistency."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

ACCEPTABLE = 0.1
EQUAL_CODE = 9

# Codes 1 to 17 run from "the first, 9 times" through "equal" to "the second, 9 times".
RATIOS = (*range(9, 0, -1), *(1 / times for times in range(2, 10)))
# Saaty's mean consistency index of random matrices, from 3 elements up.
_RANDOM_INDEX = (0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49, 1.51, 1.54, 1.56, 1.57, 1.59)

# How many times the first of each pair outweighs the second.
Ratios = Mapping[tuple[str, str], float]


@dataclass(frozen=True)
class Priorities:
    weights: dict[str, float]
    consistency_ratio: float


def unconnected(ratios: Ratios) -> list[str]:
    """The elements that no chain of comparisons ties to the first.

    Args:
        ratios: The comparisons, by pair. Only the pairs are read.

    Assumptions:
        An element that is in no pair is unknown here, and so is not reported.

    Source:
        A textbook search of a graph. See docs/methods.md, "Pairwise comparisons".

    Example:
        >>> unconnected({("a", "b"): 2, ("c", "d"): 3})
        ['c', 'd']
    """
    neighbours: dict[str, set[str]] = {}
    for first, second in ratios:
        neighbours.setdefault(first, set()).add(second)
        neighbours.setdefault(second, set()).add(first)
    waiting = list(neighbours)[:1]
    while waiting:
        waiting += neighbours.pop(waiting.pop(), ())
    return list(neighbours)


def local_priorities(ratios: Ratios) -> Priorities:
    """The principal eigenvector, by Harker's method where comparisons are missing.

    Args:
        ratios: How many times the first of each pair outweighs the second; each above 0.

    Returns:
        Weights that sum to 1, and the consistency ratio, which is 0 for fewer than three elements.

    Assumptions:
        The comparisons must connect all their elements. The random index is that of a complete
        matrix, of at most 15 elements, so missing comparisons flatter the ratio: a mere chain
        always has 0.

    Source:
        Saaty's eigenvector method, and Harker (1987), "Alternative modes of questioning in the
        analytic hierarchy process".

    Example:
        >>> found = local_priorities({("a", "b"): 2, ("b", "c"): 2})
        >>> [round(7 * weight) for weight in found.weights.values()], found.consistency_ratio
        ([4, 2, 1], 0.0)
    """
    index = {name: i for i, name in enumerate(dict.fromkeys(n for pair in ratios for n in pair))}
    size = len(index)
    matrix = np.zeros((size, size))
    for (first, second), ratio in ratios.items():
        if first != second:
            matrix[index[first], index[second]] = ratio
            matrix[index[second], index[first]] = 1 / ratio
    matrix += np.diag((matrix == 0).sum(axis=1))
    values, vectors = np.linalg.eig(matrix)
    principal = values.real.argmax()
    vector = np.abs(vectors[:, principal].real)
    ratio = 0.0
    excess = float(values.real[principal]) - size
    if size > 2 and excess > 1e-9:
        ratio = excess / (size - 1) / _RANDOM_INDEX[min(size - 3, len(_RANDOM_INDEX) - 1)]
    return Priorities(dict(zip(index, (vector / vector.sum()).tolist(), strict=True)), ratio)


def contradiction(ratios: Ratios) -> tuple[str, ...]:
    """Where the consistency ratio is too high, the three elements that fit each other worst.

    Args:
        ratios: How many times the first of each pair outweighs the second; each above 0.

    Returns:
        The three whose ratios, multiplied round their triangle, are furthest from 1; or every
        element, if no three were all compared. It is empty up to a consistency ratio of 0.1, and
        where the comparisons do not connect.

    Assumptions:
        It cannot tell which of the three comparisons is the mistaken one.

    Source:
        The threshold is Saaty's; naming a triangle is Likelypath's own. See docs/methods.md,
        "Pairwise comparisons".

    Example:
        >>> sorted(contradiction({("a", "b"): 3, ("b", "c"): 3, ("c", "a"): 3, ("a", "d"): 2}))
        ['a', 'b', 'c']
    """
    if len(ratios) < 3 or unconnected(ratios):
        return ()
    priorities = local_priorities(ratios)
    if priorities.consistency_ratio <= ACCEPTABLE:
        return ()
    logs: dict[str, dict[str, float]] = {name: {} for name in priorities.weights}
    for (first, second), ratio in ratios.items():
        logs[first][second], logs[second][first] = math.log(ratio), -math.log(ratio)
    triads = {
        (a, b, c): abs(logs[a][b] + logs[b][c] + logs[c][a])
        for a in logs
        for b, c in combinations(logs[a], 2)
        if c in logs[b]
    }
    return max(triads, key=triads.__getitem__, default=tuple(logs))
