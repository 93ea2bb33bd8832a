"""Never change or remove the files that these tests read."""

import pytest

from tests.released.making import FOLDER, describe
from tests.support import read_json

RELEASES = [path.parent for path in sorted(FOLDER.glob("*/expected.json"))]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def test_the_first_release_is_among_them():
    assert FOLDER / "0.1.0" in RELEASES


@each_release
def test_its_archives_open(release, upload):
    for archive in release.glob("study-*.zip"):
        upload("/studies/import/", file=archive)
    assert describe() == read_json(release / "expected.json")


@each_release
@pytest.mark.own_database
def test_its_database_opens(release, installation):
    installation.environment.pop("DATABASE_URL", None)
    done = installation.run("restore", release / "backup.zip")
    assert done.returncode == 0, done.stderr
    found = installation.call("tests.released.making:describe")
    assert found == read_json(release / "expected.json")
