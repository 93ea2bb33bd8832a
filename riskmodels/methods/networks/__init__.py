"""Risk networks: their structure and rates, the mapping from a bow-tie, and the searches in them.

``riskmodels.methods.accidents`` finds the accident paths in one.
"""

from riskmodels.methods.networks.rates import apply_rates, rated_nodes
from riskmodels.methods.networks.structure import (
    DRAWABLE_NODES,
    ROLES,
    Indices,
    Network,
    Node,
    NodeFacts,
    Quantified,
    describe_nodes,
)

__all__ = [
    "DRAWABLE_NODES",
    "ROLES",
    "Indices",
    "Network",
    "Node",
    "NodeFacts",
    "Quantified",
    "apply_rates",
    "describe_nodes",
    "rated_nodes",
]
