"""A tree's logic as a graph in which constants are folded and equal gates are one.

A pointer is twice a node's number, plus 1 for its negation. So there is no NOT, and an OR is the
negated AND of its negated inputs: each rule for an AND is also the rule for an OR.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from riskmodels.methods.trees import BASIC, HOUSE, Event, Literal, Tree

TRUE, FALSE = 0, 1
AND, XOR, AT_LEAST = "and", "xor", "atleast"

Conjunction = tuple[Literal, ...]


class Gate(NamedTuple):
    kind: str
    inputs: tuple[int, ...]
    at_least: int = 0


class Formulas:
    """Node 0 is the constant, nodes 1 to ``event_count`` are basic events, and the rest are gates.

    A gate has a higher number than its inputs. Gates are only ever added, so pointers stay valid.
    """

    def __init__(self, event_count: int) -> None:
        self.event_count = event_count
        self.gates: dict[int, Gate] = {}
        self._nodes: dict[Gate, int] = {}

    def all_of(self, inputs: Iterable[int]) -> int:
        distinct = dict.fromkeys(inputs)
        distinct.pop(TRUE, None)
        if FALSE in distinct or any(pointer ^ 1 in distinct for pointer in distinct):
            return FALSE
        if len(distinct) <= 1:
            return next(iter(distinct), TRUE)
        return self._add(Gate(AND, tuple(distinct)))

    def any_of(self, inputs: Iterable[int]) -> int:
        return self.all_of([pointer ^ 1 for pointer in inputs]) ^ 1

    def odd_of(self, inputs: Sequence[int]) -> int:
        negated = sum(pointer & 1 for pointer in inputs) % 2
        counts = Counter(pointer & ~1 for pointer in inputs)
        negated ^= counts.pop(TRUE, 0) % 2
        left = tuple(pointer for pointer, count in counts.items() if count % 2)
        if len(left) <= 1:
            return next(iter(left), FALSE) ^ negated
        return self._add(Gate(XOR, left)) ^ negated

    def at_least(self, needed: int, inputs: Sequence[int]) -> int:
        """An input that is listed twice counts twice."""
        needed -= inputs.count(TRUE)
        left = tuple(pointer for pointer in inputs if pointer not in (TRUE, FALSE))
        if needed <= 0:
            return TRUE
        if needed > len(left):
            return FALSE
        if needed == 1:
            return self.any_of(left)
        if needed == len(left):
            return self.all_of(left)
        return self._add(Gate(AT_LEAST, left, needed))

    def like(self, gate: Gate, inputs: Sequence[int]) -> int:
        """The same kind of gate, with other inputs."""
        if gate.kind == AND:
            return self.all_of(inputs)
        if gate.kind == XOR:
            return self.odd_of(inputs)
        return self.at_least(gate.at_least, inputs)

    def below(self, roots: Iterable[int]) -> dict[int, Gate]:
        """The gates that these pointers need, by node, each after its inputs."""
        reached: set[int] = set()
        waiting = list(roots)
        while waiting:
            node = waiting.pop() >> 1
            if node > self.event_count and node not in reached:
                reached.add(node)
                waiting += self.gates[node].inputs
        return {node: self.gates[node] for node in sorted(reached)}

    def _add(self, gate: Gate) -> int:
        """The inputs keep the order in which they were first written, which guides the ordering."""
        key = Gate(gate.kind, tuple(sorted(gate.inputs)), gate.at_least)
        if key not in self._nodes:
            node = self.event_count + 1 + len(self.gates)
            self._nodes[key] = node
            self.gates[node] = gate
        return 2 * self._nodes[key]


def read_formulas(
    tree: Tree, conjunctions: Sequence[Conjunction], constants: Mapping[str, bool]
) -> tuple[Formulas, list[int]]:
    """The formulas of some conjunctions, and the pointer of each.

    Args:
        tree: Its basic events become the nodes from 1 on, in its order.
        conjunctions: Each holds pairs of an event's id and whether it occurs.
        constants: Basic events to read as certain or impossible, like house events.

    Assumptions:
        The gates are OR, AND, at-least, NOT and XOR. Two gates are found to be equal only if they
        are of one kind and their inputs are.

    Source:
        The textbook identities of Boolean algebra.

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> a, b = Event("a", "basic"), Event("b", "basic")
        >>> tree = Tree.of(Event("T", "and", ("a", "b")), a, b)
        >>> formulas, [top, b] = read_formulas(tree, [(("T", True),), (("b", True),)], {"a": True})
        >>> top == b
        True
    """
    events = tree.of_kind(BASIC)
    formulas = Formulas(len(events))
    pointers = {event.id: 2 * node for node, event in enumerate(events, 1)}
    for name, occurs in constants.items():
        pointers[name] = TRUE if occurs else FALSE
    named = dict.fromkeys(name for conjunction in conjunctions for name, _ in conjunction)
    for name in tree.below(named):
        if name not in pointers:
            event = tree.events[name]
            pointers[name] = _read(formulas, event, [pointers[given] for given in event.inputs])
    roots = [
        formulas.all_of(pointers[name] ^ (not occurs) for name, occurs in conjunction)
        for conjunction in conjunctions
    ]
    return formulas, roots


def _read(formulas: Formulas, event: Event, inputs: list[int]) -> int:
    if event.kind == HOUSE:
        return TRUE if event.probability else FALSE
    if event.kind == "not":
        return inputs[0] ^ 1
    if event.kind == "or":
        return formulas.any_of(inputs)
    if event.kind not in (AND, XOR, AT_LEAST):
        raise ValueError(f"A decision diagram cannot hold an event of the kind {event.kind}.")
    return formulas.like(Gate(event.kind, (), event.at_least), inputs)
