"""The panel behind a rate set, frozen into bytes."""

import json
import zlib
from dataclasses import asdict

import numpy as np

from surveys.methods.criteria import criteria_from_json, criteria_to_json
from surveys.methods.panel import Panel, Prompt
from surveys.methods.scales import Scale
from surveys.services.panels import LoadedPanel


def freeze(loaded: LoadedPanel) -> bytes:
    """One line of JSON, then the codes row by row, all compressed."""
    panel = loaded.panel
    head = {
        "experts": panel.experts,
        "scores": panel.scores.tolist(),
        "scale": panel.scale.to_json(),
        "prompts": [asdict(prompt) for prompt in loaded.prompts],
        "criteria": criteria_to_json(loaded.criteria),
        "backgrounds": loaded.backgrounds,
        "simulated": loaded.simulated,
        "warnings": loaded.warnings,
    }
    return zlib.compress(json.dumps(head).encode() + b"\n" + panel.codes.tobytes(), 1)


def thaw(frozen: bytes | memoryview) -> LoadedPanel:
    line, _, codes = zlib.decompress(frozen).partition(b"\n")
    head = json.loads(line)
    prompts = [Prompt(**prompt) for prompt in head["prompts"]]
    panel = Panel(
        events=tuple(prompt.code for prompt in prompts),
        experts=tuple(head["experts"]),
        codes=np.frombuffer(codes, np.uint8).reshape(len(head["experts"]), len(prompts)),
        scores=np.array(head["scores"]),
        scale=Scale.from_json(head["scale"]),
    )
    criteria = criteria_from_json(head["criteria"])
    return LoadedPanel(
        panel, prompts, criteria, head["backgrounds"], head["simulated"], head["warnings"]
    )
