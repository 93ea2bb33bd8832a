"""Turning formulas into one diagram, by trying variable orders under a cap on its nodes."""

from collections.abc import Sequence
from functools import reduce
from itertools import pairwise

import numpy as np

from riskmodels.methods.decision_diagram.arrays import NOTHING, Part
from riskmodels.methods.decision_diagram.formulas import AND, XOR, Formulas, Gate
from riskmodels.methods.decision_diagram.modules import split_into_blocks
from riskmodels.methods.decision_diagram.native import (
    BCDDFunction,
    BCDDManager,
    DDMemoryError,
    export_pointers,
)
from riskmodels.methods.decision_diagram.ordering import RULES, Rule, largest_first
from riskmodels.methods.decision_diagram.simplifying import simplify


class Compiler:
    """Some roots, simplified and split into modules, and how far each order has got with them."""

    def __init__(self, formulas: Formulas, roots: Sequence[int]) -> None:
        self.roots = simplify(formulas, roots)
        self.gates = formulas.below(self.roots)
        self._blocks = split_into_blocks(self.gates, self.roots)
        self._orders: dict[Rule, list[list[int]]] = {}
        # How many gates each rule finished in its latest attempt, and under what cap.
        self._progress = dict.fromkeys(RULES, 0)
        self._failed_under = dict.fromkeys(RULES, 0)
        # The rule that succeeded, and the nodes that it made on the way.
        self.rule: Rule = largest_first
        self.nodes_made = 0

    def leading(self, share: float) -> list[Rule]:
        """The rules that finished this share of what the best did, furthest first."""
        ranked = sorted(RULES, key=lambda rule: -self._progress[rule])
        least = share * self._progress[ranked[0]]
        return [rule for rule in ranked if self._progress[rule] >= least]

    def attempt(self, rules: Sequence[Rule], cap: int) -> Part | None:
        """The diagram in the first of these orders that needs no more than ``cap`` nodes."""
        for rule in rules:
            if cap <= self._failed_under[rule]:
                continue
            try:
                return self._compile(rule, cap)
            except DDMemoryError:
                self._failed_under[rule] = cap
        return None

    def _order(self, rule: Rule) -> list[list[int]]:
        """The variables of each block. In a lone gate, any order is as good as another."""
        if rule not in self._orders:
            self._orders[rule] = [
                rule(block) if len(block.gates) > 1 else largest_first(block)
                for block in self._blocks
            ]
        return self._orders[rule]

    def _compile(self, rule: Rule, cap: int) -> Part:
        by_block = self._order(rule)
        order = [node for variables in by_block for node in variables]
        manager = BCDDManager(cap + 2, min(max(cap // 4, 1 << 10), 1 << 22), 1)
        manager.add_vars(len(order))
        functions = {node: manager.var(variable) for variable, node in enumerate(order)}
        functions[0] = manager.true()

        def function_of(pointer: int) -> BCDDFunction:
            function = functions[pointer >> 1]
            return ~function if pointer & 1 else function

        at_rest = self._occurring_at_rest()
        modules: dict[int, BCDDFunction] = {}
        for done, (node, gate) in enumerate(self.gates.items()):
            self._progress[rule] = done
            function = _apply(manager, gate, [function_of(pointer) for pointer in gate.inputs])
            is_module = node in functions
            if not is_module or function.node_level() is None:
                functions[node] = function
            elif node in at_rest:
                # Cut sets need each variable to stand for something that takes an event to occur.
                modules[node] = ~function
                functions[node] = ~functions[node]
            else:
                modules[node] = function
        self.rule, self.nodes_made = rule, manager.approx_num_inner_nodes()

        wanted = [*map(function_of, self.roots), *modules.values()]
        tests, highs, lows, pointers = export_pointers(manager, wanted)
        module_pointers = dict(zip(modules, pointers[len(self.roots) :].tolist(), strict=True))
        lengths = [len(variables) for variables in by_block]
        return Part(
            tests,
            highs,
            lows,
            roots=pointers[: len(self.roots)],
            rows=[NOTHING if node in self.gates else node - 1 for node in order],
            modules=[module_pointers.get(node, NOTHING) for node in order],
            block_ends=np.repeat(np.cumsum(lengths), lengths).tolist(),
        )

    def _occurring_at_rest(self) -> set[int]:
        """The gates that are true when no event occurs."""
        occurring: set[int] = set()
        for node, gate in self.gates.items():
            count = sum((pointer >> 1 in occurring) != pointer & 1 for pointer in gate.inputs)
            if gate.kind == AND:
                occurs = count == len(gate.inputs)
            elif gate.kind == XOR:
                occurs = count % 2 == 1
            else:
                occurs = count >= gate.at_least
            if occurs:
                occurring.add(node)
        return occurring


def _apply(manager: BCDDManager, gate: Gate, inputs: list[BCDDFunction]) -> BCDDFunction:
    # From the lowest level up, each step only adds nodes on top of the result so far.
    inputs.sort(key=lambda function: -(function.node_level() or 0))
    if gate.kind == AND:
        return reduce(BCDDFunction.__and__, inputs)
    if gate.kind == XOR:
        return reduce(BCDDFunction.__xor__, inputs)
    reached = [manager.true()] + [manager.false()] * gate.at_least
    for function in inputs:
        reached[1:] = [function.ite(fewer, same) for fewer, same in pairwise(reached)]
    return reached[-1]
