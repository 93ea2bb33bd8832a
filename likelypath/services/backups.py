"""Backing up and restoring a whole installation, while it serves."""

import json
import sqlite3
import tempfile
import zipfile
import zlib
from contextlib import closing
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import Error, connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from likelypath import __version__
from likelypath.environment import given_secret_key
from likelypath.errors import InputError, located
from likelypath.services import audit, postgres

FORMAT = 1

_MANIFEST, _DATABASE, _KEY = "backup.json", "database", "secret-key"
_MIGRATION_LOCK = 0x4C50


def migrate() -> None:
    """Processes that start together on PostgreSQL take turns."""
    try:
        with connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
        call_command("migrate", interactive=False, verbosity=0)
    except Error as error:
        raise InputError(f"The database cannot be opened: {error}") from error
    finally:
        connection.close()  # This also gives the lock back.


def _copy_sqlite(source: object, target: object) -> None:
    """SQLite's own backup copies one consistent state, and replaces the target in one step."""
    with (
        closing(sqlite3.connect(str(source))) as old,
        closing(sqlite3.connect(str(target), timeout=60)) as new,
    ):
        old.backup(new)


def back_up(path: Path) -> None:
    """The file appears whole or not at all, and only its owner can read it."""
    try:
        applied = sorted(MigrationLoader(connection).applied_migrations)
        if not applied:
            raise located(
                str(settings.HOME),
                "There is no database yet. Check LIKELYPATH_HOME and DATABASE_URL.",
            )
        manifest = {
            "format": FORMAT,
            "software": __version__,
            "engine": connection.vendor,
            "migrations": applied,
        }
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            copy, draft = Path(folder, _DATABASE), Path(folder, "draft")
            if connection.vendor == "sqlite":
                _copy_sqlite(connection.settings_dict["NAME"], copy)
            else:
                postgres.dump(copy)
            draft.touch(mode=0o600)
            with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr(_MANIFEST, json.dumps(manifest))
                archive.writestr(_KEY, settings.SECRET_KEY)
                archive.write(copy, _DATABASE)
            draft.replace(path)
    except (OSError, sqlite3.Error, Error) as error:
        raise located(str(path), f"The backup could not be made: {error}") from error


def restore(path: Path) -> list[str]:
    """Replace the database with a backup's, after backing up what was there. Gives notes."""
    notes = []
    with tempfile.TemporaryDirectory(dir=settings.HOME) as folder:
        copy, key = _unpack(path, Path(folder))
        try:
            occupied = bool(connection.introspection.table_names())
        except Error as error:
            raise InputError(
                f"The present database cannot be read: {error}. Move it away first."
            ) from error
        if occupied:
            before = settings.HOME / f"before-restore-{timezone.now():%Y%m%d-%H%M%S-%f}.zip"
            back_up(before)
            notes.append(f"What was there before is in {before}.")
        connection.close()
        if connection.vendor == "sqlite":
            _copy_sqlite(copy, connection.settings_dict["NAME"])
        else:
            postgres.replace_with(copy)
        if key != settings.SECRET_KEY and given_secret_key():
            notes.append(
                "LIKELYPATH_SECRET_KEY differs from the backup's, so people must sign in again."
            )
        elif key != settings.SECRET_KEY:
            (draft := Path(folder, _KEY)).touch(mode=0o600)
            draft.write_text(key)
            draft.replace(settings.HOME / _KEY)
            notes.append("The secret key is the backup's now. Restart the server and the workers.")
    migrate()
    audit.record(None, f"Restored the backup {path.name}.")
    return notes


def _unpack(path: Path, folder: Path) -> tuple[Path, str]:
    """The database file and the secret key, if the backup is whole and fits this installation."""
    try:
        with zipfile.ZipFile(path) as archive:
            manifest, key = json.loads(archive.read(_MANIFEST)), archive.read(_KEY).decode()
            copy = Path(archive.extract(_DATABASE, folder))
        migrations = {tuple(name) for name in manifest["migrations"]}
        newer = manifest["format"] > FORMAT or migrations - set(
            MigrationLoader(None).disk_migrations
        )
        engine = manifest["engine"]
    except (OSError, zipfile.BadZipFile, zlib.error, KeyError, TypeError, ValueError) as error:
        raise located(str(path), f"This is not a whole Likelypath backup: {error}") from error
    if newer:
        raise located(str(path), "It was made by a newer Likelypath. Upgrade before restoring it.")
    if engine != connection.vendor:
        raise located(
            str(path), f"It holds a {engine} database. To change engine, move studies as archives."
        )
    return copy, key
