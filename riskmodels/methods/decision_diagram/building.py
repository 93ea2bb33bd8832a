"""Building a tree's decision diagram with OxiDD."""

import os
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from itertools import pairwise, takewhile
from pathlib import Path
from typing import Any

import numpy as np
from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import DDMemoryError

from likelypath import limits
from riskmodels.methods.decision_diagram.arrays import Diagram
from riskmodels.methods.decision_diagram.ordering import merge_gates, variable_orders
from riskmodels.methods.networks import Indices
from riskmodels.methods.trees import BASIC, HOUSE, Event, Literal, Tree

Conjunction = tuple[Literal, ...]

# OxiDD would reserve a gigabyte for each attempt, and abort where address space is capped.
os.environ.setdefault("OXIDD_STACK_SIZE", str(max(1_300 * limits.EVENTS.value, 1 << 26)))

# Every order is tried under the first cap, and those that got furthest under the second.
_TRIAL_CAPS = (500_000, 2_500_000)
_CONTENDING = 0.85
# A diagram larger than this does not also get the optional roots.
_CHEAP = 400_000
_OPERATORS = {"or": BCDDFunction.__or__, "and": BCDDFunction.__and__, "xor": BCDDFunction.__xor__}


def joint_probabilities(
    tree: Tree, probabilities: Mapping[str, float], conjunctions: Sequence[Conjunction]
) -> list[float]:
    """For each conjunction, the probability that all its literals are true together.

    Args:
        tree: The tree whose basic events and gates the literals name.
        probabilities: Each basic event's, by id.
        conjunctions: Each holds literals: pairs of an event's id and whether it occurs. An empty
            one is certain.

    Assumptions:
        Basic events are independent. Gates need not be: those that share events come out exact.

    Source:
        Rauzy (1993), "New algorithms for fault trees analysis".

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> a, b = Event("a", "basic"), Event("b", "basic")
        >>> tree = Tree.of(Event("T", "or", ("a", "b")), a, b)
        >>> top, top_without_a = (("T", True),), (("T", True), ("a", False))
        >>> joint_probabilities(tree, {"a": 0.5, "b": 0.5}, [top, top_without_a])
        [0.75, 0.25]
    """
    diagram = build_diagram(tree, conjunctions)
    return diagram.evaluate(diagram.vector(probabilities)).tolist()


def build_diagram(
    tree: Tree, conjunctions: Sequence[Conjunction], optional: Sequence[Conjunction] = ()
) -> Diagram:
    """A root for each conjunction, and then for each optional one if they all come cheap.

    Args:
        tree: The tree whose basic events and gates the literals name. It needs no probabilities.
        conjunctions: Each holds literals: pairs of an event's id and whether it occurs. An empty
            one is certain.
        optional: More conjunctions. The number of ``roots`` tells whether they were built.

    Assumptions:
        A diagram can grow exponentially with the tree. One that outgrows the limit in each order
        that is tried is refused, not approximated.

    Source:
        Bryant (1986), "Graph-based algorithms for Boolean function manipulation"; for fault trees,
        Rauzy (1993), "New algorithms for fault trees analysis".

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> a, b = Event("a", "basic"), Event("b", "basic")
        >>> tree = Tree.of(Event("T", "and", ("a", "b")), a, b)
        >>> diagram = build_diagram(tree, [(("T", True),)])
        >>> diagram.evaluate(diagram.vector({"a": 0.5, "b": 0.25})).tolist()
        [0.125]
    """
    named = (name for conjunction in conjunctions for name, _ in conjunction)
    roots = list(dict.fromkeys([tree.top, *tree.barriers, *named]))
    gates = merge_gates(tree, roots)
    # Events that only the optional roots use go last, and leave the order of the rest alone.
    spare = [event.id for event in tree.of_kind(BASIC)]
    orders = [list(dict.fromkeys(order + spare)) for order in variable_orders(tree, roots)]
    progress = [0] * len(orders)
    limit = limits.DIAGRAM_NODES.value
    for cap in (*(cap for cap in _TRIAL_CAPS if cap < limit), limit):
        ranked = sorted(range(len(orders)), key=lambda index: -progress[index])
        contending = [index for index in ranked if progress[index] >= _CONTENDING * max(progress)]
        if cap < limit and len(contending) == 1:
            continue
        for index in contending:
            built = _attempt(tree, gates, orders[index], cap, conjunctions, optional)
            if isinstance(built, Diagram):
                return built
            progress[index] = built
    raise limits.DIAGRAM_NODES.exceeded()


