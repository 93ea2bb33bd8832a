"""Giving numbers to the risk network that a bow-tie maps to."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from riskmodels.methods.expansion.initiators import Initiators
from riskmodels.methods.expansion.logic import Expansion, terms_of
from riskmodels.methods.expansion.solving import Prepared
from riskmodels.methods.networks import Network, Quantified
from riskmodels.methods.networks.layout import Layout
from riskmodels.methods.trees import CONSEQUENCE, Tree
from surveys.methods.panel import Floats


class Mapped:
    """A model solved for its network's edges, and for its outcomes and the events of ``also``.

    ``roots`` gives the root of each of those, by id; ``also`` holds ids of nodes or events.
    """

    def __init__(
        self,
        model: Prepared,
        gate_rule: str,
        also: Sequence[str] = (),
        varying: Collection[str] = (),
    ) -> None:
        tree, expansion = model.tree, model.expansion
        self.layout = layout = Layout(expansion, model.initiators, gate_rule)
        named = [top for top in tree.tops if top not in tree.initiators]
        named += [*(event.id for event in tree.of_kind(CONSEQUENCE)), *also]
        outcomes = {name: expansion.outcome(layout.events.get(name, name)) for name in named}
        joints = [terms_of(*edge.joint) for edge in layout.edges]
        givens = [terms_of(*edge.given) for edge in layout.edges]
        wanted = dict.fromkeys([*outcomes.values(), *joints, *givens])
        places = {terms: root for root, terms in enumerate(wanted)}
        self.solved = model.solve(list(wanted), varying=varying)
        self.roots = {name: places[terms] for name, terms in outcomes.items()}
        self._joint, self._given = ([places[terms] for terms in side] for side in (joints, givens))
        self._factors = np.array([edge.factor for edge in layout.edges])
        is_yearly = self.solved.is_yearly
        self._ceilings = np.where(is_yearly[self._joint] & ~is_yearly[self._given], np.inf, 1)

    def edges(self, values: Floats) -> Floats:
        """Edge by case, from the roots' ``values``."""
        joint, given = values[self._joint], values[self._given]
        ratios = np.divide(joint, given, out=np.zeros_like(joint), where=given > 0)
        return np.minimum(ratios, self._ceilings[:, None]) * self._factors[:, None]


def map_tree(
    tree: Tree, rates: Mapping[str, float] | None = None, gate_rule: str = "conditional"
) -> Quantified:
    """A tree as a risk network, with the exact probability of each outcome, and warnings.

    Args:
        tree: A fault tree or bow-tie.
        rates: By question or id; or None for the model's own numbers.
        gate_rule: "conditional" gives an edge into a gate P(gate | input). "complement" gives 1 −
            P(gate) into an OR gate, and is only for reproducing Sun's table.

    Assumptions:
        Each edge is exact, but a path multiplies edges as if they were independent. Where they
        share basic events it can contradict the exact probability, which is the one to trust. In a
        model with frequencies, paths start at the initiators, and their first edges are
        frequencies.

    Source:
        After Sun et al. (2020). See docs/methods.md, "From a bow-tie to a network".

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> a, b = Event("a", "basic"), Event("b", "basic")
        >>> tree = Tree.of(Event("T", "and", ("a", "b")), a, b)
        >>> mapped = map_tree(tree, {"a": 0.5, "b": 0.25})
        >>> mapped.network.edges()
        [('source', 'a', 0.5), ('source', 'b', 0.25), ('a', 'T', 0.25), ('b', 'T', 0.5)]
    """
    model = Prepared(tree, rates)
    mapped = Mapped(model, gate_rule)
    layout, solved = mapped.layout, mapped.solved
    values = solved.evaluate(solved.base[:, None])
    network = replace(
        _network_of(layout),
        probabilities=mapped.edges(values)[:, 0],
        closed={target: np.array(edges, dtype=np.intp) for target, edges in layout.closed.items()},
    )
    exact = {name: float(values[root, 0]) for name, root in mapped.roots.items()}
    return Quantified(network, exact, model.warnings + layout.warnings + solved.warnings)


def lay_out(tree: Tree) -> Layout:
    """The nodes and edges that a tree maps to. It needs no numbers.

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> leak, spark = Event("leak", "or", ("hose",)), Event("spark", "basic", probability=0.2)
        >>> fire = Event("fire", "consequence", ("leak", "spark"))
        >>> tree = Tree.of(leak, Event("hose", "basic", probability=0.1), spark, fire)
        >>> [(edge.tail, edge.head) for edge in lay_out(tree).edges]
        [('source', 'hose'), ('hose', 'leak'), ('leak', 'spark'), ('spark', 'fire')]
    """
    expansion = Expansion(tree)
    return Layout(expansion, Initiators(expansion), "conditional")


def shape_of(model: Tree | Network) -> Network:
    """A network itself; or the nodes and edges that a tree maps to, without probabilities.

    Example:
        >>> from riskmodels.methods.trees import Event, Tree
        >>> shape_of(Tree.of(Event("T", "or", ("a",)), Event("a", "basic"))).edges()
        [('source', 'a', nan), ('a', 'T', nan)]
    """
    return model if isinstance(model, Network) else _network_of(lay_out(model))


def _network_of(layout: Layout) -> Network:
    network = Network.of([(edge.tail, edge.head, None) for edge in layout.edges], layout.nodes)
    return replace(network, quantity=layout.quantity)
