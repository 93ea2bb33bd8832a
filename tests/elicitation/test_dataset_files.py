import hashlib
import json
import shutil
import subprocess
import time

import frictionless
import openpyxl
import pytest
import yaml

from elicitation.files.datasets.creators import parse_creator
from elicitation.files.datasets.storage import load_metadata
from tests.elicitation.test_rates import LNG
from tests.support import DATA, EXAMPLES, read_csv, read_json, require

DESCRIBED = ("--title", "LNG", "--creator", "Likelypath project", "--simulated")
QUESTIONNAIRE = ("--questionnaire", EXAMPLES / "lng/questionnaire.csv")
HOSTILE = ["=1+1", "+阀门失效", "-2+3", "@SUM(A1)", "#N/A"]


@pytest.fixture
def build(cli, tmp_path):
    def run(*arguments, name="dataset"):
        output = cli("dataset", *arguments, "--out", tmp_path / name)
        assert output.status == 0, output.err
        return tmp_path / name

    return run


@pytest.fixture
def awkward(file, build):
    questions = file("code,label\n" + "".join(f"{label},{label}\n" for label in HOSTILE), "q.csv")
    rows = "A person,typed once,0.7,1,7,4,NR,\nb@example.org,Industry,0.3,7,,4,NR,2\n"
    responses = file(f"expert,field,weight,{','.join(HOSTILE)}\n{rows}", "r.csv")
    described = (
        "--title",
        '=A "title": {x} & <b>',
        "--creator",
        "项目组; =Lab",
        "--keyword",
        "a: b",
    )
    return build(
        responses, "--questionnaire", questions, "--method", "sam", "--resamples", 50, *described
    )


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_four_parts_hold_the_published_figures(build):
    folder = build(LNG, *QUESTIONNAIRE, *DESCRIBED)
    first = read_csv(folder / "experts.csv")[0]
    assert (
        first["expert"],
        first["position"],
        first["position_score"],
        first["score"],
        first["simulated"],
    ) == ("E1", "Junior manager", "4", "10", "yes")
    assert read_csv(folder / "responses.csv")[0]["BE32"] == "NR"
    assert float(read_csv(folder / "weights.csv")[0]["BE1"]) == pytest.approx(0.006574622)
    rates = [
        [float(row["rate"]) for row in read_csv(path)]
        for path in (folder / "rates.csv", DATA / "lng/expected-rates.csv")
    ]
    assert rates[0] == pytest.approx(rates[1], rel=1e-8)
    for name in ("README.md", "zenodo.json", "CITATION.cff", "datapackage.json"):
        assert "simulated" in (folder / name).read_text(encoding="utf-8")


def test_the_same_inputs_give_the_same_bytes(build):
    first = build(LNG, *DESCRIBED, "--resamples", 100, name="first")
    time.sleep(2.1)  # A zip file's clock ticks every two seconds.
    assert contents(build(LNG, *DESCRIBED, "--resamples", 100, name="second")) == contents(first)


def test_awkward_text_stays_text_and_the_package_stays_valid(cli, awkward):
    assert frictionless.validate(awkward / "datapackage.json").flatten(["message"]) == []
    assert cli("dataset", "--verify", awkward).status == 0
    assert (awkward / "questionnaire.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert [row["label"] for row in read_csv(awkward / "questionnaire.csv")][:4] == [
        f"'{label}" for label in HOSTILE[:4]
    ]
    book = openpyxl.load_workbook(awkward / "dataset.xlsx")
    assert [(cell.value, cell.data_type) for cell in book["questionnaire"]["C"][1:]] == [
        (label, "s") for label in HOSTILE
    ]
    citation = yaml.safe_load((awkward / "CITATION.cff").read_text(encoding="utf-8"))
    assert (citation["title"], citation["keywords"]) == ('=A "title": {x} & <b>', ["a: b"])
    assert read_json(awkward / "zenodo.json")["metadata"]["creators"] == [
        {"name": "项目组", "affiliation": "=Lab"}
    ]
    everything = b"".join(contents(awkward).values())
    assert not any(secret in everything for secret in (b"A person", b"example.org", b"typed once"))


