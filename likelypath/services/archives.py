"""A whole study as one zip, to move to another installation.

Each stage registers its tables, and lists their columns. Changing a listed column needs a new
``FORMAT``, and an upgrader in its ``Part``.
"""

import base64
import datetime
import json
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypedDict

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.core.files import File
from django.db import DataError, IntegrityError, models, transaction

from likelypath import __version__, limits
from likelypath.errors import InputError, located
from likelypath.models import AuditEntry, Job, Study
from likelypath.schemas import Json, Upgrader
from likelypath.services import allowances, audit
from likelypath.services.jobs import JobKind, enqueue
from likelypath.services.studies import importing_study, lock_study
from likelypath.tables.archives import unzip, zip_bytes
from likelypath.tables.source import Source

FORMAT = 5
IMPORT_ARCHIVE = JobKind("likelypath.import_archive", "Import a study")

_MANIFEST, _ROWS = "archive.json", "rows.json"
_OF_A_DATASET = "datapackage.json"

Row = Json
# For each model, the new id of each row's id in the archive.
NewIds = dict[type[models.Model], dict[int, int]]


class Manifest(TypedDict):
    format: int
    software: str
    identities: bool
    title: str
    description: str


@dataclass(frozen=True)
class Part:
    """``path`` leads from the model to its study. ``columns`` are a row's keys, but for ``id``.

    ``upgraders`` gives, for a format, what brings a row of the format before up to it.
    ``identities`` gives what stands in for each identifying field. ``adapt`` mends a row as it
    comes in, and ``check`` reads it once it is stored, so that a damaged one is refused. A table
    with one row for a study must have it, unless it is ``optional``.
    """

    model: type[models.Model]
    path: str
    columns: str
    upgraders: Mapping[int, Upgrader] = field(default_factory=dict)
    identities: Mapping[str, object] = field(default_factory=dict)
    adapt: Callable[[Row, NewIds], None] | None = None
    check: Callable[[Any], object] | None = None
    optional: bool = False

    @property
    def needs_a_row(self) -> bool:
        own = (column for column in self.model._meta.fields if column.related_model is Study)
        return not self.optional and any(column.one_to_one and not column.null for column in own)

    @property
    def keys(self) -> list[str]:
        return ["id", *self.columns.split()]

    def upgrade(self, row: Row, stored_format: int) -> Row:
        for later_format in range(stored_format + 1, FORMAT + 1):
            if later_format in self.upgraders:
                row = self.upgraders[later_format](row)
        return row

    def rows(self, study: Study) -> models.QuerySet[Any]:
        return self.model._default_manager.filter(**{self.path: study}).defer(None).order_by("pk")


# Parents come before the rows that refer to them.
PARTS = [Part(AuditEntry, "study", "study_id username action made_at")]
# For each format, what brings a study from an older archive up to it, once its rows are stored.
UPGRADES: dict[int, list[Callable[[Study], None]]] = defaultdict(list)
# What every imported study needs after that.
AFTER_IMPORT: list[Callable[[Study], None]] = []


def _to_json(value: object) -> str:
    if isinstance(value, datetime.date):
        return value.isoformat()
    assert isinstance(value, bytes | memoryview)
    return base64.b64encode(value).decode()


@transaction.atomic
def export_study(study: Study, identities: bool) -> bytes:
    """Members and jobs belong to the installation, and are left out."""
    lock_study(study)
    tables = {}
    # Children first: whatever a row refers to is then there, even if more arrives meanwhile.
    for part in reversed(PARTS):
        rows = part.rows(study).values(*part.keys)
        tables[part.model._meta.label_lower] = [
            row if identities else {**row, **part.identities} for row in rows
        ]
    manifest = Manifest(
        format=FORMAT,
        software=__version__,
        identities=identities,
        title=study.title,
        description=study.description,
    )
    audit.record(study, f"Exported the study {'with' if identities else 'without'} identities.")
    return zip_bytes(
        {
            _MANIFEST: json.dumps(manifest).encode(),
            _ROWS: json.dumps(tables, default=_to_json).encode(),
        }
    )


class Archive(NamedTuple):
    name: str
    manifest: Manifest
    tables: Json


