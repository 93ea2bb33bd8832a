"""Writing tables so that a spreadsheet never takes users' text for a formula."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import cast

Cell = str | int | float | None

_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run. ``unguard`` reverses it."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


class _Lines(io.StringIO):
    """Ends rows with LF. The writer is told CRLF, or it would leave a CR in a cell unquoted."""

    def write(self, row: str) -> int:
        return super().write(row.removesuffix("\r\n") + "\n")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Cell]], separator: str = ",") -> str:
    """Numbers keep full precision, and None is a blank."""
    output = _Lines()
    writer = csv.writer(output, delimiter=separator, lineterminator="\r\n")
    writer.writerow(map(guard, header))
    writer.writerows([guard(c) if isinstance(c, str) else c for c in row] for row in rows)
    return output.getvalue()


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[Cell]], separator: str = ",") -> bytes:
    """Beyond ASCII it starts with a byte-order mark, without which Excel garbles the text."""
    text = csv_text(header, rows, separator)
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def pick(record: Mapping[str, object], keys: Iterable[str]) -> dict[str, Cell]:
    """A row of those of ``keys`` that ``record`` has, in their order. Each must hold a cell."""
    return {key: cast(Cell, record[key]) for key in keys if key in record}
