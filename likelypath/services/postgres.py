"""Dumping and loading a PostgreSQL database with its own client programs."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from django.db import connection

from likelypath.errors import InputError

_SETTING = re.compile(rb"SET (\w+) = ")
_RESTRICTION = re.compile(rb"\\(un)?restrict \w+\s*")


def dump(path: Path) -> None:
    _run("pg_dump", "--no-owner", "--no-privileges", "--file", path)


def replace_with(path: Path) -> None:
    """In one transaction. The dump may have been made by newer programs than these."""
    fitted = path.with_suffix(".fitted")
    _fit(path, fitted)
    connection.close()
    fresh = "DROP SCHEMA public CASCADE; CREATE SCHEMA public"
    _run("psql", "-X", "--single-transaction", "-v", "ON_ERROR_STOP=1", "-c", fresh, "-f", fitted)


def _fit(path: Path, fitted: Path) -> None:
    """Leave out the settings that this server lacks, and the commands that this psql does."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT lower(name) FROM pg_settings")
        known = {name.encode() for (name,) in cursor.fetchall()}
    can_restrict = "\\restrict" in _run("psql", "--help=commands")

    def is_unknown(line: bytes) -> bool:
        if setting := _SETTING.match(line):
            return setting[1].lower() not in known
        return not can_restrict and bool(_RESTRICTION.fullmatch(line))

    in_data = False
    with path.open("rb") as lines, fitted.open("wb") as output:
        for line in lines:
            if in_data:
                in_data = line.rstrip(b"\r\n") != b"\\."
            elif line.startswith(b"COPY "):
                in_data = True
            elif is_unknown(line):
                continue
            output.write(line)


def _run(program: str, *arguments: object) -> str:
    """It connects exactly as the site does. The password stays off the command line."""
    from psycopg import pq
    from psycopg.conninfo import make_conninfo

    if shutil.which(program) is None:
        raise InputError(f"{program} is not on PATH. Install PostgreSQL's client programs.")
    keywords = {option.keyword.decode() for option in pq.Conninfo.get_defaults()}
    given = {k: v for k, v in connection.get_connection_params().items() if k in keywords}
    secrets = {"PGPASSWORD": str(given.pop("password"))} if "password" in given else {}
    done = subprocess.run(
        [program, *map(str, arguments), "--no-password", "--dbname", make_conninfo(**given)],
        env=os.environ | secrets,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise InputError(f"{program} failed, and nothing was changed: {done.stderr.strip()}")
    return done.stdout
