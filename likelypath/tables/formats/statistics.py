"""The data files of SPSS and Stata, with their labels.

A labelled value reads as its label. A value that the file declares missing, such as 9 for
"Refused", reads as blank. A variable with a label has the title ``name. label``.
"""

import io
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from likelypath import limits
from likelypath.errors import located
from likelypath.tables.decoding import CHOOSE_ENCODING, check_encoding
from likelypath.tables.formats.apart import parse_apart
from likelypath.tables.formats.sheet import Sheet, value_text
from likelypath.tables.formats.worksheets import most_cells
from likelypath.tables.source import Source
from likelypath.text import counted, fold, listing, quote

_SPSS = (b"$FL2", b"$FL3")
# Before Stata 13, a file starts with its version and its byte order.
_STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00")
# A value is an object while it is read, which takes the room of this many blank cells.
_VALUE = 2
_ICONV_NAMES = {"mac-roman": "macintosh", "shift_jis": "cp932"}


def recognises(content: bytes) -> bool:
    return content.startswith(_SPSS) or bool(_STATA.match(content))


class _Data(NamedTuple):
    names: list[str]
    header: list[str]
    columns: list[list[str]]
    notes: list[str]

    def rows(self) -> Iterator[Sequence[str]]:
        yield self.header.copy()
        yield from map(list, zip(*self.columns, strict=True))


def read(source: Source) -> list[Sheet]:
    data = parse_apart(_parse, source)  # ReadStat can crash on a damaged file.
    if data is None:
        kind = "SPSS" if source.content.startswith(_SPSS) else "Stata"
        raise located(
            source.name,
            f"This is not a readable {kind} file. Save it again, or export it as CSV. If it is "
            f"old, its encoding may be the cause. {CHOOSE_ENCODING}",
        )
    return [Sheet(source.name, data.rows, notes=data.notes.copy, variables=data.names)]


def _parse(source: Source) -> _Data:
    values, described = _load(source)
    names = list(values)
    if not all(names) or len(set(map(len, values.values()))) != 1:
        raise ValueError("A variable lacks its name, or some of its values.")
    variables = [_Variable(name, described) for name in names]
    columns = [variable.texts(values.pop(variable.name)) for variable in variables]
    header = [variable.title for variable in variables]
    return _Data(names, header, columns, list(_notes(source.name, variables)))


def _load(source: Source) -> tuple[dict[str, Any], Any]:
    import pyreadstat

    read_file = pyreadstat.read_sav if source.content.startswith(_SPSS) else pyreadstat.read_dta
    encoding = _encoding(source)

    def load(**options: Any) -> tuple[Any, Any]:
        file = io.BytesIO(source.content)
        return read_file(
            file, output_format="dict", user_missing=True, encoding=encoding, **options
        )

    _, described = load(metadataonly=True)
    most_rows = most_cells() // (_VALUE * described.number_columns)
    if (described.number_rows or 0) > most_rows:
        raise limits.UNPACKED_MB.exceeded(source.name)
    # A compressed file need not say how many rows it has.
    values, described = load(row_limit=0 if described.number_rows else most_rows + 1)
    if described.number_rows > most_rows:
        raise limits.UNPACKED_MB.exceeded(source.name)
    return values, described


def _encoding(source: Source) -> str | None:
    """The user's choice, unless the file says that it is in Unicode."""
    start = source.content[:60]
    if start.startswith(b"<stata_dta>") and b"<release>117" not in start:
        return None
    if start.startswith(_SPSS) and b"UTF-8" in source.content:
        return None
    name = check_encoding(source)
    return _ICONV_NAMES.get(name, name.replace("_", "-").replace("iso8859", "iso-8859")) or None


class _Variable:
    """Turns its values into text, and remembers what it met."""

    def __init__(self, name: str, described: Any) -> None:
        self.name = self.title = name
        label = described.column_names_to_labels.get(name)
        if label and fold(label) != fold(name):
            self.title = f"{name}. {label}"
        self.missing = 0
        self.has_labelled = self.has_unlabelled = False
        self._labels = described.variable_value_labels.get(name, {})
        self._missing_ranges = described.missing_ranges.get(name, [])
        self._missing_values = described.missing_user_values.get(name, [])
        self._is_single = described.readstat_variable_types.get(name) == "float"

    def texts(self, values: Sequence[Any]) -> list[str]:
        known: dict[object, str | None] = {}
        texts = []
        for value in values:
            if value is None or value != value:
                texts.append("")
                continue
            if value not in known:
                known[value] = self._text(value)
            self.missing += known[value] is None
            texts.append(known[value] or "")
        return texts

    def _text(self, value: Any) -> str | None:
        if self._is_missing(value):
            return None
        if label := self._labels.get(value):
            self.has_labelled = True
            return label
        self.has_unlabelled |= value != ""
        if self._is_single and isinstance(value, float):
            import numpy as np

            value = float(str(np.float32(value)))  # 0.1 is stored as 0.10000000149.
        return value_text(value)

    def _is_missing(self, value: Any) -> bool:
        if value in self._missing_values:
            return True
        for span in self._missing_ranges:
            if isinstance(value, type(span["lo"])) and span["lo"] <= value <= span["hi"]:
                return True
        return False


def _notes(place: str, variables: list[_Variable]) -> Iterator[str]:
    if missing := [variable for variable in variables if variable.missing]:
        count = counted(sum(variable.missing for variable in missing), "value")
        names = listing([quote(variable.name) for variable in missing])
        yield f"{place} declares {count} missing, in {names}. Each is read as a blank."
    if mixed := [quote(v.name) for v in variables if v.has_labelled and v.has_unlabelled]:
        yield (
            f"Warning: In {place}, only some values of {listing(mixed)} have a label. The others "
            "are read as their numbers. Check that those mean what the labels do."
        )
