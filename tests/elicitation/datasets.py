"""What the tests of datasets share."""

import hashlib
import io
import json
import zipfile

from tests.support import read_csv, read_json


def download(client, url, tmp_path, name="published"):
    with zipfile.ZipFile(io.BytesIO(client.get(url + "dataset.zip").content)) as archive:
        archive.extractall(tmp_path / name)
    return tmp_path / name


def read_folder(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def all_text(folder):
    """Of every file, and of every part of the workbook."""
    with zipfile.ZipFile(folder / "dataset.xlsx") as book:
        parts = [book.read(name) for name in book.namelist()]
    parts += [content for name, content in read_folder(folder).items() if name != "dataset.xlsx"]
    return b"\n".join(parts).decode()


def rates_in(folder):
    return {
        row["event"]: float(row["rate"]) for row in read_csv(folder / "rates.csv") if row["rate"]
    }


def mend_checksum(folder, name):
    package = read_json(folder / "datapackage.json")
    for resource in package["resources"]:
        if resource["path"] == name:
            resource["hash"] = "sha256:" + hashlib.sha256((folder / name).read_bytes()).hexdigest()
    (folder / "datapackage.json").write_text(json.dumps(package))


def forge(cli, folder, name, old, new):
    """Change a file and mend its checksum. Gives what verifying then finds."""
    path = folder / name
    assert old.encode() in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode(), 1))
    if name != "datapackage.json":
        assert f"{name}: Its checksum differs" in cli("dataset", "--verify", folder).out
    mend_checksum(folder, name)
    output = cli("dataset", "--verify", folder)
    assert (output.status, "checksum" in output.out) == (1, False)
    return output.out
