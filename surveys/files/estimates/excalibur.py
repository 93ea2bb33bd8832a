"""Excalibur's files: the experts' assessments (.dtt) and the seeds' realisations (.rls)."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from likelypath import limits
from likelypath.errors import InputError, located
from likelypath.tables.decoding import decode
from likelypath.tables.reading import clean
from likelypath.tables.sheets import no_sheets
from likelypath.tables.source import Source
from likelypath.text import listing, quote
from surveys.files.estimates.collecting import Asked, Collector
from surveys.files.estimates.meanings import needs_percent_sign
from surveys.methods.estimates import (
    LINEAR,
    LOG,
    EstimateQuestion,
    Estimates,
    EstimateScale,
    check_quantiles,
)

_SCALES = {"uni": LINEAR, "log": LOG}
_NUMBER = r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?"
_NEXT_NUMBER = re.compile(rf"\s*({_NUMBER})(?=[\s-]|$)", re.ASCII)
_LEVELS = re.compile(r"\bQU\s*=(.*)", re.IGNORECASE)
_LEVEL_COUNT = re.compile(r"\bNQ\s*=\s*(\d{1,4})", re.IGNORECASE)
# An id may hold spaces, numbers and even "log", so its usual width is tried before any other.
_ITEM_THEN_SCALE = [
    re.compile(rf"{item}(uni|log)(?=\s*[-+.\d]|\s|$)", re.IGNORECASE)
    for item in ("(.{15})", "(.{14})", r"(.{1,60}?)\s")
]
_REALISATION = [
    re.compile(rf"{start}({_NUMBER})\s+(uni|log)\b(.*)", re.IGNORECASE | re.ASCII)
    for start in (r"[ \d]{4}\d(.{15})\s+", r"\s*\d+\s(.{1,60}?)\s+")
]
_HEAD_BYTES = 2_000


class _Assessment(NamedTuple):
    expert: str
    item: str
    scale: EstimateScale
    values: list[float]
    label: str


def _first_line(source: Source) -> str:
    """Enough of it to tell the format, whatever the encoding."""
    head = re.sub(rb"[^\t\n\r -~]", b"", source.content[:_HEAD_BYTES]).decode()
    return next((line for line in head.splitlines() if line.strip()), "")


def is_assessments(source: Source) -> bool:
    line = _first_line(source)
    is_headed = _LEVELS.search(line) and _LEVEL_COUNT.search(line)
    return bool(is_headed) or source.name.lower().endswith(".dtt")


def is_realisations(source: Source) -> bool:
    line = _first_line(source)
    return source.name.lower().endswith(".rls") or any(form.match(line) for form in _REALISATION)


def realisations_beside(source: Source) -> Path | None:
    """The .rls file of the same name, in any letter case, for a .dtt file that is on disk."""
    if not is_assessments(source):
        return None
    path = Path(source.name)
    wanted = f"{path.stem}.rls".casefold()
    try:
        found = sorted(other for other in path.parent.iterdir() if other.name.casefold() == wanted)
    except OSError:
        return None
    found = [other for other in found if other.stem == path.stem] or found
    if len(found) > 1:
        names = listing([quote(other.name) for other in found])
        raise located(source.name, f"Both {names} lie beside it. Name one as its questions.")
    return found[0] if found else None


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    """Those that are filled, with their numbers."""
    if source.sheet:
        raise no_sheets(source)
    try:
        # A guess could take two bytes for one character, and so shift the columns.
        text = decode(replace(source, encoding=source.encoding or "cp1252")).text
    except InputError:
        if source.encoding:
            raise
        text = source.content.decode("latin-1")
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), start=1):
        if line.strip(" \t\x00\x1a"):
            yield number, line


def _value(text: str) -> float:
    value = float(text.replace(",", "."))
    return math.nan if -1000 < value <= -999 else value


def read_assessments(
    source: Source, asked: Asked, notes: list[str], is_private: bool = False
) -> Estimates:
    """If it ``is_private``, no error names an expert."""
    lines = _lines(source)
    number, first = next(lines, (1, ""))
    levels = _read_levels(f"{source.name}, line {number}", first)
    collector = Collector(source.name, levels, asked, "line", is_private)
    other_scale: dict[str, None] = {}
    for number, line in lines:
        given = _read_assessment(f"{source.name}, line {number}", line, len(levels))
        question = collector.question(given.item, given.scale, given.label)
        if question.scale is not given.scale:
            other_scale[f"{quote(question.code)} ({question.scale.name})"] = None
        collector.add(number, given.expert, question, given.values)
    if not collector.experts:
        raise located(source.name, "There are no lines below the first. Export it again.")

    estimates = collector.finish(notes)
    refuse_percentages(source, estimates.questions)
    if other_scale:
        notes.append(
            f"Warning: Some lines of {source.name} give another scale than the one that is used "
            f"for {listing(list(other_scale), 6)}."
        )
    if not asked.name:
        notes.append(
            f"Warning: {source.name} came without its .rls file, so no question is a seed."
        )
    elif not estimates.is_seed.any():
        notes.append(
            f"Warning: {asked.name} gives no true value, so no question is a seed. A table of "
            "questions takes the place of the .rls file, and needs them under “known”."
        )
    if unlisted := collector.unlisted():
        notes.append(f"These are not in {asked.name}, and so are no seeds: {listing(unlisted, 6)}.")
    return estimates


def refuse_percentages(source: Source, questions: Iterable[EstimateQuestion]) -> None:
    """Excalibur's files have no way to give a value its sign."""
    if codes := [quote(question.code) for question in questions if needs_percent_sign(question)]:
        raise located(
            source.name,
            f"For {listing(codes, 6)}, a probability is asked in percent, so 0.5 could be 0.5% or "
            "50%. Change the unit, or give the values in a table, each with its sign.",
        )


