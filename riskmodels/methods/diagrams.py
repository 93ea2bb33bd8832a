"""Exact probabilities from a binary decision diagram, however often an event repeats."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from pathlib import Path

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from likelypath import limits
from riskmodels.methods.networks import Indices
from riskmodels.methods.trees import BASIC, Event, Literal, Tree
from surveys.methods.panel import Floats

_FALSE, _TRUE = 1, 2
_FIRST_INNER = 3


@dataclass(frozen=True)
class Diagram:
    """Node n tests ``events[tests[n]]``. Nodes lie level by level, children first."""

    events: Sequence[str]
    tests: Indices
    highs: Indices
    lows: Indices
    roots: Indices

    def evaluate(self, probabilities: Floats) -> Floats:
        """The probability of each root, given that of each of ``events``."""
        values = np.zeros(len(self.tests))
        values[_TRUE] = 1
        starts = np.flatnonzero(np.diff(self.tests)) + 1
        for start, end in pairwise([*starts.tolist(), len(values)]):
            p = probabilities[self.tests[start]]
            high, low = values[self.highs[start:end]], values[self.lows[start:end]]
            values[start:end] = p * high + (1 - p) * low
        return values[self.roots]


def joint_probabilities(
    tree: Tree, probabilities: Mapping[str, float], conjunctions: Sequence[Sequence[Literal]]
) -> list[float]:
    """For each conjunction, the probability that all its literals are true together."""
    diagram = build_diagram(tree, conjunctions)
    values = diagram.evaluate(np.array([probabilities[name] for name in diagram.events]))
    return np.minimum(values, 1).tolist()


def build_diagram(tree: Tree, conjunctions: Sequence[Sequence[Literal]]) -> Diagram:
    named = (name for conjunction in conjunctions for name, _ in conjunction)
    roots = list(dict.fromkeys([tree.top, *tree.barriers, *named]))
    events = _variable_order(tree, roots)
    manager = BDDManager(limits.DIAGRAM_NODES.value + _FIRST_INNER, 1 << 20, 1)
    manager.add_vars(len(events))
    try:
        functions = {name: manager.var(level) for level, name in enumerate(events)}
        for name in tree.below(roots):
            if name not in functions:
                event = tree.events[name]
                functions[name] = _gate(manager, event, [functions[n] for n in event.inputs])
        results = [
            reduce(
                BDDFunction.__and__,
                (functions[name] if occurs else ~functions[name] for name, occurs in conjunction),
                manager.true(),
            )
            for conjunction in conjunctions
        ]
    except DDMemoryError as error:
        raise limits.DIAGRAM_NODES.exceeded() from error
    return _export(manager, events, results)


def _variable_order(tree: Tree, roots: Sequence[str]) -> list[str]:
    """Depth first, with a gate's own basic events before those of the gates below it."""
    seen: dict[str, None] = {}
    waiting = list(reversed(roots))
    while waiting:
        name = waiting.pop()
        if name not in seen:
            seen[name] = None
            inputs = sorted(tree.events[name].inputs, key=lambda n: tree.events[n].kind != BASIC)
            waiting += reversed(inputs)
    return [name for name in seen if tree.events[name].kind == BASIC]


def _gate(manager: BDDManager, gate: Event, inputs: list[BDDFunction]) -> BDDFunction:
    # From the lowest level up, each step only adds nodes on top of the result so far.
    inputs.sort(key=lambda function: -(function.node_level() or 0))
    if gate.kind == "not":
        return ~inputs[0]
    if gate.kind == "atleast":
        reached = [manager.true()] + [manager.false()] * gate.at_least
        for function in inputs:
            reached[1:] = [function.ite(fewer, same) for fewer, same in pairwise(reached)]
        return reached[-1]
    operators = {"or": BDDFunction.__or__, "and": BDDFunction.__and__, "xor": BDDFunction.__xor__}
    return reduce(operators[gate.kind], inputs)


def _export(manager: BDDManager, events: list[str], functions: list[BDDFunction]) -> Diagram:
    """Through a DDDMP file, which is far quicker than visiting each node from Python."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "diagram")
        manager.export_dddmp(path, [manager.false(), manager.true(), *functions], ascii=True)
        head, body = path.read_bytes().split(b".nodes\n")
    fields = {key: rest for key, *rest in map(bytes.split, head.splitlines())}
    first, second, inner = body.removesuffix(b".end\n").split(b"\n", 2)
    columns = np.fromstring(inner, dtype=np.intp, sep=" ").reshape(-1, 4)[:, 1:]
    roots = np.array(fields[b".rootids"][2:], dtype=np.intp)
    columns[:, 0] = np.array(fields[b".ids"], dtype=np.intp)[columns[:, 0]]
    if b"T" in first and b"F" in second:
        for pointers in (columns[:, 1:], roots):
            pointers[pointers < _FIRST_INNER] ^= _FALSE ^ _TRUE
    tests, highs, lows = np.pad(columns, ((_FIRST_INNER, 0), (0, 0)), constant_values=-1).T.copy()
    return Diagram(events, tests, highs, lows, roots)
