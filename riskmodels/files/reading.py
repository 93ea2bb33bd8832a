"""Reading a model of any kind. Kinds are told apart by content, not by name."""

from collections.abc import Sequence
from typing import NamedTuple

from likelypath import limits
from likelypath.errors import located
from likelypath.tables.reading import first_rows, read_table
from likelypath.tables.sheets import no_sheets, read_sheets
from likelypath.tables.source import Source
from likelypath.text import squash
from riskmodels.files import networks, plain_edges, trees
from riskmodels.files.open_psa.elements import is_xml
from riskmodels.methods.networks import Network
from riskmodels.methods.trees import Tree


class ModelFile(NamedTuple):
    model: Tree | Network
    notes: list[str]


def read_model(
    source: Source, nodes: Source | None = None, top: str = "", *, more: Sequence[Source] = ()
) -> ModelFile:
    """The model in a file, and notes.

    ``top`` chooses among the top events of a fault tree. ``more`` are further Open-PSA files of the
    same model.
    """
    if more or is_xml(source):
        return _read_open_psa([source, *more], nodes, top)
    if found := _read_quickly(source, nodes):
        return found
    table = read_table(
        source, networks.EDGE_COLUMNS, trees.REQUIRED, most_rows=[limits.EDGES, limits.EVENTS]
    )
    if not all(map(table.has, trees.REQUIRED)):
        known = networks.read_nodes(nodes, table.notes) if nodes else None
        network, warnings = networks.network_from_table(table, known)
        return ModelFile(network, table.notes + warnings)
    events = trees.events_from_table(table)
    _refuse_nodes(nodes)
    return ModelFile(Tree.of(*events, top=top), table.notes)


def _read_open_psa(sources: Sequence[Source], nodes: Source | None, top: str) -> ModelFile:
    from riskmodels.files.open_psa.reading import read_open_psa  # A table never waits for it.

    for source in sources:
        if not is_xml(source):
            raise located(
                source.name,
                "This is no Open-PSA file, and only those can make one model together. Give a "
                "table by itself.",
            )
        if source.sheet:
            raise no_sheets(source)
    _refuse_nodes(nodes)
    return ModelFile(*read_open_psa(sources, top))


def _refuse_nodes(nodes: Source | None) -> None:
    if nodes:
        raise located(
            nodes.name, "A nodes table goes with an edges table, not a tree. Leave it out."
        )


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
