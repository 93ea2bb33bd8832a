"""The panel behind a rate set, frozen: a line of JSON, then its answers row by row, compressed."""

import json
import zlib
from typing import NotRequired, TypedDict

import numpy as np

from likelypath.errors import InputError
from likelypath.schemas import Json, Schema
from surveys.files.storage import dump_criteria, dump_scale, load_criteria, load_scale
from surveys.files.stored_questions import StoredQuestion, dump_question, load_question
from surveys.methods.estimates import Estimates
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
    unsure: NotRequired[list[list[str]]]


class StoredEstimates(TypedDict):
    questions: list[StoredQuestion]
    experts: list[str]
    levels: list[float]
    simulated: list[bool]
    unsure: list[list[str]]


def _drop_the_stand_in_scale(old: Json) -> Json:
    """In version 1, comparisons had a scale of this name, whose trapezoids meant nothing."""
    if old["scale"]["name"] == "saaty":
        return old | {"scale": None}
    return old


def _add_quantities(old: Json) -> Json:
    return old | {"prompts": [prompt | {"quantity": PROBABILITY} for prompt in old["prompts"]]}


PANEL = Schema[StoredPanel]("panel", [_drop_the_stand_in_scale, _add_quantities])
ESTIMATES = Schema[StoredEstimates]("panel")
_FLOAT = np.dtype("<f8")


def _pack(head: Json, cells: bytes) -> bytes:
    return zlib.compress(json.dumps(head).encode() + b"\n" + cells, 1)


def _unpack(frozen: bytes | memoryview) -> tuple[Json, bytes]:
    line, _, cells = zlib.decompress(frozen).partition(b"\n")
    return json.loads(line), cells


def _pairs(listed: list[list[str]]) -> frozenset[tuple[str, str]]:
    return frozenset((expert, event) for expert, event in listed)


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
    if panel.unsure:
        head["unsure"] = sorted(map(list, panel.unsure))
    return _pack(PANEL.write(head), panel.codes.tobytes())


def thaw(frozen: bytes | memoryview) -> BasePanel:
    stored, codes = _unpack(frozen)
    head = PANEL.read(stored)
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
        unsure=_pairs(head.get("unsure", [])),
    )
    return panel.on_scale(load_scale(head["scale"])) if head["scale"] else panel


def thaw_ratings(frozen: bytes | memoryview) -> Panel:
    panel = thaw(frozen)
    if not isinstance(panel, Panel):
        raise InputError("This needs experts' ratings, and the rate set has none.")
    return panel


def freeze_estimates(estimates: Estimates) -> bytes:
    questions = list(map(dump_question, estimates.questions))
    head = StoredEstimates(
        questions=questions,
        experts=list(estimates.experts),
        levels=list(estimates.levels),
        simulated=list(estimates.simulated),
        unsure=sorted(map(list, estimates.unsure)),
    )
    return _pack(ESTIMATES.write(head), estimates.values.astype(_FLOAT).tobytes())


def thaw_estimates(frozen: bytes | memoryview) -> Estimates:
    stored, cells = _unpack(frozen)
    head = ESTIMATES.read(stored)
    questions = tuple(map(load_question, head["questions"]))
    shape = (len(head["experts"]), len(questions), len(head["levels"]))
    return Estimates(
        questions,
        tuple(head["experts"]),
        np.frombuffer(cells, _FLOAT).astype(float).reshape(shape),
        tuple(head["levels"]),
        simulated=head["simulated"],
        unsure=_pairs(head["unsure"]),
    )