def _read_levels(place: str, line: str) -> list[float]:
    found = _LEVELS.search(line)
    texts = re.findall(r"\d+(?:\.\d+)?", found[1]) if found else []
    levels = [round(float(text) / 100, 12) for text in texts]
    if len(levels) < 2 or not all(lower < higher for lower, higher in pairwise([0, *levels, 1])):
        raise located(
            place,
            "The first line must give two or more rising percentiles, as in “NQ= 3 QU= 5 50 95”. "
            "Correct it, or export the file from Excalibur again.",
        )
    stated = _LEVEL_COUNT.search(line)
    if stated and int(stated[1]) != len(levels):
        raise located(
            place, f"NQ is {stated[1]}, but QU gives {len(levels)} percentiles. Make them agree."
        )
    return levels


def _read_assessment(place: str, line: str, levels: int) -> _Assessment:
    expert_number, item_number = line[0:5].strip(), line[14:19].strip()
    named = next(filter(None, (form.match(line, 20) for form in _ITEM_THEN_SCALE)), None)
    if not (expert_number.isdecimal() and item_number.isdecimal() and named and named[1].strip()):
        raise located(
            place,
            "The line needs the expert's number in columns 1 to 5 and id in 6 to 14, the item's "
            "number in 15 to 19 and id from 21, and then uni or log. Put them in those columns.",
        )
    values: list[float] = []
    end = named.end()
    for _ in range(levels):
        if (found := _NEXT_NUMBER.match(line, end)) is None:
            raise located(
                place,
                f"The line needs {levels} numbers after {named[2]}, and has {len(values)}. Write "
                "-999.5 for one that is missing.",
            )
        values.append(_value(found[1]))
        end = found.end()
    expert = clean(line[5:14]) or expert_number
    return _Assessment(
        expert, clean(named[1]), _SCALES[named[2].lower()], values, clean(line[end:])
    )


def read_realisations(source: Source) -> Asked:
    questions: dict[str, EstimateQuestion] = {}
    first_lines: dict[str, int] = {}
    for number, line in _lines(source):
        place = f"{source.name}, line {number}"
        question = _read_realisation(place, line)
        first = first_lines.setdefault(question.code, number)
        earlier = questions.setdefault(question.code, question)
        if (earlier.known, earlier.scale) != (question.known, question.scale):
            raise located(
                place,
                f"{quote(question.code)} has another value or scale in line {first}. Keep only "
                "one, or give each item an id of its own.",
            )
        limits.QUESTIONS.check(len(questions), source.name)
    if not questions:
        raise located(source.name, "The file is empty. Export it again.")
    return Asked(source.name, list(questions.values()))


def _read_realisation(place: str, line: str) -> EstimateQuestion:
    found = next(filter(None, (form.match(line) for form in _REALISATION)), None)
    if found is None or not clean(found[1]):
        raise located(
            place,
            "The line needs a number, the item's id, its true value, and uni or log. For an item "
            "that is no seed, write -999.5 as the value.",
        )
    value, scale = _value(found[2]), _SCALES[found[3].lower()]
    question = EstimateQuestion(clean(found[1]), label=clean(found[4]), scale=scale)
    if math.isnan(value):
        return question
    try:
        check_quantiles([value], scale)
    except InputError as error:
        raise located(f"{place} (question {quote(question.code)})", str(error)) from error
    return replace(question, known=value)
