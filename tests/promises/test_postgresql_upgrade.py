"""The migrations must carry a release's rows on PostgreSQL too, whose rules are stricter."""

import json
import sqlite3
import zipfile
from contextlib import closing

import pytest
from django.conf import settings
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from likelypath.services import backups
from tests.released.test_releases import each_release
from tests.riskmodels import test_first_release
from tests.support import read_json

pytestmark = pytest.mark.own_database


def copy_and_migrate(backup):
    """Lay out the release's own tables, fill them from its SQLite backup, and upgrade."""
    with zipfile.ZipFile(backup) as archive:
        applied = json.loads(archive.read("backup.json"))["migrations"]
        database = archive.read("database")
    latest = dict(sorted(applied))
    state = MigrationExecutor(connection).migrate(list(latest.items()))
    models = state.apps.get_models(include_auto_created=True)
    copy = settings.HOME / "released.sqlite3"
    copy.write_bytes(database)
    with closing(sqlite3.connect(copy)) as old, transaction.atomic(), connection.cursor() as new:
        for model in models:
            rows = old.execute(f'SELECT * FROM "{model._meta.db_table}"')
            columns = ", ".join(f'"{column[0]}"' for column in rows.description)
            with new.copy(f'COPY "{model._meta.db_table}" ({columns}) FROM STDIN') as table:
                for row in rows:
                    table.write_row(row)
        for statement in connection.ops.sequence_reset_sql(no_style(), models):
            new.execute(statement)
    backups.migrate()


def upgrade(installation, backup):
    installation.use_postgres()
    with zipfile.ZipFile(backup) as archive:
        installation.environment["LIKELYPATH_SECRET_KEY"] = archive.read("secret-key").decode()
    installation.call(f"{__name__}:copy_and_migrate", str(backup))


@each_release
def test_a_releases_database_opens(release, installation):
    upgrade(installation, release / "backup.zip")
    found = installation.call("tests.released.making:describe")
    assert found == read_json(release / "expected.json")


def test_links_and_dropped_answers_are_mended(installation):
    upgrade(installation, test_first_release.FIRST_RELEASE / "backup.zip")
    found = installation.call(f"{test_first_release.__name__}:upgraded")
    assert found == test_first_release.UPGRADED
