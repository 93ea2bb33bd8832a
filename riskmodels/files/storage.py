"""A model as the database keeps it: compressed JSON. Every release must read every older form.

In version 1, which has no ``version``, an event without a link took the rate of its id.
"""

import json
import math
import zlib
from typing import Any

import numpy as np

from riskmodels.methods.drafts import Draft
from riskmodels.methods.networks import Network, Node
from riskmodels.methods.trees import Event, Tree

VERSION = 2


def dump_model(model: Draft | Network) -> bytes:
    stored: dict[str, Any]
    if isinstance(model, Draft):
        events = [
            vars(event) | {"holding": sorted(event.holding)} for event in model.events.values()
        ]
        stored = {"events": events, "top": model.top, "to_review": sorted(model.to_review)}
    else:
        stored = {
            "ids": list(model.ids),
            "tails": model.tails.tolist(),
            "heads": model.heads.tolist(),
            "probabilities": [None if math.isnan(p) else p for p in model.probabilities.tolist()],
            "nodes": {name: vars(node) for name, node in model.nodes.items()},
            "edge_notes": model.edge_notes,
        }
    return zlib.compress(json.dumps({"version": VERSION, **stored}).encode(), 1)


def load_draft(content: bytes | memoryview) -> Draft | Network:
    """The model as it is, complete or not."""
    stored = json.loads(zlib.decompress(content))
    if "events" in stored:
        events = (
            Event(
                **event | {"inputs": tuple(event["inputs"]), "holding": frozenset(event["holding"])}
            )
            for event in stored["events"]
        )
        to_review = frozenset(stored.get("to_review", ()))
        return Draft({event.id: event for event in events}, stored["top"], to_review)
    return Network(
        stored["ids"],
        np.array(stored["tails"], dtype=np.intp),
        np.array(stored["heads"], dtype=np.intp),
        np.array(stored["probabilities"], dtype=float),
        {name: Node(**node) for name, node in stored["nodes"].items()},
        edge_notes={int(edge): notes for edge, notes in stored["edge_notes"].items()},
        links_only=True,
    )


def matched_by_id(content: bytes | memoryview) -> bool:
    return "version" not in json.loads(zlib.decompress(content))


def load_model(content: bytes | memoryview) -> Tree | Network:
    """The model, if it is fit to analyse."""
    model = load_draft(content)
    return model.tree() if isinstance(model, Draft) else model
