"""Estimates that wait for an admin's approval, as the database keeps them: without any names."""

import base64
import zlib
from typing import TypedDict

import numpy as np

from likelypath.schemas import Schema
from surveys.methods.estimates import ESTIMATE_SCALES, EstimateQuestion, Estimates


class StagedQuestion(TypedDict):
    code: str
    label: str
    unit: str
    scale: str
    known: float | None
    quantity: str
    is_rate: bool
    section: str


class Staged(TypedDict):
    """``ids`` has each expert's keyed hashes, and ``unsure`` positions of experts and questions."""

    name: str
    questions: list[StagedQuestion]
    levels: list[float]
    values: str
    unsure: list[tuple[int, int]]
    ids: list[tuple[str, str]]
    simulated: list[bool]
    is_excalibur: bool
    notes: list[str]


class QuestionLine(TypedDict):
    """A new question may be made to ask for any of ``possible``. Another has none."""

    code: str
    label: str
    unit: str
    scale: str
    is_seed: bool
    answers: int
    asks_for: str
    is_guess: bool
    possible: list[str]


class Preview(TypedDict):
    """What importing would do. The numbers are of experts, but for ``differing`` answers."""

    new: int
    known: int
    repeated: int
    differing: int
    questions: list[QuestionLine]
    warnings: list[str]


class Waiting(TypedDict):
    staged: Staged
    preview: Preview


WAITING = Schema[Waiting]("import")


def stage_estimates(
    name: str,
    estimates: Estimates,
    ids: list[tuple[str, str]],
    is_excalibur: bool,
    notes: list[str],
) -> Staged:
    rows = {expert: row for row, expert in enumerate(estimates.experts)}
    columns = {code: column for column, code in enumerate(estimates.codes)}
    packed = zlib.compress(estimates.values.astype("<f8").tobytes(), 1)
    return Staged(
        name=name,
        questions=[
            StagedQuestion(
                code=question.code,
                label=question.label,
                unit=question.unit,
                scale=question.scale.name,
                known=question.known,
                quantity=question.quantity,
                is_rate=question.is_rate,
                section=question.section,
            )
            for question in estimates.questions
        ],
        levels=list(estimates.levels),
        values=base64.b64encode(packed).decode(),
        unsure=sorted((rows[expert], columns[code]) for expert, code in estimates.unsure),
        ids=ids,
        simulated=list(map(bool, estimates.simulated)) or [False] * len(ids),
        is_excalibur=is_excalibur,
        notes=notes,
    )


def unstage_estimates(staged: Staged) -> Estimates:
    """Its experts are numbered from 1, in the order of the file."""
    questions = tuple(
        EstimateQuestion(
            row["code"],
            label=row["label"],
            unit=row["unit"],
            scale=ESTIMATE_SCALES[row["scale"]],
            known=row["known"],
            quantity=row["quantity"],
            is_rate=row["is_rate"],
            section=row["section"],
        )
        for row in staged["questions"]
    )
    experts = tuple(str(row + 1) for row in range(len(staged["ids"])))
    values = np.frombuffer(zlib.decompress(base64.b64decode(staged["values"])), "<f8")
    return Estimates(
        questions,
        experts,
        values.reshape(len(experts), len(questions), len(staged["levels"])),
        tuple(staged["levels"]),
        simulated=staged["simulated"],
        unsure=frozenset((experts[e], questions[q].code) for e, q in staged["unsure"]),
    )
