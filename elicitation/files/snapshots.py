"""The panel behind a rate set, frozen: a line of JSON, then the codes row by row, compressed."""

import json
import zlib
from typing import TypedDict

import numpy as np

from likelypath.schemas import Json, Schema
from surveys.files.storage import dump_criteria, dump_scale, load_criteria, load_scale
from surveys.methods.panel import Panel, Prompt


class StoredPrompt(TypedDict):
    code: str
    label: str
    section: str
    required: bool
    label_zh: str
    section_zh: str


class StoredPanel(TypedDict):
    """The scale and the criteria have versions of their own."""

    experts: list[str]
    scores: list[float]
    scale: Json
    prompts: list[StoredPrompt]
    criteria: list[Json]
    backgrounds: list[dict[str, str]]
    simulated: list[bool]
    given_weights: bool


PANEL = Schema[StoredPanel]("panel")


def freeze(panel: Panel) -> bytes:
    prompts = [
        StoredPrompt(
            code=prompt.code,
            label=prompt.label,
            section=prompt.section,
            required=prompt.required,
            label_zh=prompt.label_zh,
            section_zh=prompt.section_zh,
        )
        for prompt in panel.questions
    ]
    head = StoredPanel(
        experts=list(panel.experts),
        scores=panel.scores.tolist(),
        scale=dump_scale(panel.scale),
        prompts=prompts,
        criteria=dump_criteria(panel.criteria),
        backgrounds=[dict(background) for background in panel.backgrounds],
        simulated=list(panel.simulated),
        given_weights=panel.given_weights,
    )
    return zlib.compress(json.dumps(PANEL.write(head)).encode() + b"\n" + panel.codes.tobytes(), 1)


def thaw(frozen: bytes | memoryview) -> Panel:
    line, _, codes = zlib.decompress(frozen).partition(b"\n")
    head = PANEL.read(json.loads(line))
    prompts = [
        Prompt(
            code=prompt["code"],
            label=prompt["label"],
            section=prompt["section"],
            required=prompt["required"],
            label_zh=prompt["label_zh"],
            section_zh=prompt["section_zh"],
        )
        for prompt in head["prompts"]
    ]
    return Panel(
        events=tuple(prompt.code for prompt in prompts),
        experts=tuple(head["experts"]),
        codes=np.frombuffer(codes, np.uint8).reshape(len(head["experts"]), len(prompts)),
        scores=np.array(head["scores"], dtype=float),
        scale=load_scale(head["scale"]),
        prompts=prompts,
        criteria=load_criteria(head["criteria"]),
        backgrounds=head["backgrounds"],
        simulated=head["simulated"],
        given_weights=head["given_weights"],
    )
