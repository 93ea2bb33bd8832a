"""Building a tree's decision diagram: what to try, and how long to keep at it."""

from collections.abc import Callable, Mapping, Sequence

from likelypath import limits
from riskmodels.methods.decision_diagram.arrays import Part
from riskmodels.methods.decision_diagram.compiling import Compiler
from riskmodels.methods.decision_diagram.diagram import Diagram, Root
from riskmodels.methods.decision_diagram.formulas import Conjunction, Formulas, read_formulas
from riskmodels.methods.decision_diagram.ordering import RULES
from riskmodels.methods.trees import BASIC, Tree

# Caps on the nodes that an attempt makes. Most trees fit under the first, in the first order.
_SMALL = 20_000
_CHEAP = 150_000
_MODERATE = 600_000
_LARGE = 2_500_000
# The cap for the optional roots, which are tried only if the others took no more.
_OPTIONAL = 400_000
# Beyond the moderate cap, an order goes on only if it got this near to the best.
_CONTENDING = 0.85

_Effort = Callable[[Compiler], Part | None]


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
    constants = {name: p == 1 for name, p in probabilities.items() if p in (0, 1)}
    diagram = build_diagram(tree, conjunctions, constants=constants)
    return diagram.evaluate(diagram.vector(probabilities)).tolist()


def build_diagram(
    tree: Tree,
    conjunctions: Sequence[Conjunction],
    optional: Sequence[Conjunction] = (),
    constants: Mapping[str, bool] | None = None,
) -> Diagram:
    """A root for each conjunction, and then for each optional one if they all come cheap.

    Args:
        tree: The tree whose basic events and gates the literals name. It needs no probabilities.
        conjunctions: Each holds literals: pairs of an event's id and whether it occurs. An empty
            one is certain. The first have most say in the order of the variables.
        optional: More conjunctions. The number of ``roots`` tells whether they were built.
        constants: Basic events that will be certain, or impossible, in every evaluation. They are
            folded away unless the diagram comes cheap with them, and ``folded`` then names them.

    Assumptions:
        A diagram can grow exponentially with the tree. One that outgrows the limit in each order
        that is tried, whole and in parts, is refused, not approximated.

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
    formulas, roots = read_formulas(tree, conjunctions, {})
    constants = _named_below(tree, [*conjunctions, *optional], constants or {})
    compiler = Compiler(formulas, roots)
    whole = _cheaply(compiler)
    if whole:
        constants = {}
    elif constants:
        formulas, roots = read_formulas(tree, conjunctions, constants)
        compiler = Compiler(formulas, roots)
    parts = [whole] if whole else _at_any_cost(formulas, roots, compiler)
    found = _roots_of(parts)

    if optional and len(parts) == 1 and compiler.nodes_made <= _OPTIONAL:
        # Every gate that is a root stays closed, which would slow the other roots' diagram.
        wider = Compiler(*read_formulas(tree, [*conjunctions, *optional], constants))
        if extra := wider.attempt([compiler.rule, RULES[0]], _within_limit(_OPTIONAL)):
            parts.append(extra)
            found += [Root(1, pointer) for pointer in extra.roots[len(roots) :].tolist()]
    events = [event.id for event in tree.of_kind(BASIC)]
    return Diagram(events, parts, found, frozenset(constants))


def _named_below(
    tree: Tree, conjunctions: Sequence[Conjunction], constants: Mapping[str, bool]
) -> dict[str, bool]:
    if not constants:
        return {}
    named = dict.fromkeys(name for conjunction in conjunctions for name, _ in conjunction)
    below = (name for name in tree.below(named) if tree.events[name].kind == BASIC)
    return {name: constants[name] for name in below if name in constants}


def _roots_of(parts: Sequence[Part]) -> list[Root]:
    return [
        Root(index, pointer) for index, part in enumerate(parts) for pointer in part.roots.tolist()
    ]


def _within_limit(cap: int) -> int:
    return min(cap, limits.DIAGRAM_NODES.value)


def _at_any_cost(formulas: Formulas, roots: Sequence[int], compiler: Compiler) -> list[Part]:
    """Parts that hold the roots in their order. One is best, since its roots share their work."""
    for effort in (_moderately, _to_the_limit):
        if part := effort(compiler):
            return [part]
        if parts := _in_parts(formulas, roots, effort):
            return parts
    raise limits.DIAGRAM_NODES.exceeded()


def _in_parts(formulas: Formulas, roots: Sequence[int], effort: _Effort) -> list[Part] | None:
    """Halve the roots until each share fits. Neighbouring sequences have most in common."""
    if _is_single(formulas, roots):
        return None
    # If the largest root does not fit alone, halving would only fail many times over.
    largest = _largest(formulas, roots)
    if not effort(Compiler(formulas, [largest])):
        return None
    parts: list[Part] = []
    waiting = _halves(roots)
    while waiting:
        share = waiting.pop()
        compiler = Compiler(formulas, share)
        is_single = _is_single(formulas, share)
        part = effort(compiler) if is_single else _moderately(compiler)
        if part:
            parts.append(part)
        elif is_single:
            return None
        else:
            waiting += _halves(share)
        if sum(part.size for part in parts) > limits.DIAGRAM_NODES.value:
            return None
    return parts


def _is_single(formulas: Formulas, roots: Sequence[int]) -> bool:
    return len({pointer >> 1 for pointer in roots} & formulas.gates.keys()) < 2


def _largest(formulas: Formulas, roots: Sequence[int]) -> int:
    """By its inputs if it were written out as a tree."""
    sizes: dict[int, int] = {}
    for node, gate in formulas.below(roots).items():
        sizes[node] = sum(sizes.get(pointer >> 1, 1) for pointer in gate.inputs)
    return max(roots, key=lambda pointer: sizes.get(pointer >> 1, 0))


def _halves(roots: Sequence[int]) -> list[Sequence[int]]:
    """The second, and then the first."""
    middle = len(roots) // 2
    return [roots[middle:], roots[:middle]]


def _cheaply(compiler: Compiler) -> Part | None:
    part = compiler.attempt(RULES[:1], _within_limit(_SMALL))
    return part or compiler.attempt(RULES[1:3], _within_limit(_CHEAP))


def _moderately(compiler: Compiler) -> Part | None:
    part = _cheaply(compiler) or compiler.attempt(RULES, _within_limit(_CHEAP))
    return part or compiler.attempt(compiler.leading(0), _within_limit(_MODERATE))


def _to_the_limit(compiler: Compiler) -> Part | None:
    part = _moderately(compiler)
    if not part and len(compiler.leading(_CONTENDING)) > 1:
        part = compiler.attempt(compiler.leading(_CONTENDING), _within_limit(_LARGE))
    return part or compiler.attempt(compiler.leading(_CONTENDING)[:2], limits.DIAGRAM_NODES.value)
