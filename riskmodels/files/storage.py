"""A model as the database keeps it: compressed JSON. Every release must read every older form."""

import json
import math
import zlib
from typing import Any

import numpy as np

from riskmodels.methods.drafts import Draft
from riskmodels.methods.networks import Network, Node
from riskmodels.methods.trees import Event, Tree


def dump_model(model: Draft | Network) -> bytes:
    stored: dict[str, Any]
    if isinstance(model, Draft):
        events = [
            vars(event) | {"holding": sorted(event.holding)} for event in model.events.values()
        ]
        stored = {"events": events, "top": model.top}
    else:
        stored = {
            "ids": list(model.ids),
            "tails": model.tails.tolist(),
            "heads": model.heads.tolist(),
            "probabilities": [None if math.isnan(p) else p for p in model.probabilities.tolist()],
            "nodes": {name: vars(node) for name, node in model.nodes.items()},
            "edge_notes": model.edge_notes,
        }
    return zlib.compress(json.dumps(stored).encode(), 1)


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
        return Draft({event.id: event for event in events}, stored["top"])
    return Network(
        stored["ids"],
        np.array(stored["tails"], dtype=np.intp),
        np.array(stored["heads"], dtype=np.intp),
        np.array(stored["probabilities"], dtype=float),
        {name: Node(**node) for name, node in stored["nodes"].items()},
        edge_notes={int(edge): notes for edge, notes in stored["edge_notes"].items()},
    )


def load_model(content: bytes | memoryview) -> Tree | Network:
    """The model, if it is fit to analyse."""
    model = load_draft(content)
    return model.tree() if isinstance(model, Draft) else model
