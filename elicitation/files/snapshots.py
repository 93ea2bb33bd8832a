"""The panel behind a rate set, frozen: a line of JSON, then the codes row by row, compressed."""

import json
import zlib
from typing import TypedDict

import numpy as np

from likelypath.errors import InputError
from likelypath.schemas import Json, Schema
from surveys.files.storage import dump_criteria, dump_scale, load_criteria, load_scale
from surveys.methods.panel import BasePanel, Panel, Prompt
from surveys.methods.quantities import PROBABILITY


class StoredPrompt(TypedDict):
    code: str
    label: str
    section: str
    required: bool
    label_zh: str
    section_zh: str
    quantity: str


class StoredPanel(TypedDict):
    """Only ratings have a ``scale``. It and the criteria have versions of their own."""

    experts: list[str]
    scores: list[float]
    scale: Json | None
    prompts: list[StoredPrompt]
    criteria: list[Json]
    backgrounds: list[dict[str, str]]
    simulated: list[bool]
    given_weights: bool


def _drop_the_stand_in_scale(old: Json) -> Json:
    """In version 1, comparisons had a scale of this name, whose trapezoids meant nothing."""
    if old["scale"]["name"] == "saaty":
        return old | {"scale": None}
    return old


def _add_quantities(old: Json) -> Json:
    return old | {"prompts": [prompt | {"quantity": PROBABILITY} for prompt in old["prompts"]]}


PANEL = Schema[StoredPanel]("panel", [_drop_the_stand_in_scale, _add_quantities])


def freeze(panel: BasePanel) -> bytes:
    prompts = [
        StoredPrompt(
            code=prompt.code,
            label=prompt.label,
            section=prompt.section,
            required=prompt.required,
            label_zh=prompt.label_zh,
            section_zh=prompt.section_zh,
            quantity=prompt.quantity,
        )
        for prompt in panel.questions
    ]
    head = StoredPanel(
        experts=list(panel.experts),
        scores=panel.scores.tolist(),
        scale=dump_scale(panel.scale) if isinstance(panel, Panel) else None,
        prompts=prompts,
        criteria=dump_criteria(panel.criteria),
        backgrounds=[dict(background) for background in panel.backgrounds],
        simulated=list(panel.simulated),
        given_weights=panel.given_weights,
    )
    return zlib.compress(json.dumps(PANEL.write(head)).encode() + b"\n" + panel.codes.tobytes(), 1)


def thaw(frozen: bytes | memoryview) -> BasePanel:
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
            quantity=prompt["quantity"],
        )
        for prompt in head["prompts"]
    ]
    panel = BasePanel(
        events=tuple(prompt.code for prompt in prompts),
        experts=tuple(head["experts"]),
        codes=np.frombuffer(codes, np.uint8).reshape(len(head["experts"]), len(prompts)),
        scores=np.array(head["scores"], dtype=float),
        prompts=prompts,
        criteria=load_criteria(head["criteria"]),
        backgrounds=head["backgrounds"],
        simulated=head["simulated"],
        given_weights=head["given_weights"],
    )
    return panel.on_scale(load_scale(head["scale"])) if head["scale"] else panel


def thaw_ratings(frozen: bytes | memoryview) -> Panel:
    panel = thaw(frozen)
    if not isinstance(panel, Panel):
        raise InputError("This needs experts' ratings, and the rate set has none.")
    return panel
