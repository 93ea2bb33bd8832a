"""What the file commands share: results go to standard output, notes to standard error."""

import argparse
import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from likelypath.errors import InputError, located
from likelypath.tables import numbers
from likelypath.tables.source import Source
from likelypath.tables.writing import Cell, csv_text, pick
from likelypath.text import quote, scientific


def add_format_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format",
        type=str.lower,
        choices=("table", "csv", "json"),
        default="table",
        help="table is rounded for reading; csv and json keep full precision",
    )


class Number(argparse.Action):
    """A flag that takes a number. Scripts write decimal points, so only 8,760 is asked about."""

    def read(self, text: str, flag: str) -> float:
        if text.strip().lower() in ("inf", "infinity"):
            return math.inf
        reading = numbers.interpret(text.replace("_", ""))
        value = numbers.read_number(text.replace("_", ""), [numbers.POINT])
        if reading and reading.as_thousands is not None:
            other = f"{reading.as_thousands:.0f}"
            print_notes([f"Warning: {flag} {text} is read as {value:g}, not as {other}."])
        return value

    def __call__(
        self, parser: object, options: argparse.Namespace, text: Any, flag: str | None = None
    ) -> None:
        try:
            setattr(options, self.dest, self.read(text, flag or self.dest))
        except InputError as error:
            raise located(flag or self.dest, str(error)) from error


class WholeNumber(Number):
    def read(self, text: str, flag: str) -> int:
        return numbers.read_whole_number(text.replace("_", ""))


def read_assignment(flag: str, text: str, example: str) -> tuple[str, float]:
    """The id and the probability in a flag's ``ID=P``."""
    name, _, digits = text.rpartition("=")
    probability = numbers.parse_number(digits)
    if not name or probability is None:
        raise InputError(f"{flag} is {quote(text)}. Write it as {example}.")
    return name, probability


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(note, file=sys.stderr)


def print_json(result: object) -> None:
    print(json.dumps(result, indent=1, ensure_ascii=False, allow_nan=False))


def print_csv(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    sys.stdout.write(csv_text(header, rows))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], title: str = "") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    # Without a terminal there is no width to respect, and a wrapped row is hard to grep.
    width = None if sys.stdout.isatty() else 100_000
    console = Console(markup=False, emoji=False, highlight=False, width=width)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for name in header:
        table.add_column(name, overflow="fold")
    for row in rows:
        table.add_row(*row)
    if title:
        console.print(title, style="bold")
    console.print(table)


def print_records(records: Sequence[Mapping[str, object]], output: str, title: str = "") -> None:
    """Records that share their keys, as CSV or as a rounded table."""
    header = list(records[0]) if records else []
    if output == "csv":
        print_csv(header, (list(pick(record, header).values()) for record in records))
    else:
        print_table(header, ([_rounded(value) for value in r.values()] for r in records), title)


def _rounded(value: object) -> str:
    if isinstance(value, float):
        return scientific(value)
    return "–" if value is None else str(value)


def write_file(path: str | Path, content: bytes) -> None:
    try:
        Path(path).write_bytes(content)
    except OSError as error:
        message = f"The file cannot be written ({error.strerror}). Choose another place."
        raise located(str(path), message) from error


def add_table_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sheet", metavar="NAME", default="", help="of a workbook with several")
    parser.add_argument(
        "--encoding", metavar="NAME", default="", help="of text, such as cp1250 (default: a guess)"
    )
    # A command moves the sheet's name here once it knows that the first table is not meant.
    parser.set_defaults(other_sheet="")


def open_table(path: str, options: argparse.Namespace, main: bool = True) -> Source:
    """``main`` is the command's first table, which ``--sheet`` is for.

    Another table is read from that sheet only if it is there.
    """
    source = replace(Source.open(path), encoding=options.encoding)
    if main:
        return replace(source, sheet=options.sheet)
    return replace(source, preferred_sheet=options.sheet or options.other_sheet)
