"""A model as the database keeps it: compressed JSON. Every release must read every older form."""

import json
import math
import zlib
from typing import Any

import numpy as np

from riskmodels.methods.networks import Network, Node
from riskmodels.methods.trees import Event, Tree


def dump_model(model: Tree | Network) -> bytes:
    stored: dict[str, Any]
    if isinstance(model, Tree):
        events = model.events.values()
        stored = {"events": [vars(event) | {"holding": sorted(event.holding)} for event in events]}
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


def load_model(content: bytes | memoryview) -> Tree | Network:
    stored = json.loads(zlib.decompress(content))
    if "events" in stored:
        return Tree.of(
            *(
                Event(
                    **event
                    | {"inputs": tuple(event["inputs"]), "holding": frozenset(event["holding"])}
                )
                for event in stored["events"]
            )
        )
    return Network(
        stored["ids"],
        np.array(stored["tails"], dtype=np.intp),
        np.array(stored["heads"], dtype=np.intp),
        np.array(stored["probabilities"], dtype=float),
        {name: Node(**node) for name, node in stored["nodes"].items()},
        edge_notes={int(edge): notes for edge, notes in stored["edge_notes"].items()},
    )
