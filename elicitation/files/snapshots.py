"""The panel behind a rate set, frozen into bytes. Every release must read every older form."""

import json
import zlib
from dataclasses import asdict

import numpy as np

from surveys.methods.criteria import criteria_from_json, criteria_to_json
from surveys.methods.panel import Panel, Prompt
from surveys.methods.scales import Scale


def freeze(panel: Panel) -> bytes:
    """One line of JSON, then the codes row by row, all compressed."""
    head = {
        "experts": panel.experts,
        "scores": panel.scores.tolist(),
        "scale": panel.scale.to_json(),
        "prompts": [asdict(prompt) for prompt in panel.questions],
        "criteria": criteria_to_json(panel.criteria),
        "backgrounds": panel.backgrounds,
        "simulated": panel.simulated,
        "given_weights": panel.given_weights,
    }
    return zlib.compress(json.dumps(head).encode() + b"\n" + panel.codes.tobytes(), 1)


def thaw(frozen: bytes | memoryview) -> Panel:
    line, _, codes = zlib.decompress(frozen).partition(b"\n")
    head = json.loads(line)
    prompts = [Prompt(**prompt) for prompt in head["prompts"]]
    return Panel(
        events=tuple(prompt.code for prompt in prompts),
        experts=tuple(head["experts"]),
        codes=np.frombuffer(codes, np.uint8).reshape(len(head["experts"]), len(prompts)),
        scores=np.array(head["scores"], dtype=float),
        scale=Scale.from_json(head["scale"]),
        prompts=prompts,
        criteria=criteria_from_json(head["criteria"]),
        backgrounds=head["backgrounds"],
        simulated=head["simulated"],
        given_weights=head["given_weights"],
    )
