"""Independent modules: gates whose events occur nowhere else, so that each can be solved alone."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from riskmodels.methods.decision_diagram.formulas import Gate

# The ``module`` of the block that lies in none.
OUTERMOST = 0


class Block(NamedTuple):
    """The gates of a module, without those of the modules within it. All are given as nodes.

    Any input that is not among ``gates`` is one of the block's variables: an event or a module.
    """

    module: int
    roots: list[int]
    gates: dict[int, Gate]


def find_modules(gates: Mapping[int, Gate]) -> set[int]:
    """The gates through which alone any other gate reaches what lies below them.

    Args:
        gates: By node, each after its inputs.

    Assumptions:
        Every gate below one of these is among them.

    Source:
        Dutuit and Rauzy (1996), "A linear-time algorithm to find modules of fault trees".

    Example:
        >>> from riskmodels.methods.decision_diagram.formulas import Gate
        >>> find_modules({4: Gate("and", (2, 4)), 5: Gate("and", (9, 6)), 6: Gate("xor", (10, 6))})
        {4, 6}
    """
    used = {pointer >> 1 for gate in gates.values() for pointer in gate.inputs}
    # When a depth-first walk first meets each node, last meets it, and has finished below it.
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    finished: dict[int, int] = {}
    waiting = [(node, False) for node in gates if node not in used]
    time = 0
    while waiting:
        node, is_leaving = waiting.pop()
        time += 1
        if is_leaving:
            finished[node] = time
            continue
        last[node] = time
        if node not in first:
            first[node] = time
            if node in gates:
                waiting.append((node, True))
                waiting += [(pointer >> 1, False) for pointer in gates[node].inputs]

    # From the bottom up, ``first`` and ``last`` come to cover all that is below a gate too.
    modules = set()
    for node, gate in gates.items():
        earliest = min([first[pointer >> 1] for pointer in gate.inputs])
        latest = max([last[pointer >> 1] for pointer in gate.inputs])
        if first[node] < earliest and latest < finished[node]:
            modules.add(node)
        first[node] = min(first[node], earliest)
        last[node] = max(last[node], latest)
    return modules


def split_into_blocks(gates: Mapping[int, Gate], roots: Sequence[int]) -> list[Block]:
    """The outermost block, and then one for each module, after the block that uses it.

    Args:
        gates: All that the roots need, by node, each after its inputs.
        roots: Pointers. One may lie within a module.

    Assumptions:
        Basic events are independent, and so then are the variables of a block.

    Source:
        Dutuit and Rauzy (1996), "A linear-time algorithm to find modules of fault trees".

    Example:
        >>> from riskmodels.methods.decision_diagram.formulas import Gate
        >>> gates = {4: Gate("and", (2, 4)), 5: Gate("and", (9, 6)), 6: Gate("xor", (10, 6))}
        >>> [(block.module, list(block.gates)) for block in split_into_blocks(gates, [12])]
        [(0, []), (6, [5, 6]), (4, [4])]
    """
    modules = find_modules(gates)
    within: dict[int, int] = {}
    home: dict[int, int] = {}
    for node in reversed(list(gates)):
        home[node] = node if node in modules else within.get(node, OUTERMOST)
        for pointer in gates[node].inputs:
            within[pointer >> 1] = home[node]
    nodes = dict.fromkeys(pointer >> 1 for pointer in roots if pointer >> 1)
    outermost = [node for node in nodes if within.get(node, OUTERMOST) == OUTERMOST]
    blocks = {OUTERMOST: Block(OUTERMOST, outermost, {})}
    for module in sorted(modules, reverse=True):
        blocks[module] = Block(module, [module], {})
    for node, gate in gates.items():
        blocks[home[node]].gates[node] = gate
    return list(blocks.values())
