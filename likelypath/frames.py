"""DataFrames into and out of the library.

One that comes in is written as a table and read like any file, so that it meets the same checks.
"""

import html
import inspect
import os
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

import pandas as pd
from pandas.api.types import is_list_like, is_numeric_dtype

from likelypath.errors import InputError, InputWarning, located
from likelypath.tables.reading import clean
from likelypath.tables.source import Source
from likelypath.tables.writing import csv_bytes
from likelypath.text import listing, quote, unmarked

TableLike: TypeAlias = str | os.PathLike[str] | pd.DataFrame

_ROWS_SHOWN = 10
_OUR_PACKAGES = ("likelypath", "surveys", "elicitation", "riskmodels")
# What pandas calls a column that had no title.
_UNTITLED = re.compile(r"Unnamed: \d+")

# A cell that is run again must warn again. A caller's own filters come first.
warnings.filterwarnings("always", category=InputWarning, append=True)


def as_source(table: TableLike, name: str, index: str = "") -> Source:
    """``name`` is for messages. An unnamed index of text is read as the column ``index``."""
    if isinstance(table, str | os.PathLike):
        return Source.open(Path(table).expanduser())
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"Give the {name} as a DataFrame or a path, not a {type(table).__name__}.")
    place = f"DataFrame of {name}"
    if table.columns.nlevels > 1:
        raise located(place, "Its columns have several levels. Give each column one name.")
    has_ids = table.index.nlevels == 1 and not is_numeric_dtype(table.index)
    if index and has_ids and table.index.name is None:
        table = table.rename_axis(index)
    levels = [level for level in table.index.names if level not in (None, *table.columns)]
    if levels:
        table = table.reset_index(levels)
    header = [
        "" if _UNTITLED.fullmatch(title) else title for title in map(cell_text, table.columns)
    ]
    if not any(map(clean, header)):
        raise located(place, "It has no named columns. Give each column its name.")
    rows = ([cell_text(cell) for cell in row] for row in table.itertuples(index=False, name=None))
    types = table.infer_objects().dtypes
    numeric = [t for t, dtype in zip(header, types, strict=True) if is_numeric_dtype(dtype)]
    return Source(place, csv_bytes(header, rows), plain=True, numeric=frozenset(numeric))


def cell_text(cell: object) -> str:
    """pandas turns the id 48 into 48.0 in a column that has a blank. It is 48 again here."""
    if isinstance(cell, str):
        return cell
    if is_list_like(cell):
        return " ".join(map(cell_text, cell))  # type: ignore[call-overload]
    if pd.isna(cell):
        return ""
    return str(cell).removesuffix(".0")


def flag(value: object, keyword: str) -> bool:
    """Any text is true to Python, even "no"."""
    if value not in (True, False):
        raise InputError(f"Give {keyword} as True or False.")
    return bool(value)


def frame_of(rows: Iterable[Mapping[str, object]], index: str = "") -> pd.DataFrame:
    """None is NaN, even in a column that holds nothing else."""
    frame = pd.DataFrame(list(rows))
    blank = [column for column in frame.columns if frame[column].isna().all()]
    frame = frame.astype(dict.fromkeys(blank, float))
    return frame.set_index(index) if index in frame.columns else frame


def warn(notes: Iterable[str]) -> None:
    """At the line that called the library."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _OUR_PACKAGES:
        level, frame = level + 1, frame.f_back
    for note in unmarked(notes):
        warnings.warn(note, InputWarning, stacklevel=level)


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """A result in words, and its DataFrames. Each is an attribute, and an item of ``tables``."""

    headline: str
    tables: Mapping[str, pd.DataFrame]
    warnings: Sequence[str] = ()

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[name]

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables = vars(self).get("tables", {})  # There are none yet while it is being unpickled.
        if name not in tables:
            known = listing(list(tables), len(tables), last="or")
            raise AttributeError(f"There is no table {quote(name)}. Use {known}.")
        return tables[name]

    def __dir__(self) -> list[str]:
        return ["headline", "tables", "warnings", *self.tables]

    def __repr__(self) -> str:
        lines = [self.headline, *(f"Warning: {warning}" for warning in self.warnings)]
        return "\n".join([*lines, f"Tables: {', '.join(self.tables)}"])

    def _repr_html_(self) -> str:
        parts = [f"<p><strong>{html.escape(self.headline)}</strong></p>"]
        parts += [f"<p>Warning: {html.escape(warning)}</p>" for warning in self.warnings]
        for name, table in self.tables.items():
            if not table.empty:
                shown = table.to_html(max_rows=_ROWS_SHOWN, float_format="{:.4g}".format)
                parts.append(
                    f"<details><summary>{name} ({len(table):,})</summary>{shown}</details>"
                )
        return "\n".join(parts)


def read_as(source: Source, sheet: str, encoding: str) -> Source:
    """A DataFrame has neither sheets nor an encoding."""
    return source if source.plain else replace(source, sheet=sheet, encoding=encoding)
