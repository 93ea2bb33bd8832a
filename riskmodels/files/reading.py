"""Reading a model of any kind. Kinds are told apart by content, not by name."""

from typing import NamedTuple

from likelypath import limits
from likelypath.errors import located
from likelypath.tables.reading import first_rows, read_table
from likelypath.tables.sheets import no_sheets, read_sheets
from likelypath.tables.source import Source
from likelypath.text import squash
from riskmodels.files import networks, plain_edges, trees
from riskmodels.files.open_psa_reading import is_xml, read_open_psa
from riskmodels.methods.networks import Network
from riskmodels.methods.trees import Tree


class ModelFile(NamedTuple):
    model: Tree | Network
    notes: list[str]


def read_model(source: Source, nodes: Source | None = None, top: str = "") -> ModelFile:
    """The model in a file, and notes. ``top`` chooses among the top events of a fault tree."""
    if is_xml(source):
        if source.sheet:
            raise no_sheets(source)
        events, notes = read_open_psa(source)
    elif found := _read_quickly(source, nodes):
        return found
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


def _read_quickly(source: Source, nodes: Source | None) -> ModelFile | None:
    network = plain_edges.read_plain_edges(source)
    notes: list[str] = []
    if network and nodes:
        network = plain_edges.with_nodes(network, networks.read_nodes(nodes, notes))
    return ModelFile(network, notes) if network else None


def holds_model(source: Source) -> bool:
    """Whether a sheet has the header of a tree or of a network."""
    for sheet in read_sheets(source):
        for _, row in first_rows(sheet):
            titles = set(map(squash, row))
            if titles.issuperset(networks.EDGE_COLUMNS) or titles.issuperset(trees.REQUIRED):
                return True
    return False
