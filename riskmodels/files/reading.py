"""Reading a model of any kind. Kinds are told apart by content, not by name."""

from likelypath.errors import located
from likelypath.tables.reading import read_table
from likelypath.tables.source import Source
from riskmodels.files import networks, trees
from riskmodels.methods.networks import Network
from riskmodels.methods.trees import Tree


def read_model(source: Source, nodes: Source | None = None) -> tuple[Tree | Network, list[str]]:
    """The model in a file, and notes on how it was read."""
    table = read_table(source, networks.EDGE_COLUMNS, trees.REQUIRED)
    if not all(map(table.has, trees.REQUIRED)):
        network, warnings = networks.network_from_table(
            table, networks.read_nodes(nodes) if nodes else None
        )
        return network, table.notes + warnings
    if nodes:
        raise located(
            nodes.name, "A nodes table goes with an edges table, not a tree. Leave it out."
        )
    return trees.tree_from_table(table), table.notes