def _attempt(
    tree: Tree,
    gates: Mapping[str, list[str]],
    order: list[str],
    cap: int,
    conjunctions: Sequence[Conjunction],
    optional: Sequence[Conjunction],
) -> Diagram | int:
    """The diagram, or how many gates were done when it outgrew ``cap``."""
    manager = BCDDManager(cap + 2, min(max(cap // 2, 1 << 10), 1 << 22), 1)
    manager.add_vars(len(order))
    functions: dict[str, BCDDFunction] = {}
    results: list[BCDDFunction] = []
    cheap = True

    def add(name: str, inputs: Iterable[str]) -> None:
        functions[name] = _gate(manager, tree.events[name], [functions[given] for given in inputs])

    def join(conjunction: Conjunction) -> BCDDFunction:
        literals = (functions[name] if occurs else ~functions[name] for name, occurs in conjunction)
        return reduce(BCDDFunction.__and__, literals, manager.true())

    def is_cheap(_: object) -> bool:
        nonlocal cheap
        cheap = cheap and manager.approx_num_inner_nodes() <= _CHEAP
        return cheap

    try:
        functions.update((name, manager.var(level)) for level, name in enumerate(order))
        for house in tree.of_kind(HOUSE):
            add(house.id, ())
        for name, inputs in gates.items():
            add(name, inputs)
        results = list(map(join, conjunctions))
        rest = tree.below(name for conjunction in optional for name, _ in conjunction)
        for name in takewhile(is_cheap, (name for name in rest if name not in functions)):
            add(name, tree.events[name].inputs)
        extra = [join(conjunction) for conjunction in takewhile(is_cheap, optional)]
        if len(extra) == len(optional):
            results += extra
    except DDMemoryError:
        if not results or cap < min(_CHEAP, limits.DIAGRAM_NODES.value):
            return max(len(functions) - len(order), 0)
    functions.clear()
    tests, highs, lows, roots = export_arrays(manager, [manager.true(), *results], terminals=1)
    highs, lows, roots = (2 * np.abs(ids) - 2 + (ids < 0) for ids in (highs, lows, roots))
    return Diagram(order, tests, highs, lows, roots[1:])


def _gate(manager: BCDDManager, gate: Event, inputs: list[BCDDFunction]) -> BCDDFunction:
    if gate.kind == HOUSE:
        return manager.true() if gate.probability else manager.false()
    if gate.kind == "not":
        return ~inputs[0]
    # From the lowest level up, each step only adds nodes on top of the result so far.
    inputs.sort(key=lambda function: -(function.node_level() or 0))
    if gate.kind == "atleast":
        reached = [manager.true()] + [manager.false()] * gate.at_least
        for function in inputs:
            reached[1:] = [function.ite(fewer, same) for fewer, same in pairwise(reached)]
        return reached[-1]
    return reduce(_OPERATORS[gate.kind], inputs)


def export_arrays(
    manager: Any, functions: Sequence[Any], terminals: int
) -> tuple[Indices, Indices, Indices, Indices]:
    """Each node's variable (-1 for a terminal) and children, and the roots, as DDDMP numbers them.

    A file is far quicker than visiting each node from Python.

    Args:
        manager: OxiDD's manager of the functions.
        functions: The roots. They must reach every terminal.
        terminals: How many terminals this kind of diagram has.

    Example:
        >>> from oxidd.bcdd import BCDDManager
        >>> manager = BCDDManager(1024, 1024, 1)
        >>> [variable] = manager.add_vars(1)
        >>> tests, highs, lows, roots = export_arrays(manager, [manager.var(variable)], terminals=1)
        >>> tests.tolist(), roots.tolist()
        ([-1, 0], [2])
    """
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "diagram")
        manager.export_dddmp(path, functions, ascii=True)
        head, _, body = path.read_bytes().partition(b".nodes\n")
    fields = {key: rest for key, *rest in map(bytes.split, head.splitlines())}
    inner = body.removesuffix(b".end\n").split(b"\n", terminals)[-1]
    del body
    columns = np.fromstring(inner, dtype=np.intp, sep=" ").reshape(-1, 4)
    variables = np.array(fields[b".ids"], dtype=np.intp)[columns[:, 1]]
    tests, highs, lows = (
        np.pad(column, (terminals, 0), constant_values=-1)
        for column in (variables, columns[:, 2], columns[:, 3])
    )
    return tests, highs, lows, np.array(fields[b".rootids"], dtype=np.intp)
