import subprocess
import sys

import polib
import pytest
from django.core.management import call_command

from tests.support import EXAMPLES, ROOT


@pytest.mark.django_db
def test_migrations_match_the_models():
    call_command("makemigrations", check=True, dry_run=True, verbosity=0)


def test_the_compiled_translations_are_whole_and_current():
    folder = ROOT / "surveys/locale/zh_Hans/LC_MESSAGES"
    catalogue, compiled = (
        polib.pofile(folder / "django.po"),
        polib.mofile(str(folder / "django.mo")),
    )
    assert catalogue.percent_translated() == 100
    assert {e.msgid: e.msgstr for e in catalogue} == {e.msgid: e.msgstr for e in compiled}


@pytest.mark.parametrize(
    "arguments",
    [("rates", EXAMPLES / "lng/simulated-responses.csv"), ("paths", EXAMPLES / "fpso/edges.csv")],
)
def test_file_commands_load_no_django_and_write_no_state(arguments, tmp_path, monkeypatch):
    monkeypatch.setenv("LIKELYPATH_HOME", str(tmp_path / "home"))
    command = [sys.executable, "-X", "importtime", ROOT / "manage.py", *arguments]
    finished = subprocess.run(command, capture_output=True, check=True, cwd=tmp_path)
    assert b"numpy" in finished.stderr
    assert b"django" not in finished.stderr
    assert list(tmp_path.iterdir()) == []


def test_an_unknown_command_lists_the_known_ones(cli):
    output = cli("rate")
    assert output.status == 2
    assert "rates" in output.err
