"""Writing a model in the format that a file name asks for."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

from likelypath.errors import InputError
from likelypath.tables.writing import Cell, csv_bytes
from likelypath.text import listing, quote
from riskmodels.files import xml_writing
from riskmodels.files.open_psa.writing import open_psa_document
from riskmodels.files.tree_rows import Record, check_ids_can_be_listed, tree_rows
from riskmodels.methods.expansion.fixed import as_fixed_events
from riskmodels.methods.networks import Network, Node, apply_rates
from riskmodels.methods.trees import Tree, assign_values
from surveys.methods.quantities import FREQUENCY

FORMATS = ("csv", "tsv", "xlsx", "xml", "graphml", "xmlbif", "bifxml")

Rows = list[list[Cell]]


class Written(NamedTuple):
    files: dict[str, bytes]
    warnings: list[str]


def write_model(
    model: Tree | Network, name: str, rates: Mapping[str, float] | None = None
) -> Written:
    """The files by name, and warnings. As text, a network's nodes go to a second file."""
    path = PurePath(name)
    extension = path.suffix.lower().lstrip(".")
    if extension not in FORMATS:
        endings = listing([f".{ending}" for ending in FORMATS], last="or")
        raise InputError(f"The format of {quote(name)} is unknown. End its name in {endings}.")
    warnings: list[str] = []
    if isinstance(model, Network) and model.quantity == FREQUENCY:
        raise InputError(
            "This network's first edges are frequencies, and a network's file holds only "
            "probabilities. Write the bow-tie itself."
        )
    bayesian = extension in ("xmlbif", "bifxml")
    if isinstance(model, Tree) and rates is not None:
        values, warnings, keys = assign_values(model, rates)
        rated = {name: model.events[name].with_value(values[name]) for name in keys}
        model = replace(model, events={**model.events, **rated})
    elif isinstance(model, Network) and rates is not None:
        model, warnings = apply_rates(model, rates)
    if isinstance(model, Tree) and model.mission_hours is not None and not bayesian:
        warnings.append(
            f"The file does not hold the mission time. Give {model.mission_hours:g} hours again "
            "when you solve it."
        )

    if extension == "graphml":
        return Written({name: xml_writing.write_graphml(model)}, warnings)
    if bayesian or extension == "xml":
        if not isinstance(model, Tree):
            raise InputError(f"A network has no gates, so it cannot be .{extension}. Use .graphml.")
        if bayesian:
            events, more = as_fixed_events(model)
            return Written({name: xml_writing.write_xmlbif(events)}, warnings + more)
        content, more = open_psa_document(model)
        return Written({name: content}, warnings + more)
    if isinstance(model, Tree):
        check_ids_can_be_listed(model)
    tables = {title: _rows(records) for title, records in model_tables(model).items()}
    if extension == "xlsx":
        from likelypath.tables.workbooks import xlsx_bytes  # openpyxl is slow to import.

        return Written({name: xlsx_bytes(tables)}, warnings)
    names = [name, str(path.with_stem(f"{path.stem}-nodes"))]
    separator = "\t" if extension == "tsv" else ","
    texts = (csv_bytes(list(map(str, rows[0])), rows[1:], separator) for rows in tables.values())
    return Written(dict(zip(names, texts, strict=False)), warnings)


def model_tables(model: Tree | Network) -> dict[str, list[Record]]:
    """A tree's events; or a network's edges, and its nodes if they are described."""
    if isinstance(model, Tree):
        return {"tree": tree_rows(model)}
    edges: list[Record] = [
        {
            "source": tail,
            "target": head,
            "probability": None if math.isnan(p) else p,
            **model.edge_notes.get(index, {}),
        }
        for index, (tail, head, p) in enumerate(model.edges())
    ]
    if not model.nodes:
        return {"edges": edges}
    return {"edges": edges, "nodes": [_node_record(name, model.node(name)) for name in model.ids]}


def _node_record(name: str, node: Node) -> Record:
    return {
        "id": name,
        "label": node.label,
        "role": node.role,
        "question": node.question,
        **_extras(node.category, node.notes),
    }


def _extras(category: str, notes: Mapping[str, str]) -> dict[str, str]:
    return {"category": category, **notes} if category else dict(notes)


def _rows(records: list[Record]) -> Rows:
    header = list(dict.fromkeys(key for record in records for key in record))
    return [[*header], *([record.get(key) for key in header] for record in records)]
