"""What release 0.1.0 stored shows the same numbers, from its archives and from its backup.

The expected numbers are read straight from the archives, with none of the product's code.
"""

import base64
import csv
import hashlib
import html
import io
import json
import re
import shutil
import zipfile
from decimal import Decimal

import openpyxl
import pytest
from django.contrib.auth.models import User
from django.test import Client

from tests.released.making import FOLDER

RELEASE = FOLDER / "0.1.0"
AMMONIA, FPSO = "Ammonia leakage at a process plant", "FPSO oil and gas leakage"
ANALYSES = {AMMONIA: ["advice", "paths", "risk", "scenarios"], FPSO: ["advice", "paths"]}
SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


def stored_rows(title, table):
    for path in RELEASE.glob("study-*.zip"):
        with zipfile.ZipFile(path) as archive:
            if json.loads(archive.read("archive.json"))["title"] == title:
                return json.loads(archive.read("rows.json"))[table]
    raise LookupError(title)


class Owner:
    """Reads the site and the API as the studies' owner."""

    def __init__(self):
        self.client = Client(headers={"Host": "localhost"})
        self.client.force_login(User.objects.get(username="owner"))
        page = self.client.post("/account/tokens/", {"name": "Tests"}).text
        self.token = re.search(r'data-copy="([\w-]+)"', page)[1]
        listed = self.api("/studies")["items"]
        self.studies = {study["title"]: f"/studies/{study['id']}" for study in listed}

    def get(self, url, **headers):
        reply = self.client.get(url, headers=headers)
        assert reply.status_code == 200, url
        return reply

    def api(self, path):
        return self.get(f"/api/v1{path}", Authorization=f"Bearer {self.token}").json()

    def page(self, url):
        return html.unescape(self.get(url).text)

    def assert_shows(self, url, *values):
        """Each value is in the page's text, rounded to two digits or more."""
        text = re.sub(r"<[^>]+>", " ", self.get(url).text)
        shown = set()
        for digits, power in re.findall(r"(\d\.\d+)(?:×10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+))?", text):
            shown.add(Decimal(f"{digits}e{power.translate(SUPERSCRIPTS) or 0}"))
        for value in values:
            assert shown & {Decimal(f"{value:.{places}e}") for places in (1, 2)}, (url, value)

    def assert_table(self, url, table, keys, expected):
        """Some columns of a table, at full precision, as CSV and in the workbook."""
        expected = sorted(expected)
        assert expected, (url, table)
        text = self.get(f"{url}.csv?table={table}").content.decode("utf-8-sig")
        book = openpyxl.load_workbook(io.BytesIO(self.get(f"{url}.xlsx").content), read_only=True)
        for header, *rows in (csv.reader(io.StringIO(text)), book[table].values):
            name, *numbers = (header.index(key) for key in keys.split())
            found = sorted((row[name], *(float(row[i]) for i in numbers)) for row in rows)
            for row, stored in zip(found, expected, strict=True):
                assert row[0] == stored[0], (url, table)
                assert row[1:] == pytest.approx(stored[1:], rel=1e-14, abs=0), (url, table, row)

    def assert_drawing(self, url, *values):
        self.assert_shows(f"{url}/figure.svg", *values)
        assert self.get(f"{url}/figure.png").content.startswith(b"\x89PNG"), url
        assert self.get(f"{url}/figure.pdf").content.startswith(b"%PDF"), url


def check_risk(owner, url, result):
    outcomes = result["consequences"] | result["barriers"]
    cut_sets = [(" ".join(c["events"]), c["probability"]) for c in result["cut_sets"]["best"]]
    owner.assert_shows(
        f"{url}/", result["probability"], *outcomes.values(), *dict(cut_sets).values()
    )
    owner.assert_shows(f"{url}/?event=3", *result["events"]["3"].values())
    owner.assert_shows(f"{url}/?view=whole", *result["gates"].values())
    owner.assert_drawing(url, result["probability"])
    for table in ("consequences", "barriers", "gates"):
        owner.assert_table(url, table, "id probability", result[table].items())
    owner.assert_table(url, "cut_sets", "events probability", cut_sets)
    measures = " ".join(result["events"]["3"])
    events = [(name, *row.values()) for name, row in result["events"].items()]
    owner.assert_table(url, "events", f"id {measures}", events)


def check_paths(owner, url, result):
    paths, steps, shares = [], [], []
    for outcome in result["outcomes"]:
        page = f"{url}/?to={outcome['target']}"
        owner.assert_shows(page, *(path["probability"] for path in outcome["paths"]))
        if outcome["exact"] is not None:
            owner.assert_shows(page, outcome["exact"])
        if outcome["paths"]:
            last = outcome["paths"][-1]
            owner.assert_shows(f"{page}&path={len(outcome['paths'])}", *uncertain(last["steps"]))
            shares += [(node, outcome["shares"].get(node, 0)) for node in result["nodes"]]
        for path in outcome["paths"]:
            paths.append((" ".join(path["nodes"]), path["probability"], path["entropy"]))
            steps += zip(path["nodes"][1:], path["steps"], strict=True)
    everything = (path for outcome in result["outcomes"] for path in outcome["paths"])
    best = max(everything, key=lambda path: path["probability"])
    owner.assert_shows(f"{url}/?view=whole", best["probability"])
    owner.assert_drawing(url, *uncertain(best["steps"]))
    owner.assert_table(url, "paths", "nodes probability entropy", paths)
    owner.assert_table(url, "steps", "to probability", steps)
    owner.assert_table(url, "nodes", "node share", shares)


def uncertain(steps):
    return [probability for probability in steps if probability < 1]


