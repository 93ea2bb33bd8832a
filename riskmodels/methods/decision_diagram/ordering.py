"""Variable orders to try. The order decides a diagram's size, and no one rule suits all trees.

Each is a depth-first walk, which keeps the events of an independent module together.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from riskmodels.methods.trees import BASIC, Tree


def variable_orders(tree: Tree, roots: Sequence[str]) -> Iterator[list[str]]:
    """Three orders of the basic events: larger inputs first, smaller first, and gates first.

    Args:
        tree: A fault tree or bow-tie.
        roots: The ids of the events that the diagram is for.

    Assumptions:
        They are rules of thumb, and all three may be poor. An order changes a diagram's size, not
        its probabilities.

    Source:
        Textbook depth-first walks. The choice of these three is Likelypath's own.

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> gates = Event("T", "and", ("a", "G")), Event("G", "or", ("b", "c"))
        >>> tree = Tree.of(*gates, *(Event(name, "basic") for name in "abc"))
        >>> list(variable_orders(tree, ["T"]))
        [['b', 'c', 'a'], ['a', 'b', 'c'], ['c', 'b', 'a']]
    """
    inputs = merge_gates(tree, roots)
    weight: dict[str, int] = {}
    for name in tree.below(roots):
        weight[name] = sum(weight[given] for given in tree.events[name].inputs) or 1
    arrangements: list[Callable[[list[str]], list[str]]] = [
        lambda names: sorted(names, key=lambda name: -weight[name]),
        lambda names: sorted(names, key=weight.__getitem__),
        lambda names: sorted(names, key=lambda name: name in inputs)[::-1],
    ]
    for arrange in arrangements:
        seen: dict[str, None] = {}
        waiting = list(reversed(roots))
        while waiting:
            name = waiting.pop()
            if name not in seen:
                seen[name] = None
                waiting += reversed(arrange(inputs.get(name, [])))
        yield [name for name in seen if tree.events[name].kind == BASIC]


def merge_gates(tree: Tree, roots: Sequence[str]) -> dict[str, list[str]]:
    """Each gate's inputs, with an AND that only feeds an AND opened up; and so for OR.

    Args:
        tree: A fault tree or bow-tie.
        roots: The ids of the events that the diagram is for.

    Assumptions:
        A gate that is opened up is gone from the result. Name it among the roots to keep it.

    Source:
        The textbook identity that AND and OR are associative.

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> gates = Event("T", "or", ("a", "G")), Event("G", "or", ("b", "c"))
        >>> tree = Tree.of(*gates, *(Event(name, "basic") for name in "abc"))
        >>> merge_gates(tree, ["T"])
        {'T': ['a', 'b', 'c']}
    """
    gates = [tree.events[name] for name in tree.below(roots) if tree.events[name].inputs]
    parents = Counter([*roots, *(name for gate in gates for name in gate.inputs)])
    inputs: dict[str, list[str]] = {}
    for gate in gates:
        inputs[gate.id] = []
        for name in gate.inputs:
            same = gate.kind in ("and", "or") and tree.events[name].kind == gate.kind
            if same and parents[name] == 1:
                inputs[gate.id] += inputs.pop(name)
            else:
                inputs[gate.id].append(name)
    return inputs
