"""Opening a dataset, and checking it against itself."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np

from elicitation.files.datasets.metadata import Metadata
from elicitation.files.datasets.storage import load_metadata
from elicitation.files.datasets.tables import DataTable, criterion_columns, dataset_tables
from elicitation.files.datasets.writing import FILES, FORMAT, MANIFEST, checksum
from elicitation.files.settings import load_settings
from elicitation.methods.review import Settings, review_rates
from likelypath.errors import InputError, located
from likelypath.tables.archives import unzip
from likelypath.tables.numbers import parse_number
from likelypath.tables.reading import clean, read_table
from likelypath.tables.source import Source
from likelypath.tables.writing import Cell
from likelypath.text import quote
from surveys.files import columns
from surveys.files.mapping import ColumnMapping
from surveys.files.questionnaires import read_questionnaire
from surveys.files.responses import read_responses
from surveys.files.scales import read_scale
from surveys.files.storage import load_criteria
from surveys.methods.criteria import FIELD, Criterion
from surveys.methods.panel import Panel
from surveys.methods.scales import BUILT_IN, Scale

Files = Mapping[str, bytes]

_MOST_DIFFERENCES = 20


@dataclass(frozen=True)
class Manifest:
    metadata: Metadata
    settings: Settings
    criteria: tuple[Criterion, ...]
    given_weights: bool
    checksums: dict[str, str]


def load_files(path: str) -> Files:
    """The dataset in a folder or a zip."""
    if not Path(path).is_dir():
        return unzip_dataset(Source.open(path))
    present = (Path(path, name) for name in (*FILES, MANIFEST))
    return {file.name: file.read_bytes() for file in present if file.is_file()}


def unzip_dataset(source: Source) -> Files:
    return unzip(source, (*FILES, MANIFEST))


def read_manifest(files: Files) -> Manifest:
    if MANIFEST not in files:
        raise InputError(f"There is no {MANIFEST}. Give a dataset's own folder or zip.")
    try:
        package = json.loads(files[MANIFEST])
        own = package["likelypath"]
        if own["format"] > FORMAT:
            raise located(MANIFEST, "It was made by a newer Likelypath. Upgrade to read it.")
        return Manifest(
            load_metadata(own["metadata"]),
            load_settings(own["settings"]),
            load_criteria(own["criteria"]),
            own["given_weights"],
            {resource["path"]: resource["hash"] for resource in package["resources"]},
        )
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise located(
            MANIFEST, "It is damaged, or not from Likelypath. Download it again."
        ) from error


def read_dataset_panel(files: Files, manifest: Manifest) -> Panel:
    """From the raw tables only: the questionnaire, the scale, the experts and the responses."""

    def source(name: str) -> Source:
        if name not in files:
            raise located(name, "The file is missing. Download the dataset again.")
        return Source(name, files[name])

    prompts = read_questionnaire(source("questionnaire.csv"))
    scale = _named(read_scale(source("scale.csv")))
    responses = read_table(source("responses.csv"), ("expert",))
    if responses.header[1:] != [prompt.code for prompt in prompts]:
        raise located("responses.csv", "Its columns are not the questions of questionnaire.csv.")
    roles = [columns.EXPERT, *(columns.QUESTION + prompt.code for prompt in prompts)]
    found = read_responses(responses, ColumnMapping(roles), prompts, scale, ())
    found.refuse_unknown()

    experts = read_table(source("experts.csv"), ("expert", "score"))
    if experts.ids("expert") != found.ids:
        raise located("experts.csv", "Its experts are not those of responses.csv.")
    scores = [experts.number(i, "score", text) for i, text in enumerate(experts.column("score"))]
    if min(scores) < 0:
        raise experts.error(scores.index(min(scores)), "score", "A score cannot be below 0.")
    backgrounds = [{FIELD: field} if field else {} for field in experts.column(FIELD)]
    for name, criterion in criterion_columns(manifest.criteria).items():
        codes = {level.label: level.code for level in criterion.levels}
        for background, label in zip(backgrounds, experts.column(name), strict=True):
            if label in codes:
                background[criterion.key] = codes[label]
    return Panel(
        *(found.events, tuple(found.ids), found.codes, np.array(scores), scale),
        prompts=prompts,
        criteria=manifest.criteria,
        backgrounds=backgrounds,
        simulated=[mark == "yes" for mark in experts.column("simulated")],
        given_weights=manifest.given_weights,
    )


def _named(scale: Scale) -> Scale:
    """The built-in scale that ``scale`` is, if it is one."""
    for known in BUILT_IN.values():
        if tuple(replace(term, aliases=()) for term in known.terms) == scale.terms:
            return known
    return scale


def verify_dataset(files: Files) -> list[str]:
    """The differences between what the dataset says and what its raw answers give."""
    if MANIFEST not in files:
        read_manifest(files)
    differences = []
    try:
        manifest = read_manifest(files)
        for name in FILES:
            if name not in files:
                differences.append(f"{name}: The file is missing.")
            elif checksum(files[name]) != manifest.checksums.get(name):
                differences.append(f"{name}: Its checksum differs from the one in {MANIFEST}.")
        panel, settings = read_dataset_panel(files, manifest), manifest.settings
        if any(prompt.quantity != settings.quantity(prompt.code) for prompt in panel.prompts):
            differences.append(f"questionnaire.csv: Its quantities are not those in {MANIFEST}.")
        if settings.quantities and settings.unit != manifest.metadata.unit:
            differences.append(f"{MANIFEST}: Its settings and its metadata have different units.")
        for table in dataset_tables(panel, settings, review_rates(panel, settings)):
            if table.name in ("experts", "weights", "rates") and f"{table.name}.csv" in files:
                differences += islice(_differences(files, table), _MOST_DIFFERENCES)
    except InputError as error:
        differences.append(str(error))
    return differences


def _differences(files: Files, expected: DataTable) -> Iterator[str]:
    name = f"{expected.name}.csv"
    table = read_table(Source(name, files[name]), expected.header[:1])
    rows = list(expected.rows())
    if table.header != expected.header or len(table.rows) != len(rows):
        yield f"{name}: Its columns or its number of rows are not those that the answers give."
        return
    for index, (cells, values) in enumerate(zip(table.rows, rows, strict=True)):
        for column, cell, value in zip(table.header, cells, values, strict=True):
            # Experts whose absence moves a rate equally far are told apart by rounding alone.
            if column != "expert_left_out" and not _same(cell, value):
                place = table.place(index, column)
                yield f"{place}: It says {quote(cell)}; the answers give {value}."


def _same(cell: str, value: Cell) -> bool:
    if cell == ("" if value is None else str(value)):
        return True
    if isinstance(value, int | float):
        number = parse_number(cell)
        return number is not None and math.isclose(number, value, rel_tol=1e-9)
    return cell == clean(value or "")