def check_advice(owner, url, result):
    fix, keys = result["fix"], ["probability"]
    if result["low"] is not None:
        keys += ["low", "high"]
    outcomes = [(row["id"], *(row[key] for key in keys)) for row in result["outcomes"]]
    for page in (f"{url}/", f"{url}/report.html"):
        owner.assert_shows(page, *(result[key] for key in keys), fix["probability"])
        owner.assert_shows(page, *(value for row in outcomes for value in row[1:]))
    owner.assert_table(url, "outcomes", f"id {' '.join(keys)}", outcomes)
    fixes = [(" ".join(fix["events"]), fix["probability"])]
    owner.assert_table(url, "fixes", "events probability", fixes)
    singles = [(row["event"], row["removed"]) for row in result["singles"]]
    owner.assert_table(url, "singles", "event removed", singles)
    if result["low"] is not None:
        stability = [(" ".join(row["nodes"]), row["share"]) for row in result["stability"]]
        owner.assert_table(url, "stability", "nodes share", stability)
        questions = [(row["question"], row["share"]) for row in result["questions"]]
        owner.assert_table(url, "questions", "question share", questions)


def check_scenarios(owner, url, result):
    outcomes = [row for scenario in result["scenarios"] for row in scenario["outcomes"]]
    owner.assert_shows(f"{url}/", *(row["probability"] for row in outcomes))
    to_e = [row["path_probability"] for row in outcomes if row["id"] == "E"]
    owner.assert_shows(f"{url}/?to=E", *to_e)
    probabilities = [(row["id"], row["probability"]) for row in outcomes]
    owner.assert_table(url, "outcomes", "id probability", probabilities)
    critical = [(row[0], row[2]) for each in result["scenarios"] for row in each["critical"]]
    owner.assert_table(url, "importance", "id criticality", critical)


CHECKS = {
    "risk": check_risk,
    "paths": check_paths,
    "advice": check_advice,
    "scenarios": check_scenarios,
}


def check_origins(owner, title, analysis):
    """Each of the bow-tie's basic events took a rate. The network's numbers are all typed."""
    study, number = owner.studies[title], analysis["number"]
    page = f"{study}/analyses/{number}/origins/"
    if title == FPSO:
        assert "every node have typed probabilities" in owner.page(page)
        return
    (rate_set,) = stored_rows(title, "elicitation.rateset")
    rates = {record["event"]: record["rate"] for record in rate_set["records"]}
    owner.assert_shows(page, *rates.values())
    url = f"{study}/{analysis['kind']}/{number}"
    owner.assert_table(url, "origins", "question value", rates.items())


def check_analyses():
    """Gives the kinds that it checked in each study."""
    owner, checked = Owner(), {}
    for title, study in owner.studies.items():
        for analysis in stored_rows(title, "riskmodels.analysis"):
            kind, number = analysis["kind"], analysis["number"]
            record = owner.api(f"{study}/analyses/{number}")
            for key in ("kind", "headline", "settings", "result", "software"):
                assert record[key] == analysis[key], (title, number, key)
            CHECKS[kind](owner, f"{study}/{kind}/{number}", analysis["result"])
            check_origins(owner, title, analysis)
            checked[title] = sorted([*checked.get(title, []), kind])
    return checked


def download_dataset():
    """As base 64, so that JSON can carry it."""
    owner = Owner()
    return base64.b64encode(owner.get(f"{owner.studies[AMMONIA]}/datasets/1.zip").content).decode()


@pytest.fixture
def from_archives(upload):
    for archive in RELEASE.glob("study-*.zip"):
        upload("/studies/import/", file=archive)


@pytest.fixture
def from_backup(installation):
    installation.environment.pop("DATABASE_URL", None)
    done = installation.run("restore", RELEASE / "backup.zip")
    assert done.returncode == 0, done.stderr
    return installation


def test_every_analysis_in_the_archives_shows_its_numbers(from_archives):
    assert check_analyses() == ANALYSES


@pytest.mark.own_database
def test_every_analysis_in_the_backup_shows_its_numbers(from_backup):
    assert from_backup.call(f"{__name__}:check_analyses") == ANALYSES


def check_dataset(download, cli, folder):
    """It is the file that was published, it verifies, and no tampered copy does."""
    files = stored_rows(AMMONIA, "elicitation.datasetfile")
    assert download == next(file["content"] for file in files if file["name"] == "dataset.zip")
    (folder / "dataset.zip").write_bytes(base64.b64decode(download))
    assert cli("dataset", "--verify", folder / "dataset.zip").status == 0

    shutil.unpack_archive(folder / "dataset.zip", folder / "copy")
    (rates,) = (folder / "copy").rglob("rates.csv")
    assert cli("dataset", "--verify", rates.parent).status == 0
    original = rates.read_bytes()
    tampered = original.replace(b"0.0181243", b"0.0281243", 1)
    rates.write_bytes(tampered)
    output = cli("dataset", "--verify", rates.parent)
    assert (output.status, "checksum" in output.out) == (1, True)

    # With the checksum mended too, only working the rates out again can tell.
    manifest = rates.with_name("datapackage.json")
    old, new = (hashlib.sha256(content).hexdigest().encode() for content in (original, tampered))
    manifest.write_bytes(manifest.read_bytes().replace(old, new))
    output = cli("dataset", "--verify", rates.parent)
    assert (output.status, "checksum" in output.out, "rates.csv" in output.out) == (1, False, True)


def test_the_dataset_in_the_archives_verifies(from_archives, cli, tmp_path):
    check_dataset(download_dataset(), cli, tmp_path)


@pytest.mark.own_database
def test_the_dataset_in_the_backup_verifies(from_backup, cli, tmp_path):
    check_dataset(from_backup.call(f"{__name__}:download_dataset"), cli, tmp_path)
