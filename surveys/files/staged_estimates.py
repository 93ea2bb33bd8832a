"""Estimates that wait for an admin's approval, as the database keeps them: without any names."""

import base64
import zlib
from typing import TypedDict

import numpy as np

from likelypath.schemas import Schema
from surveys.files.stored_questions import StoredQuestion, dump_question, load_question
from surveys.methods.estimates import Estimates


class Staged(TypedDict):
    """``ids`` has each expert's keyed hashes, and ``unsure`` positions of experts and questions."""

    name: str
    questions: list[StoredQuestion]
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
        questions=list(map(dump_question, estimates.questions)),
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
    questions = tuple(map(load_question, staged["questions"]))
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
