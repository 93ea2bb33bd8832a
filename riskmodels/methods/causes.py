"""Telling which paths are one cause: those that need the same basic events."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from riskmodels.methods.networks import Network
from riskmodels.methods.trees import BASIC, HOUSE, INITIATOR, NOISY_OR, Event, Tree

Nodes = tuple[str, ...]


def needs_in_tree(
    tree: Tree, events: Mapping[str, str], paths: Sequence[Nodes]
) -> dict[Nodes, Nodes]:
    """For each path, the basic events without which it cannot happen.

    A path through an AND gate also needs what the gate's other inputs need.

    Args:
        tree: The tree that was mapped to a network.
        events: The event behind each node.
        paths: The node ids of each path.

    Assumptions:
        The events are necessary, but may not be enough: where another input is an OR gate, none of
        its alternatives is needed. A not gate needs nothing.

    Source:
        Likelypath's own. See docs/methods.md, "Uncertainty".

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> a, b = Event("a", "basic"), Event("b", "basic")
        >>> tree = Tree.of(Event("T", "and", ("a", "b")), a, b)
        >>> needs_in_tree(tree, {"a": "a", "T": "T"}, [("source", "a", "T")])
        {('source', 'a', 'T'): ('a', 'b')}
    """
    on_paths = {path: [events[node] for node in path if node in events] for path in paths}
    needed, to_pass = _necessary_events(
        tree, {name for names in on_paths.values() for name in names}
    )
    needs = {}
    for path, names in on_paths.items():
        leaks = [name for name in names[:1] if tree.events[name].kind == NOISY_OR]
        passed = names[:-1] if path[-1] in events else names
        sets = [*(to_pass[name] for name in passed), *(needed[name] for name in names)]
        needs[path] = tuple(sorted(set(leaks).union(*sets)))
    return needs


def _inputs_needed(event: Event) -> int:
    """How many must occur for a gate to. It is 0 for what occurs without any."""
    needed = {"or": 1, "xor": 1, "and": len(set(event.inputs)), "atleast": event.at_least}
    needed[NOISY_OR] = 1
    return needed.get(event.kind, 0)


def causes_without_a_path(tree: Tree) -> list[str]:
    """The not gates and true house events that can alone cause the top event or fail a barrier.

    A path starts from a basic event that occurs, so it cannot show these.

    Args:
        tree: A fault tree or bow-tie.

    Assumptions:
        Only the structure is read, so a cause is listed however unlikely it is. Several that
        suffice only together are each listed.

    Source:
        Likelypath's own: the "unseen cause" of docs/methods.md, "Uncertainty".

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> gates = Event("T", "or", ("a", "not b")), Event("not b", "not", ("b",))
        >>> causes_without_a_path(Tree.of(*gates, Event("a", "basic"), Event("b", "basic")))
        ['not b']
    """
    roots = [*tree.tops, *tree.barriers]
    unseen: dict[str, frozenset[str]] = {}
    for name in tree.below(roots):
        event = tree.events[name]
        inputs = [unseen[given] for given in set(event.inputs) if given in unseen]
        if event.kind == "not" or (event.kind == HOUSE and event.probability):
            unseen[name] = frozenset([name])
        elif inputs and len(inputs) >= _inputs_needed(event):
            unseen[name] = frozenset().union(*inputs)
    return sorted({name for root in roots for name in unseen.get(root, ())})


def _necessary_events(
    tree: Tree, roots: Iterable[str]
) -> tuple[dict[str, frozenset[str]], dict[str, frozenset[str]]]:
    """For each event to occur, and for it to pass its preventive barriers too."""
    needed: dict[str, frozenset[str]] = {}
    to_pass: dict[str, frozenset[str]] = {}
    for name in tree.below(roots):
        event = tree.events[name]
        inputs = set(event.inputs)
        if event.kind in (BASIC, INITIATOR):
            needed[name] = frozenset([name])
        elif not event.probability and (enough := _inputs_needed(event)):
            # Without it, so many inputs could not occur that too few would be left.
            stopped = Counter(basic for given in inputs for basic in to_pass[given])
            spare = len(inputs) - enough
            needed[name] = frozenset(basic for basic, count in stopped.items() if count > spare)
        else:
            needed[name] = frozenset()
        to_pass[name] = needed[name].union(*(to_pass[barrier] for barrier in event.prevented_by))
    return needed, to_pass


def needs_in_network(network: Network, paths: Sequence[Nodes]) -> dict[Nodes, Nodes]:
    """For each path, the nodes on it that stand for basic events.

    A network's basic events are the nodes that a source leads to, and those with a question. On a
    path of one edge, the source takes the place of the node that it leads to.

    Args:
        network: A plain network.
        paths: The node ids of each path, from its source.

    Assumptions:
        A network has no gates, so nothing off the path is ever needed.

    Source:
        Likelypath's own. See docs/methods.md, "Uncertainty".

    Example:
        >>> from riskmodels.methods.networks import Network
        >>> network = Network.of([("wear", "crack", 0.1), ("crack", "leak", 0.5)])
        >>> needs_in_network(network, [("wear", "crack", "leak")])
        {('wear', 'crack', 'leak'): ('crack',)}
    """
    needs = {}
    for path in paths:
        first = path[1] if len(path) > 2 else path[0]
        asked = (name for name in path[1:] if network.node(name).question)
        needs[path] = tuple(sorted({first, *asked}))
    return needs
