"""The tree table: ``id``, ``label``, ``kind``, ``inputs``, ``probability``, ``question``."""

import re

from likelypath import limits
from likelypath.tables.ids import Ids
from likelypath.tables.table import Table
from likelypath.text import fold, quote
from riskmodels.methods.trees import CONSEQUENCE, Event

COLUMNS = ("id", "label", "kind", "inputs", "probability", "question", "category")
REQUIRED = ("id", "kind", "inputs")

_AT_LEAST = re.compile(r"at[ _-]?least[ :]*(\d{1,9})")
_INPUT = re.compile(r"(!?)\s*([^\s,;!]+)")


def id_problem(name: str) -> str:
    """Why ``name`` cannot stand in a list of inputs, or "" if it can."""
    if re.search(r"[\s,;!]", name):
        return (
            f"The id {quote(name)} holds a space, comma, semicolon or “!”. Put that in the label."
        )
    return ""


def split_inputs(text: str) -> list[tuple[str, bool]]:
    """Each id in ``text``, and False if "!" precedes it."""
    return [(name, not mark) for mark, name in _INPUT.findall(text)]


def kind_text(event: Event) -> str:
    return f"atleast:{event.at_least}" if event.kind == "atleast" else event.kind


def inputs_text(event: Event) -> str:
    return " ".join(name if occurs else f"!{name}" for name, occurs in event.sequence)


def events_from_table(table: Table) -> list[Event]:
    limits.EVENTS.check(len(table.rows), table.name)
    table.note_misspelt("probability", "no event has a typed value")
    table.note_misspelt("question", "no event is linked to a question")
    ids = table.ids("id")
    names = Ids(ids)
    rows = zip(ids, *map(table.column, COLUMNS[1:]), table.other_cells(COLUMNS), strict=True)
    events = []
    for index, (name, label, kind, inputs, probability, question, category, notes) in enumerate(
        rows
    ):
        if problem := id_problem(name):
            raise table.error(index, "id", problem)
        kind, at_least = fold(kind).rstrip("."), 0
        if match := _AT_LEAST.fullmatch(kind):
            kind, at_least = "atleast", int(match[1])
        literals = [(names.find(given) or given, occurs) for given, occurs in split_inputs(inputs)]
        holding = frozenset(given for given, occurs in literals if not occurs)
        if holding and kind != CONSEQUENCE:
            raise table.error(
                index, "inputs", "Only a consequence may use “!”. Add a not gate instead."
            )
        value = table.probability(index, "probability", probability) if probability else None
        given = tuple(given for given, _ in literals)
        place = table.place(index)
        events.append(
            Event(
                name, kind, given, label, value, question, at_least, holding, notes, place, category
            )
        )
    return events