def read_archive(source: Source) -> Archive:
    files = unzip(source, [_MANIFEST, _ROWS, _OF_A_DATASET])
    if _OF_A_DATASET in files and _MANIFEST not in files:
        raise located(
            source.name,
            "This is a dataset, not a study's archive. Create a study, and choose “Start from a "
            "dataset” under Datasets.",
        )
    try:
        given, tables = (dict(json.loads(files.pop(name))) for name in (_MANIFEST, _ROWS))
    except (KeyError, ValueError, TypeError, RecursionError) as error:
        raise located(
            source.name, "This is not a study's archive. Export the study again."
        ) from error
    if given.get("format") not in range(1, FORMAT + 1):
        raise located(source.name, "It was made by a newer Likelypath. Upgrade to import it.")
    manifest = Manifest(
        format=int(given["format"]),
        software=str(given.get("software", "")),
        identities=bool(given.get("identities")),
        title=str(given.get("title", "")).replace("\0", ""),
        description=str(given.get("description", "")).replace("\0", ""),
    )
    return Archive(source.name, manifest, tables)


def request_import(user: User, file: File, origin: str = "") -> Job:
    """The job makes the study, so that a failure leaves none."""
    allowances.STUDIES.check(user)
    return enqueue(IMPORT_ARCHIVE, None, user, files={"file": file}, origin=origin)


def import_study(archive: Archive, owner: User) -> Study:
    title = archive.manifest["title"][:200] or "Imported study"
    with importing_study(owner, title, archive.manifest["description"]) as study:
        return fill_study(study, archive)


@transaction.atomic
def fill_study(study: Study, archive: Archive) -> Study:
    """Put the archive's content in the place of a new study's."""
    stored_format, tables = archive.manifest["format"], archive.tables
    lock_study(study)
    if study.jobs.count() > 1:
        raise InputError("The study was changed before its archive came in. Import it again.")
    for part in reversed(PARTS):
        part.rows(study).delete()
    new_ids: NewIds = {}
    for part in PARTS:
        name = part.model._meta.label_lower
        try:
            rows = [part.upgrade(row, stored_format) for row in tables.get(name, [])]
            rows.sort(key=lambda row: row["id"])
            made = part.model._default_manager.bulk_create(
                _instances(part, rows, study, new_ids), batch_size=500
            )
            new_ids[part.model] = {
                row["id"]: instance.pk for row, instance in zip(rows, made, strict=True)
            }
            if part.check:
                for instance in made:
                    part.check(instance)
            if not made and part.needs_a_row:
                raise KeyError(name)
        except (
            LookupError,
            ValueError,
            TypeError,
            AttributeError,
            ValidationError,
            IntegrityError,
            DataError,
            zlib.error,
        ) as error:
            raise located(
                archive.name, f"Its table {name} is damaged. Export the study again."
            ) from error
    imported = Study.objects.get(pk=study.pk)  # Without the rows that were just replaced.
    for later_format in range(stored_format + 1, FORMAT + 1):
        for upgrade in UPGRADES[later_format]:
            upgrade(imported)
    for settle in AFTER_IMPORT:
        settle(imported)
    audit.record(study, "Imported the study from an archive. The entries before this came with it.")
    return imported


def _instances(
    part: Part, rows: list[Row], study: Study, new_ids: NewIds
) -> Iterator[models.Model]:
    for row in rows:
        if part.adapt:
            part.adapt(row, new_ids)
        values = {}
        for column in part.model._meta.fields:
            if column.primary_key:
                continue
            value = row[column.attname]
            if column.related_model is Study:
                value = study.pk
            elif column.is_relation:
                known = new_ids.get(column.related_model)  # type: ignore[arg-type]
                value = None if known is None or value is None else known[value]
            elif value is not None:
                value = column.to_python(value)
                column.run_validators(value)
            values[column.attname] = value
        yield part.model(**values)


def check_unpacked_size(content: bytes | memoryview) -> None:
    """For a compressed field of an archive, before anything unpacks it in one go."""
    unpacker, size, rest = zlib.decompressobj(), 0, bytes(content)
    while rest:
        size += len(unpacker.decompress(rest, 10 * limits.MEGABYTE))
        limits.UNPACKED_MB.check(size / limits.MEGABYTE)
        rest = unpacker.unconsumed_tail
