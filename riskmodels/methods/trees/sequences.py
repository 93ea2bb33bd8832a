"""What can follow a bow-tie's top event without leading to any of its consequences."""

from collections.abc import Mapping
from dataclasses import dataclass

from riskmodels.methods.decision_diagram.building import Conjunction, joint_probabilities
from riskmodels.methods.trees import CONSEQUENCE, Tree

# Barriers in no order can leave very many gaps. Those past this are not counted.
_MOST_GAPS = 1_000


@dataclass(frozen=True)
class Gaps:
    """Their summed ``probability``, and the likeliest in words."""

    probability: float = 0.0
    likeliest: str = ""


def find_gaps(tree: Tree, probabilities: Mapping[str, float]) -> Gaps:
    """The probability that the top event occurs and no consequence follows, and the likeliest way.

    Args:
        tree: A bow-tie. A tree without consequences has no gaps.
        probabilities: Each basic event's, by id.

    Assumptions:
        Basic events are independent. Only the first 1,000 gaps are counted, so past that the
        probability is too low.

    Source:
        Likelypath's own. See docs/methods.md, "Tolerability".

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> leak, spark = Event("leak", "or", ("hose",)), Event("spark", "basic", probability=0.2)
        >>> fire = Event("fire", "consequence", ("leak", "spark"))
        >>> tree = Tree.of(leak, Event("hose", "basic", probability=0.1), spark, fire)
        >>> gaps = find_gaps(tree, {"hose": 0.1, "spark": 0.2})
        >>> round(gaps.probability, 6), gaps.likeliest
        (0.08, 'leak; no spark')
    """
    gaps = _uncovered(tree)
    if not gaps:
        return Gaps()
    chances = dict(zip(gaps, joint_probabilities(tree, probabilities, gaps), strict=True))
    steps = (
        tree.events[name].name if occurs else f"no {tree.events[name].name}"
        for name, occurs in max(chances, key=chances.__getitem__)
    )
    return Gaps(sum(chances.values()), "; ".join(steps))


def _uncovered(tree: Tree) -> list[Conjunction]:
    """Disjoint states of the barriers, after the top event, that fit no consequence."""
    sequences = [dict(event.sequence) for event in tree.of_kind(CONSEQUENCE)]
    gaps: list[Conjunction] = []
    waiting: list[Conjunction] = [((tree.top, True),)] if sequences else []
    while waiting and len(gaps) < _MOST_GAPS:
        state = waiting.pop()
        known = dict(state)
        fitting = [s for s in sequences if all(s.get(n, occurs) == occurs for n, occurs in state)]
        undecided = [[name for name in sequence if name not in known] for sequence in fitting]
        if not fitting:
            gaps.append(state)
        elif all(undecided):
            barrier = min(undecided, key=len)[0]
            waiting += [(*state, (barrier, occurs)) for occurs in (True, False)]
    return gaps
