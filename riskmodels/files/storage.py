"""A model and a scenario's changes, as the database keeps them. A model is compressed JSON."""

import json
import math
import zlib
from typing import Literal, TypedDict

import numpy as np

from likelypath.schemas import Json, Schema
from riskmodels.files.stored_events import StoredEvent, StoredExpression, load_events, store_events
from riskmodels.methods.editing.drafts import Draft
from riskmodels.methods.networks import Network, Node
from riskmodels.methods.scenarios import Change
from riskmodels.methods.trees import Tree


class StoredTree(TypedDict):
    shape: Literal["tree"]
    events: list[StoredEvent]
    top: str
    to_review: list[str]
    expressions: list[StoredExpression]


class StoredNode(TypedDict):
    label: str
    role: str
    question: str
    notes: dict[str, str]
    place: str
    category: str


class StoredNetwork(TypedDict):
    shape: Literal["network"]
    ids: list[str]
    tails: list[int]
    heads: list[int]
    probabilities: list[float | None]
    nodes: dict[str, StoredNode]
    edge_notes: dict[str, dict[str, str]]


class StoredChange(TypedDict):
    kind: str
    subject: str
    value: float


def _add_links_to_review(old: Json) -> Json:
    """In version 1 an event without a link took the rate of its id. See ``matched_by_id``."""
    if "events" in old:
        return old | {"to_review": []}
    return old


def _name_the_shape(old: Json) -> Json:
    return old | {"shape": "tree" if "events" in old else "network"}


def _add_expressions(old: Json) -> Json:
    return old | {"expressions": []} if old["shape"] == "tree" else old


MODEL = Schema[StoredTree | StoredNetwork](
    "model", [_add_links_to_review, _name_the_shape, _add_expressions]
)
CHANGE = Schema[StoredChange]("scenario")


def dump_model(model: Draft | Network) -> bytes:
    stored = _store_tree(model) if isinstance(model, Draft) else _store_network(model)
    return zlib.compress(json.dumps(MODEL.write(stored)).encode(), 1)


def load_draft(content: bytes | memoryview) -> Draft | Network:
    """The model as it is, complete or not."""
    stored = MODEL.read(json.loads(zlib.decompress(content)))
    if stored["shape"] == "tree":
        return _load_tree(stored)
    return _load_network(stored)


def load_model(content: bytes | memoryview) -> Tree | Network:
    """The model, if it is fit to analyse."""
    model = load_draft(content)
    return model.tree() if isinstance(model, Draft) else model


def matched_by_id(content: bytes | memoryview) -> bool:
    return MODEL.version_of(json.loads(zlib.decompress(content))) == 1


def store_change(change: Change) -> StoredChange:
    return StoredChange(kind=change.kind, subject=change.subject, value=change.value)


def load_change(stored: StoredChange) -> Change:
    return Change(kind=stored["kind"], subject=stored["subject"], value=stored["value"])


def _store_tree(draft: Draft) -> StoredTree:
    events, expressions = store_events(draft.events.values())
    return StoredTree(
        shape="tree",
        events=events,
        top=draft.top,
        to_review=sorted(draft.to_review),
        expressions=expressions,
    )


def _load_tree(stored: StoredTree) -> Draft:
    events = load_events(stored["events"], stored["expressions"])
    return Draft(events, stored["top"], frozenset(stored["to_review"]))


def _store_network(network: Network) -> StoredNetwork:
    nodes = {
        name: StoredNode(
            label=node.label,
            role=node.role,
            question=node.question,
            notes=dict(node.notes),
            place=node.place,
            category=node.category,
        )
        for name, node in network.nodes.items()
    }
    return StoredNetwork(
        shape="network",
        ids=list(network.ids),
        tails=network.tails.tolist(),
        heads=network.heads.tolist(),
        probabilities=[None if math.isnan(p) else p for p in network.probabilities.tolist()],
        nodes=nodes,
        edge_notes={str(edge): dict(notes) for edge, notes in network.edge_notes.items()},
    )


def _load_network(stored: StoredNetwork) -> Network:
    nodes = {
        name: Node(
            label=node["label"],
            role=node["role"],
            question=node["question"],
            notes=node["notes"],
            place=node["place"],
            category=node["category"],
        )
        for name, node in stored["nodes"].items()
    }
    return Network(
        ids=stored["ids"],
        tails=np.array(stored["tails"], dtype=np.intp),
        heads=np.array(stored["heads"], dtype=np.intp),
        probabilities=np.array(stored["probabilities"], dtype=float),
        nodes=nodes,
        edge_notes={int(edge): notes for edge, notes in stored["edge_notes"].items()},
        links_only=True,
    )