def test_libreoffice_recalculates_the_workbook_to_the_same_rates(build, awkward, tmp_path):
    program = require(shutil.which("soffice"), "LibreOffice (soffice) is not on PATH.")
    variants = {
        "pool": (),
        "sam": ("--method", "sam", "--beta", 0.3, "--criterion", 0.001),
        "equal": ("--equal-weights",),
    }
    folders = [
        awkward,
        *(build(LNG, *DESCRIBED, *options, name=name) for name, options in variants.items()),
    ]
    books = [
        shutil.copy(folder / "dataset.xlsx", tmp_path / f"{folder.name}.xlsx") for folder in folders
    ]
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        [
            program,
            profile,
            "--headless",
            "--convert-to",
            "xlsx",
            "--outdir",
            tmp_path / "out",
            *books,
        ],
        check=True,
        capture_output=True,
        timeout=180,
    )
    for folder, book in zip(folders, books, strict=True):
        assert openpyxl.load_workbook(book, data_only=True)["calculation"]["B2"].value is None
        sheet = openpyxl.load_workbook(tmp_path / "out" / book.name, data_only=True)["calculation"]
        expected = [float(row["rate"] or -1) for row in read_csv(folder / "rates.csv")]
        assert [cell.value or -1 for cell in sheet["B"][1:]] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("name", "old", "new", "found"),
    [
        ("rates.csv", ",0.001207", ",0.001208", "rates.csv, row 2, column “rate”"),
        ("responses.csv", "E1,1,", "E1,2,", "rates.csv, row 2"),
        ("responses.csv", "E1,1,", "E1,9,", "is not a term"),
        ("weights.csv", "E1,0.00657", "E1,0.00658", "weights.csv, row 2"),
        ("experts.csv", "yes,10", "yes,11", "weights.csv, row 2"),
        ("scale.csv", "0.1,0.2,0.2,0.3", "0.1,0.2,0.2,0.4", "rates.csv, row 2"),
    ],
)
def test_verify_finds_a_change_even_under_a_forged_checksum(cli, build, name, old, new, found):
    folder = build(LNG, *DESCRIBED)
    assert cli("dataset", "--verify", folder).status == 0
    path = folder / name
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode(), 1))
    assert f"{name}: Its checksum differs" in cli("dataset", "--verify", folder).out
    package = read_json(folder / "datapackage.json")
    next(r for r in package["resources"] if r["path"] == name)["hash"] = (
        "sha256:" + hashlib.sha256(path.read_bytes()).hexdigest()
    )
    (folder / "datapackage.json").write_text(json.dumps(package))
    output = cli("dataset", "--verify", folder)
    assert (output.status, "checksum" in output.out) == (1, False)
    assert found in output.out


def test_a_missing_file_is_a_difference_and_a_missing_dataset_is_bad_input(cli, build, tmp_path):
    folder = build(LNG, *DESCRIBED)
    (folder / "README.md").unlink()
    assert (
        cli("dataset", "--verify", folder).status,
        cli("dataset", "--verify", tmp_path).status,
    ) == (1, 2)


def test_small_groups_are_warned_of_and_can_be_left_out(cli, tmp_path):
    arguments = ("dataset", LNG, *DESCRIBED, "--out", tmp_path / "out")
    assert "could single out 88 experts" in cli(*arguments).err
    assert "single out" not in cli(*arguments, "--total-scores-only").err
    assert list(read_csv(tmp_path / "out/experts.csv")[0]) == ["expert", "simulated", "score"]
    assert cli("dataset", "--verify", tmp_path / "out").status == 0


def test_the_users_own_files_are_not_overwritten(cli, file, tmp_path):
    responses = file("expert,weight,A\nE1,1,4\n", "responses.csv")
    assert "would overwrite" in cli("dataset", responses, *DESCRIBED, "--out", tmp_path).err


def test_organisations_are_cited_whole_and_nothing_is_listed_twice(build):
    creators = [
        "DNV, Inc.",
        "Equinor, AS; organisation",
        "Family, A.S.",
        "Family,A.S.",
        "DNV, Inc.",
    ]
    creators += ["DNV, Inc.", "Safety Institute; Ministry", "Center, Given; person"]
    options = [part for creator in creators for part in ("--creator", creator)]
    options += [
        "--keyword",
        " ",
        "--keyword",
        "LNG",
        "--keyword",
        "LNG ",
        "--description",
        "a\x85b",
    ]
    folder = build(LNG, "--title", "LNG", "--description", "a\x85b", *options)
    citation = yaml.safe_load((folder / "CITATION.cff").read_text("utf-8"))
    assert citation["authors"] == [
        {"name": "DNV, Inc."},
        {"name": "Equinor, AS"},
        {"family-names": "Family", "given-names": "A.S."},
        {"name": "Safety Institute"},
        {"family-names": "Center", "given-names": "Given"},
    ]
    assert (citation["keywords"], citation["abstract"]) == (["LNG"], "a\x85b")
    metadata = load_metadata(read_json(folder / "datapackage.json")["likelypath"]["metadata"])
    assert "{{DNV, Inc.} and {Equinor, AS} and Family, A.S. and " in metadata.bibtex()
    kinds = [creator["@type"][0] for creator in metadata.schema_org({})["creator"]]
    assert "".join(kinds) == "OOPOP"
    assert tuple(parse_creator(c.line) for c in metadata.creators) == metadata.creators


def test_the_package_gives_its_encoding_by_its_iana_name(awkward):
    tables = [r for r in read_json(awkward / "datapackage.json")["resources"] if "encoding" in r]
    assert {table["encoding"] for table in tables} == {"utf-8"}
    assert (awkward / "responses.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    assert frictionless.validate(str(awkward / "datapackage.json")).valid


@pytest.mark.parametrize(
    ("column", "cell", "number"),
    [("help", "", 2), ("quantity", "frequency", 3), ("help", "Any", 4)],
)
def test_a_dataset_takes_the_earliest_format_that_holds_it(build, file, cli, column, cell, number):
    questions = file(f"code,label,{column}\nA,Leak,{cell}\n", "q.csv")
    folder = build(file("expert,weight,A\nE1,1,4\n"), "--questionnaire", questions, *DESCRIBED)
    assert read_json(folder / "datapackage.json")["likelypath"]["format"] == number
    assert read_csv(folder / "questionnaire.csv")[0].get(column, "") == cell
    assert cli("dataset", "--verify", folder).status == 0
