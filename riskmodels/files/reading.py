"""Reading a model of any kind. Kinds are told apart by content, not by name."""

from typing import NamedTuple

from likelypath import limits
from likelypath.errors import located
from likelypath.tables.reading import read_table
from likelypath.tables.source import Source
from riskmodels.files import networks, trees
from riskmodels.files.open_psa_reading import is_xml, read_open_psa
from riskmodels.methods.networks import Network
from riskmodels.methods.trees import Tree


class ModelFile(NamedTuple):
    model: Tree | Network
    notes: list[str]


def read_model(source: Source, nodes: Source | None = None, top: str = "") -> ModelFile:
    """The model in a file, and notes. ``top`` chooses among the top events of a fault tree."""
    if is_xml(source):
        events, notes = read_open_psa(source)
    else:
        table = read_table(
            source, networks.EDGE_COLUMNS, trees.REQUIRED, most_rows=[limits.EDGES, limits.EVENTS]
        )
        if not all(map(table.has, trees.REQUIRED)):
            known = networks.read_nodes(nodes, table.notes) if nodes else None
            network, warnings = networks.network_from_table(table, known)
            return ModelFile(network, table.notes + warnings)
        events, notes = trees.events_from_table(table), table.notes
    if nodes:
        raise located(
            nodes.name, "A nodes table goes with an edges table, not a tree. Leave it out."
        )
    return ModelFile(Tree.of(*events, top=top), notes)
