"""A scale and the weighting criteria, as the database, snapshots and datasets keep them."""

from collections.abc import Sequence
from typing import TypedDict

from likelypath.schemas import Json, Schema
from surveys.methods.criteria import Criterion, Level
from surveys.methods.scales import Scale, Term


class StoredTerm(TypedDict):
    label: str
    trapezoid: list[float]
    label_zh: str
    aliases: list[str]


class StoredScale(TypedDict):
    name: str
    terms: list[StoredTerm]


class StoredLevel(TypedDict):
    code: str
    label: str
    score: float
    label_zh: str
    aliases: list[str]
    years: list[int]


class StoredCriterion(TypedDict):
    key: str
    label: str
    levels: list[StoredLevel]
    label_zh: str


SCALE = Schema[StoredScale]("scale")
CRITERION = Schema[StoredCriterion]("weighting criterion")


def dump_scale(scale: Scale) -> Json:
    terms = [
        StoredTerm(
            label=term.label,
            trapezoid=list(term.trapezoid),
            label_zh=term.label_zh,
            aliases=list(term.aliases),
        )
        for term in scale.terms
    ]
    return SCALE.write(StoredScale(name=scale.name, terms=terms))


def load_scale(stored: Json) -> Scale:
    scale = SCALE.read(stored)
    terms = []
    for term in scale["terms"]:
        a, b, c, d = term["trapezoid"]
        terms.append(Term(term["label"], (a, b, c, d), term["label_zh"], tuple(term["aliases"])))
    return Scale(scale["name"], tuple(terms))


def dump_criteria(criteria: Sequence[Criterion]) -> list[Json]:
    return CRITERION.write_each(
        StoredCriterion(
            key=criterion.key,
            label=criterion.label,
            levels=[_store_level(level) for level in criterion.levels],
            label_zh=criterion.label_zh,
        )
        for criterion in criteria
    )


def load_criteria(stored: list[Json]) -> tuple[Criterion, ...]:
    return tuple(
        Criterion(
            key=criterion["key"],
            label=criterion["label"],
            levels=tuple(map(_load_level, criterion["levels"])),
            label_zh=criterion["label_zh"],
        )
        for criterion in CRITERION.read_each(stored)
    )


def _store_level(level: Level) -> StoredLevel:
    return StoredLevel(
        code=level.code,
        label=level.label,
        score=level.score,
        label_zh=level.label_zh,
        aliases=list(level.aliases),
        years=list(level.years or ()),
    )


def _load_level(level: StoredLevel) -> Level:
    years = None
    if level["years"]:
        first, end = level["years"]
        years = (first, end)
    return Level(
        code=level["code"],
        label=level["label"],
        score=level["score"],
        label_zh=level["label_zh"],
        aliases=tuple(level["aliases"]),
        years=years,
    )
