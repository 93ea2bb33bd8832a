import shutil
import sqlite3
from contextlib import closing
from types import SimpleNamespace

import pytest
from django.db import connection

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.mark.parametrize(
    ("megabytes", "expected"),
    [(1, (503, "down", "full")), (100, (200, "degraded", "low")), (1_000, (200, "ok", "ok"))],
)
def test_it_tells_how_full_the_disk_is(client, monkeypatch, megabytes, expected):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=megabytes * 1e6))
    reply = client.get("/healthz")
    assert (reply.status_code, reply.json()["status"], reply.json()["disk"]) == expected


def test_a_database_that_takes_no_writes_is_not_ok(client):
    read_only = {
        "sqlite": "PRAGMA query_only = ON",
        "postgresql": "SET default_transaction_read_only = on",
    }
    connection.cursor().execute(read_only[connection.vendor])
    reply = client.get("/healthz")
    connection.close()
    assert (reply.status_code, reply.json()["database"]) == (503, "read-only")


@pytest.mark.own_database
def test_a_long_write_to_sqlite_is_no_fault(client):
    if connection.vendor != "sqlite":
        pytest.skip("Only SQLite has one lock.")
    with closing(sqlite3.connect(connection.settings_dict["NAME"])) as other:
        other.execute("BEGIN IMMEDIATE")
        assert client.get("/healthz").json()["database"] == "ok"
