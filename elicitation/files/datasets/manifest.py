"""datapackage.json: what the files are, their checksums, and the settings behind the rates."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from elicitation.files.datasets.contents import Contents
from elicitation.files.datasets.metadata import Metadata
from elicitation.files.datasets.rating_tables import has_help
from elicitation.files.datasets.storage import dump_metadata, load_metadata
from elicitation.files.datasets.tables import Column, DataTable
from elicitation.files.settings import dump_settings, load_settings
from elicitation.methods.anp import Anchor
from elicitation.methods.review import Settings
from likelypath import __version__
from likelypath.errors import InputError, located
from likelypath.schemas import Json
from likelypath.tables.archives import media_type
from likelypath.tables.writing import guard
from surveys.files.storage import dump_criteria, load_criteria
from surveys.methods.criteria import Criterion

Files = Mapping[str, bytes]

# 2 names the kind of interval in its settings. Those of 1 are percentiles.
# 3 has frequencies or failure rates.
# 4 has comparisons, estimates, counts, "I can't judge this", help, or numbers shown for the terms.
# A dataset is written in the earliest of 2, 3 and 4 that can hold it.
FORMAT = 4
MANIFEST = "datapackage.json"
RATINGS, COMPARISONS, ESTIMATES = "ratings", "comparisons", "estimates"

OTHER_FILES = ("dataset.xlsx", "README.md", "CITATION.cff", "zenodo.json")
_OF_RATINGS = ("experts", "responses", "weights", "rates", "questionnaire", "scale")
_OF_COMPARISONS = ("comparisons", "clusters", "priorities", "consistency", "unjudged")
_OF_ESTIMATES = ("estimates", "questions", "scores", "panel", "shares", "pooled")
# Those of a dataset of ratings alone, and those that any dataset can have.
FILES = (*(f"{name}.csv" for name in _OF_RATINGS), *OTHER_FILES)
ALL_FILES = (*FILES, *(f"{name}.csv" for name in (*_OF_COMPARISONS, *_OF_ESTIMATES, "observed")))


@dataclass(frozen=True)
class Manifest:
    """``holds`` names its kinds of answer, and ``is_withheld`` is about the seeds' true values."""

    format: int
    metadata: Metadata
    settings: Settings
    criteria: tuple[Criterion, ...]
    given_weights: bool
    checksums: dict[str, str]
    holds: tuple[str, ...]
    anchor: Anchor | None
    levels: tuple[float, ...]
    is_withheld: bool
    shown_criterion: float | None

    @property
    def files(self) -> list[str]:
        """Those that must be there, beside the manifest."""
        required = FILES if RATINGS in self.holds else OTHER_FILES
        return [name for name in ALL_FILES if name in required or name in self.checksums]


def checksum(content: bytes) -> str:
    return f"sha256:{hashlib.sha256(content).hexdigest()}"


def json_bytes(content: object) -> bytes:
    return (json.dumps(content, indent=2, ensure_ascii=False) + "\n").encode()


def format_of(contents: Contents) -> int:
    panel, settings = contents.panel, contents.settings
    if contents.network or contents.estimates or settings.observed or panel.unsure:
        return FORMAT
    if has_help(contents, panel.events) or contents.shown_criterion is not None:
        return FORMAT
    return 3 if settings.quantities else 2


def write_manifest(
    contents: Contents, metadata: Metadata, files: Files, tables: Sequence[DataTable]
) -> bytes:
    schemas = {table.file: table for table in tables}
    own: Json = {
        "format": format_of(contents),
        "software": __version__,
        "metadata": dump_metadata(metadata),
        "settings": dump_settings(contents.settings),
        "criteria": dump_criteria(contents.panel.criteria),
        "given_weights": contents.panel.given_weights,
    }
    if own["format"] == FORMAT:
        own |= _of_format_4(contents)
    manifest = {
        "name": "likelypath-dataset",
        "title": metadata.title,
        "description": metadata.abstract,
        "version": f"{metadata.version}.0.0",
        "keywords": metadata.keywords,
        "licenses": [{"name": metadata.licence, "path": metadata.licence_url}],
        "contributors": [
            {"title": creator.name, "role": "author"} for creator in metadata.creators
        ],
        "resources": [_resource(name, files[name], schemas.get(name)) for name in files],
        "likelypath": own,
    }
    if not metadata.keywords:
        del manifest["keywords"]  # A data package may not have an empty list.
    return json_bytes(manifest)


def _of_format_4(contents: Contents) -> Json:
    network, estimates = contents.network, contents.estimates
    kinds = {RATINGS: contents.ratings, COMPARISONS: network, ESTIMATES: estimates}
    own: Json = {"holds": [kind for kind, answers in kinds.items() if answers]}
    if network and network.anchor:
        own["anchor"] = {"event": network.anchor.event, "rate": network.anchor.rate}
    if estimates:
        own["levels"] = list(estimates.levels)
        own["true_values_withheld"] = contents.withheld is not None
    if contents.shown_criterion is not None:
        own["shown_criterion"] = contents.shown_criterion
    return own


def _resource(name: str, content: bytes, table: DataTable | None) -> Json:
    resource = {
        "name": table.name if table else name.lower(),
        "path": name,
        "type": "table" if table else "file",
        "mediatype": media_type(name),
        "bytes": len(content),
        "hash": checksum(content),
    }
    if table is None:
        return resource
    fields = list(map(_field, table.columns))
    schema: Json = {"fields": fields}
    if table.key:
        schema["primaryKey"] = [field["name"] for field in fields[: table.key]]
    schema["missingValues"] = ["", *table.missing]
    return resource | {
        "description": table.meaning,
        "format": "csv",
        "encoding": "utf-8",
        "dialect": {"delimiter": ","},
        "schema": schema,
    }


def _field(column: Column) -> Json:
    field: Json = {"name": guard(column.name), "type": column.type, "description": column.meaning}
    if column.has_signs:
        field["bareNumber"] = False
    return field


def read_manifest(files: Files) -> Manifest:
    if MANIFEST not in files:
        raise InputError(f"There is no {MANIFEST}. Give a dataset's own folder or zip.")
    try:
        package = json.loads(files[MANIFEST])
        own = package["likelypath"]
        if own["format"] > FORMAT:
            raise located(MANIFEST, "It was made by a newer Likelypath. Upgrade to read it.")
        return _parse(own, {entry["path"]: entry["hash"] for entry in package["resources"]})
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise located(
            MANIFEST, "It is damaged, or not from Likelypath. Download it again."
        ) from error


def _parse(own: Json, checksums: dict[str, str]) -> Manifest:
    holds = tuple(own.get("holds", [RATINGS]))
    if holds not in ((RATINGS,), (COMPARISONS,), (ESTIMATES,), (RATINGS, ESTIMATES)):
        raise ValueError("No dataset holds these kinds of answer.")
    anchor, shown = own.get("anchor"), own.get("shown_criterion")
    if shown is not None and not 0 < shown < 1:
        raise ValueError("That is no safety criterion.")
    return Manifest(
        format=own["format"],
        metadata=load_metadata(own["metadata"]),
        settings=load_settings(own["settings"]),
        criteria=load_criteria(own["criteria"]),
        given_weights=own["given_weights"],
        checksums=checksums,
        holds=holds,
        anchor=Anchor(str(anchor["event"]), float(anchor["rate"])) if anchor else None,
        levels=tuple(map(float, own.get("levels", ()))),
        is_withheld=bool(own.get("true_values_withheld")),
        shown_criterion=shown,
    )
