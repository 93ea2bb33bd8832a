"""Rewriting formulas so that they have fewer gates and more modules."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from riskmodels.methods.decision_diagram.formulas import AND, Formulas
from riskmodels.methods.decision_diagram.modules import find_modules

# Each rewriting can make room for the other, but later rounds find little.
_ROUNDS = 3


def simplify(formulas: Formulas, roots: Sequence[int]) -> list[int]:
    """Pointers to the same functions, with gates opened and events merged.

    An AND that only feeds an AND is opened into it, and so for OR. Events and modules that always
    appear together under gates of one kind get a gate of their own, which is a module.

    Args:
        formulas: The new gates are added to these.
        roots: Pointers. A gate that is among them is not opened.

    Assumptions:
        None: each step is an identity.

    Source:
        The textbook identities that AND and OR are associative and commutative.

    Example:
        >>> from riskmodels.methods.decision_diagram.formulas import Formulas
        >>> formulas, (a, b, c, d) = Formulas(4), (2, 4, 6, 8)
        >>> left, right = formulas.all_of([a, formulas.all_of([b, c])]), formulas.all_of([a, b, d])
        >>> merged = formulas.all_of([a, b])
        >>> simplify(formulas, [left, right]) == [formulas.all_of([merged, e]) for e in (c, d)]
        True
    """
    roots = list(roots)
    for _ in range(_ROUNDS):
        simpler = _merge_events(formulas, _open_gates(formulas, roots))
        if simpler == roots:
            break
        roots = simpler
    return roots


def _open_gates(formulas: Formulas, roots: Sequence[int]) -> list[int]:
    gates = formulas.below(roots)
    uses = Counter(pointer >> 1 for gate in gates.values() for pointer in gate.inputs)
    uses.update(pointer >> 1 for pointer in roots)
    ands = {2 * node for node, gate in gates.items() if gate.kind == AND}
    opened = {
        pointer
        for gate in gates.values()
        if gate.kind == AND
        for pointer in gate.inputs
        if pointer in ands and uses[pointer >> 1] == 1
    }
    new: dict[int, int] = {}
    for node, gate in gates.items():
        if 2 * node in opened:
            continue
        inputs = []
        waiting = list(reversed(gate.inputs))
        while waiting:
            pointer = waiting.pop()
            if pointer in opened:
                waiting += reversed(gates[pointer >> 1].inputs)
            else:
                inputs.append(pointer)
        _replace(formulas, new, node, _renewed(new, inputs))
    return _renewed(new, roots)


def _merge_events(formulas: Formulas, roots: Sequence[int]) -> list[int]:
    gates = formulas.below(roots)
    modules = find_modules(gates)
    parents: dict[int, list[int]] = defaultdict(list)
    for node, gate in gates.items():
        for pointer in gate.inputs:
            parents[pointer].append(node)
    groups: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for pointer, nodes in parents.items():
        is_independent = pointer >> 1 in modules or pointer >> 1 not in gates
        has_one_sign = pointer ^ 1 not in parents
        if is_independent and has_one_sign and all(gates[node].kind == AND for node in nodes):
            groups[tuple(nodes)].append(pointer)

    # A group is made just before its first parent, when all its members have been renewed.
    due: dict[int, list[list[int]]] = defaultdict(list)
    for shared_parents, group in groups.items():
        if len(group) > 1:
            due[shared_parents[0]].append(group)
    new: dict[int, int] = {}
    merged: dict[int, int] = {}
    for node, gate in gates.items():
        for group in due[node]:
            merged.update(dict.fromkeys(group, formulas.all_of(_renewed(new, group))))
        inputs = [merged.get(pointer, new.get(pointer, pointer)) for pointer in gate.inputs]
        _replace(formulas, new, node, inputs)
    return _renewed(new, roots)


def _replace(formulas: Formulas, new: dict[int, int], node: int, inputs: Sequence[int]) -> None:
    """Note in ``new`` what a gate becomes with these inputs."""
    gate = formulas.gates[node]
    if tuple(inputs) != gate.inputs:
        new[2 * node] = formulas.like(gate, inputs)
        new[2 * node + 1] = new[2 * node] ^ 1


def _renewed(new: Mapping[int, int], pointers: Sequence[int]) -> list[int]:
    return [new.get(pointer, pointer) for pointer in pointers]
