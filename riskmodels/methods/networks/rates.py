"""Putting each question's rate on the edges into its node."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from likelypath.errors import located
from likelypath.tables.ids import Ids
from likelypath.text import quote
from riskmodels.methods.matching import Replacement, checked_rate, matching_warnings
from riskmodels.methods.networks.structure import Network


class RatedNetwork(NamedTuple):
    network: Network
    warnings: list[str]


def rated_nodes(network: Network, rates: Iterable[str]) -> dict[str, str]:
    """For each node whose question has a rate, that rate's key.

    Example:
        >>> from riskmodels.methods.networks import Network, Node
        >>> network = Network.of([("wear", "leak", None)], {"leak": Node(question="X1")})
        >>> rated_nodes(network, ["x1", "x2"])
        {'leak': 'x1'}
    """
    names = Ids(rates)
    keys = {
        name: names.find(node.question) for name, node in network.nodes.items() if node.question
    }
    return {name: key for name, key in keys.items() if key is not None}


def apply_rates(network: Network, rates: Mapping[str, float] | None) -> RatedNetwork:
    """The network with each question's rate on the edges into its node, and warnings.

    Args:
        network: It is left as it was.
        rates: Probabilities by question, for every node that has one and that an edge enters. None
            keeps the typed values.

    Example:
        >>> from riskmodels.methods.networks import Network, Node
        >>> network = Network.of([("wear", "leak", None)], {"leak": Node(question="X1")})
        >>> apply_rates(network, {"X1": 0.005}).network.edges()
        [('wear', 'leak', 0.005)]
    """
    asked = {name: node for name, node in network.nodes.items() if node.question}
    keys = rated_nodes(network, rates or ())
    rate_into = np.full(len(network.ids), np.nan)
    needs_rate = np.zeros(len(network.ids), dtype=bool)
    needs_rate[network.heads[np.isnan(network.probabilities) | (rates is not None)]] = True
    for name, node in asked.items():
        if rates and name in keys:
            rate_into[network.index[name]] = checked_rate(rates, keys[name])
        elif needs_rate[network.index[name]]:
            raise located(
                node.place,
                f"The rate for {quote(node.question)}, the question of node {quote(name)}, is "
                "missing. Use rates that include it, or clear the question and give the edges "
                "into this node their own probabilities.",
            )
    taken = rate_into[network.heads]
    warnings = []
    if rates is not None and np.isnan(taken).all():
        warnings.append("No edge enters a node with a question, so the rates are not used.")
    if rates and not network.links_only:
        used, replacements = set(), []
        for edge in np.flatnonzero(~np.isnan(taken)).tolist():
            tail, head = network.ids[network.tails[edge]], network.ids[network.heads[edge]]
            used.add(keys[head])
            typed = network.probabilities.item(edge)
            if not np.isnan(typed):
                replacements.append(Replacement(f"{tail} → {head}", typed, keys[head]))
        warnings += matching_warnings(rates, used, replacements)
    probabilities = np.where(np.isnan(taken), network.probabilities, taken)
    return RatedNetwork(replace(network, probabilities=probabilities), warnings)
