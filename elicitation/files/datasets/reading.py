"""Opening a dataset, and checking it against itself."""

import math
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from elicitation.files.datasets.contents import Contents
from elicitation.files.datasets.manifest import (
    ALL_FILES,
    FORMAT,
    MANIFEST,
    Files,
    Manifest,
    checksum,
    format_of,
    read_manifest,
)
from elicitation.files.datasets.raw_tables import open_table, read_contents
from elicitation.files.datasets.results import work_out
from elicitation.files.datasets.tables import DataTable
from likelypath.errors import InputError
from likelypath.tables.archives import unzip
from likelypath.tables.numbers import parse_number
from likelypath.tables.reading import clean
from likelypath.tables.source import Source
from likelypath.tables.writing import Cell, csv_bytes
from likelypath.text import quote
from surveys.methods.quantities import PROBABILITY

_MOST_DIFFERENCES = 20
_WORKED_OUT_BEFORE_FORMAT_4 = ("experts", "weights", "rates")


def load_files(path: str) -> Files:
    """The dataset in a folder or a zip."""
    if not Path(path).is_dir():
        return unzip_dataset(Source.open(path))
    present = (Path(path, name) for name in (*ALL_FILES, MANIFEST))
    return {file.name: file.read_bytes() for file in present if file.is_file()}


def unzip_dataset(source: Source) -> Files:
    return unzip(source, (*ALL_FILES, MANIFEST))


def verify_dataset(files: Files) -> list[str]:
    """The differences between what the dataset says and what its raw answers give."""
    if MANIFEST not in files:
        read_manifest(files)
    differences = []
    try:
        manifest = read_manifest(files)
        for name in manifest.files:
            if name not in files:
                differences.append(f"{name}: The file is missing.")
            elif checksum(files[name]) != manifest.checksums.get(name):
                differences.append(f"{name}: Its checksum differs from the one in {MANIFEST}.")
        contents = read_contents(files, manifest)
        differences += _disagreements(contents, manifest)
        tables = work_out(contents).tables
        listed = {name for name in manifest.files if name.endswith(".csv")}
        for name in sorted(listed ^ {table.file for table in tables}):
            differences.append(f"{MANIFEST}: Its list of files is wrong about {name}.")
        for table in tables:
            is_checked = manifest.format == FORMAT or table.name in _WORKED_OUT_BEFORE_FORMAT_4
            if is_checked and table.file in files:
                differences += islice(_differences(files, table), _MOST_DIFFERENCES)
    except InputError as error:
        differences.append(str(error))
    return differences


def _disagreements(contents: Contents, manifest: Manifest) -> Iterator[str]:
    settings = manifest.settings
    if any(prompt.quantity != settings.quantity(prompt.code) for prompt in contents.prompts):
        yield f"questionnaire.csv: Its quantities are not those in {MANIFEST}."
    for question in contents.estimates.questions if contents.estimates else ():
        stated = question.quantity or PROBABILITY
        if question.gives_rate and stated != settings.quantity(question.code):
            yield f"questions.csv: The quantity of {question.code} is not that in {MANIFEST}."
    if settings.quantities and settings.unit != manifest.metadata.unit:
        yield f"{MANIFEST}: Its settings and its metadata have different units."
    if manifest.format < FORMAT and format_of(contents) == FORMAT:
        yield f"{MANIFEST}: The tables hold more than its format can."


def _differences(files: Files, expected: DataTable) -> Iterator[str]:
    name, rows = expected.file, list(expected.rows())
    if files[name] == csv_bytes(expected.header, rows):
        return
    table = open_table(files, name, expected.header[0])
    if table.header != expected.header or len(table.rows) != len(rows):
        yield f"{name}: Its columns or its number of rows are not those that the answers give."
        return
    origin = f"{MANIFEST} gives" if expected.name == "observed" else "the answers give"
    for index, (cells, values) in enumerate(zip(table.rows, rows, strict=True)):
        for column, cell, value in zip(table.header, cells, values, strict=True):
            # Experts whose absence moves a rate equally far are told apart by rounding alone.
            if column != "expert_left_out" and not _same(cell, value):
                place = table.place(index, column)
                yield f"{place}: It says {quote(cell)}; {origin} {value}."


def _same(cell: str, value: Cell) -> bool:
    if cell == ("" if value is None else str(value)):
        return True
    if isinstance(value, int | float):
        number = parse_number(cell)
        return number is not None and math.isclose(number, value, rel_tol=1e-9)
    if value and value.endswith("%") and (share := parse_number(value)) is not None:
        return _same(cell, share)
    return cell == clean(value or "")
