"""Opening a dataset, and checking it against itself."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from elicitation.files.datasets.checking import table_differences, workbook_differences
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
from elicitation.files.datasets.raw_tables import read_contents
from elicitation.files.datasets.results import work_out
from likelypath.errors import InputError
from likelypath.tables.archives import unzip
from likelypath.tables.source import Source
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
        if manifest.format < FORMAT:
            tables = [table for table in tables if table.name in _WORKED_OUT_BEFORE_FORMAT_4]
        for table in tables:
            if table.file in files:
                differences += islice(table_differences(files, table), _MOST_DIFFERENCES)
        if not differences:  # It would only repeat them.
            differences += islice(workbook_differences(files, contents, tables), _MOST_DIFFERENCES)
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
