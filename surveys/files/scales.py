"""The scale table: ``term``, ``a``, ``b``, ``c``, ``d``."""

from dataclasses import replace
from pathlib import Path

from likelypath.errors import InputError, located
from likelypath.tables.reading import read_table
from likelypath.tables.source import Source
from likelypath.text import fold, listing, quote
from surveys.methods.scales import BUILT_IN, Scale, Term

CUSTOM = "custom"


def find_scale(name_or_path: str, encoding: str = "", notes: list[str] | None = None) -> Scale:
    if scale := BUILT_IN.get(fold(name_or_path)):
        return scale
    if not Path(name_or_path).exists():
        raise InputError(
            f"There is no scale or file {quote(name_or_path)}. "
            f"Use {listing(list(BUILT_IN), last='or')}, or a table with term, a, b, c and d."
        )
    return read_scale(replace(Source.open(name_or_path), encoding=encoding), notes)


def read_scale(source: Source, notes: list[str] | None = None) -> Scale:
    """What was guessed in reading it is added to ``notes``."""
    table = read_table(source, ("term", "a", "b", "c", "d"))
    corners = [table.column(corner) for corner in "abcd"]
    translations = table.column("term_zh")
    terms = []
    for index, label in enumerate(table.ids("term")):
        a, b, c, d = (
            table.probability(index, corner, cells[index])
            for corner, cells in zip("abcd", corners, strict=True)
        )
        try:
            terms.append(Term(label, (a, b, c, d), translations[index]))
        except InputError as error:
            raise located(table.place(index), str(error)) from error
    if notes is not None:
        notes += table.notes
    try:
        return Scale(CUSTOM, tuple(terms))
    except InputError as error:
        raise located(table.name, str(error)) from error
