"""Variable orders to try. The order decides a diagram's size, and no one rule suits all trees."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from riskmodels.methods.decision_diagram.modules import Block

Rule = Callable[[Block], list[int]]

# The rules that choose again after each step are quadratic. These keep them quick.
_MOST_RECONSIDERED = 64
_MOST_WEIGHINGS = 200_000


def largest_first(block: Block) -> list[int]:
    """A block's variables, by a depth-first walk that takes a gate's largest input first.

    Args:
        block: From ``split_into_blocks``.

    Assumptions:
        It is a rule of thumb. An order changes a diagram's size, not its probabilities.

    Source:
        A textbook depth-first walk.

    Example:
        >>> from riskmodels.methods.decision_diagram.formulas import Gate
        >>> from riskmodels.methods.decision_diagram.modules import Block
        >>> largest_first(Block(5, [5], {4: Gate("and", (4, 6)), 5: Gate("and", (2, 9))}))
        [2, 3, 1]
    """
    sizes: dict[int, int] = {}
    for node, inputs in _inputs(block).items():
        sizes[node] = sum(sizes.get(given, 1) for given in inputs)
    return _walk(block, lambda inputs: sorted(inputs, key=lambda node: -sizes.get(node, 1)))


def gates_first(block: Block) -> list[int]:
    """A block's variables, by a depth-first walk that takes gates first, from last to first.

    Args:
        block: From ``split_into_blocks``.

    Assumptions:
        It is a rule of thumb. An order changes a diagram's size, not its probabilities.

    Source:
        A textbook depth-first walk.

    Example:
        >>> from riskmodels.methods.decision_diagram.formulas import Gate
        >>> from riskmodels.methods.decision_diagram.modules import Block
        >>> gates_first(Block(5, [5], {4: Gate("and", (4, 6)), 5: Gate("and", (2, 9))}))
        [3, 2, 1]
    """
    return _walk(block, lambda inputs: sorted(inputs, key=lambda node: node in block.gates)[::-1])


def fewest_new_first(block: Block) -> list[int]:
    """A block's variables, by a walk that next takes the input with fewest variables left to place.

    Args:
        block: From ``split_into_blocks``.

    Assumptions:
        It is a rule of thumb. An order changes a diagram's size, not its probabilities.

    Source:
        Likelypath's own variant of the depth-first walk.

    Example:
        >>> from riskmodels.methods.decision_diagram.formulas import Gate
        >>> from riskmodels.methods.decision_diagram.modules import Block
        >>> fewest_new_first(Block(5, [5], {4: Gate("and", (4, 6)), 5: Gate("and", (9, 2))}))
        [1, 2, 3]
    """
    inputs = _inputs(block)
    # Sets of variables are the bits of an integer.
    below = {node: 1 << bit for bit, node in enumerate(_walk(block, list))}
    uses: dict[int, int] = defaultdict(int)
    for node, given_nodes in inputs.items():
        below[node] = 0
        for given in given_nodes:
            below[node] |= below[given]
            uses[given] += 1
    unplaced = -1

    def cost(node: int) -> tuple[int, int]:
        return (below[node] & unplaced).bit_count(), -uses[node]

    seen: dict[int, None] = {}
    waiting = [[root] for root in reversed(block.roots)]
    while waiting:
        choices = waiting.pop()
        node = min(choices[:_MOST_RECONSIDERED], key=cost)
        choices.remove(node)
        if choices:
            waiting.append(choices)
        if node in seen:
            continue
        seen[node] = None
        if node in inputs:
            waiting.append(list(inputs[node]))
        else:
            unplaced ^= below[node]
    return [node for node in seen if node not in inputs]


def heaviest_first(block: Block) -> list[int]:
    """A block's variables, each the one that gets most weight once those before it are taken out.

    A root has a weight of 1, and each gate shares its weight equally among its inputs.

    Args:
        block: From ``split_into_blocks``.

    Assumptions:
        It is a rule of thumb. An order changes a diagram's size, not its probabilities. In a large
        block, several variables are placed after each weighing.

    Source:
        The dynamic weight assignment of Minato, Ishiura and Yajima (1990), "Shared binary decision
        diagram with attributed edges for efficient Boolean function manipulation".

    Example:
        >>> from riskmodels.methods.decision_diagram.formulas import Gate
        >>> from riskmodels.methods.decision_diagram.modules import Block
        >>> heaviest_first(Block(5, [5], {4: Gate("and", (4, 6)), 5: Gate("and", (9, 2))}))
        [1, 2, 3]
    """
    inputs = _inputs(block)
    unplaced = dict.fromkeys(_walk(block, list))
    at_once = 1 + len(unplaced) * sum(map(len, inputs.values())) // _MOST_WEIGHINGS
    order: list[int] = []
    while unplaced:
        left: dict[int, list[int]] = {}
        for node, given_nodes in inputs.items():
            if kept := [given for given in given_nodes if given in unplaced or given in left]:
                left[node] = kept
        inputs = left
        weights = defaultdict(float, dict.fromkeys(block.roots, 1.0))
        for node in reversed(inputs):
            share = weights[node] / len(inputs[node])
            for given in inputs[node]:
                weights[given] += share
        weighed = [node for node in weights if node in unplaced]
        for node in sorted(weighed, key=weights.__getitem__, reverse=True)[:at_once]:
            order.append(node)
            del unplaced[node]
    return order


RULES: tuple[Rule, ...] = (largest_first, heaviest_first, fewest_new_first, gates_first)


def _inputs(block: Block) -> dict[int, list[int]]:
    return {node: [pointer >> 1 for pointer in gate.inputs] for node, gate in block.gates.items()}


def _walk(block: Block, arrange: Callable[[Iterable[int]], list[int]]) -> list[int]:
    seen: dict[int, None] = {}
    waiting = list(reversed(block.roots))
    while waiting:
        node = waiting.pop()
        if node not in seen:
            seen[node] = None
            if node in block.gates:
                waiting += reversed(arrange(pointer >> 1 for pointer in block.gates[node].inputs))
    return [node for node in seen if node not in block.gates]
