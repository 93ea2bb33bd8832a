"""Building a dataset's files. The same inputs give the same bytes."""

import hashlib
import json
from dataclasses import replace

from elicitation.files.datasets.metadata import Metadata
from elicitation.files.datasets.privacy import for_publication
from elicitation.files.datasets.readme import write_readme
from elicitation.files.datasets.storage import (
    dump_metadata,
)
from elicitation.files.datasets.tables import NO_RESPONSE, DataTable, dataset_tables
from elicitation.files.datasets.workbook import write_workbook
from elicitation.files.settings import dump_settings
from elicitation.methods.review import Settings, review_rates
from likelypath import __version__
from likelypath.schemas import Json
from likelypath.tables.archives import media_type
from likelypath.tables.writing import csv_bytes, guard
from surveys.files.storage import dump_criteria
from surveys.methods.panel import Panel

# 2 names the kind of interval in its settings. Those of 1 are percentiles.
# 3 has frequencies or failure rates. A dataset with neither is still written as 2.
FORMAT = 3
_PLAIN_FORMAT = 2
MANIFEST = "datapackage.json"
TABLES = ("experts", "responses", "weights", "rates", "questionnaire", "scale")
OTHER_FILES = ("dataset.xlsx", "README.md", "CITATION.cff", "zenodo.json")
FILES = (*(f"{name}.csv" for name in TABLES), *OTHER_FILES)


def build_dataset(
    panel: Panel, settings: Settings, metadata: Metadata, totals_only: bool = False
) -> dict[str, bytes]:
    panel = for_publication(panel, totals_only)
    settings = replace(settings, unit=settings.unit or metadata.unit).for_panel(panel)
    metadata = replace(metadata, simulated=metadata.simulated or any(panel.simulated))
    tables = dataset_tables(panel, settings, review_rates(panel, settings))
    files = {f"{table.name}.csv": csv_bytes(table.header, table.rows()) for table in tables}
    files |= {
        "dataset.xlsx": write_workbook(tables, panel, settings, metadata),
        "README.md": write_readme(tables, panel, settings, metadata).encode(),
        "CITATION.cff": metadata.citation_file().encode(),
        "zenodo.json": _json(metadata.zenodo()),
    }
    schemas = {f"{table.name}.csv": table for table in tables}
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
        "resources": [_resource(name, files[name], schemas.get(name)) for name in FILES],
        "likelypath": {
            "format": FORMAT if settings.quantities else _PLAIN_FORMAT,
            "software": __version__,
            "metadata": dump_metadata(metadata),
            "settings": dump_settings(settings),
            "criteria": dump_criteria(panel.criteria),
            "given_weights": panel.given_weights,
        },
    }
    if not metadata.keywords:
        del manifest["keywords"]  # A data package may not have an empty list.
    return files | {MANIFEST: _json(manifest)}


def checksum(content: bytes) -> str:
    return f"sha256:{hashlib.sha256(content).hexdigest()}"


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
    fields = [
        {"name": guard(c.name), "type": c.type, "description": c.meaning} for c in table.columns
    ]
    return resource | {
        "description": table.meaning,
        "format": "csv",
        "encoding": "utf-8",
        "dialect": {"delimiter": ","},
        "schema": {
            "fields": fields,
            "primaryKey": [fields[0]["name"]],
            "missingValues": ["", NO_RESPONSE] if table.name == "responses" else [""],
        },
    }


def _json(content: object) -> bytes:
    return (json.dumps(content, indent=2, ensure_ascii=False) + "\n").encode()
