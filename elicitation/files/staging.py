"""Comparisons that have been read and await the admin's approval. They hold nobody's name."""

from typing import TypedDict

from likelypath.schemas import Schema


class StagedResponse(TypedDict):
    """``expert``, ``content`` and ``place`` are the marks of ``surveys.services.recognition``.

    ``earlier`` is the id of this expert's response, if they have one already.
    """

    answers: str
    weight: float | None
    expert: str
    content: str
    place: str
    earlier: int | None


class ExpertLine(TypedDict):
    place: str
    comparisons: int
    weight: float | None
    outcome: str


class MatchLine(TypedDict):
    written: str
    element: str


class RoundingLine(TypedDict):
    place: str
    pair: str
    written: str
    stored: str


class PriorityLine(TypedDict):
    code: str
    label: str
    written: float
    stored: float


class Staged(TypedDict):
    """``basis`` changes with anything in the study that the rest depends on.

    ``recognised`` were imported before, and have since lost their marks. The lists of lines are for
    the admin's eyes, and hold only the first of very many.
    """

    name: str
    simulated: bool
    basis: str
    new_pairs: list[str]
    responses: list[StagedResponse]
    recognised: list[StagedResponse]
    repeated: int
    rounded: int
    notes: list[str]
    warnings: list[str]
    experts: list[ExpertLine]
    matches: list[MatchLine]
    roundings: list[RoundingLine]
    priorities: list[PriorityLine]


STAGED = Schema[Staged]("import of comparisons")
