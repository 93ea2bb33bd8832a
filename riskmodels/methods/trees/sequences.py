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
