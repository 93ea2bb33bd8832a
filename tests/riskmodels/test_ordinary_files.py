"""Models as people really have them: typeset, numbered, and in workbooks of several sheets."""

import json

import pytest

import likelypath
from elicitation.files.rates import read_measurements
from likelypath.errors import InputError
from likelypath.tables.numbers import parse_number
from likelypath.tables.workbooks import xlsx_bytes
from riskmodels.files.costs import read_measures
from riskmodels.files.reading import read_model
from tests.support import DATA, source

FILES = DATA / "files"
EDGES = "source,target,probability\n"
TREE = "id,kind,inputs,probability\n"


@pytest.fixture
def run(cli):
    def result(*arguments):
        done = cli(*arguments, "--format", "json")
        assert done.status == 0, done.err
        return json.loads(done.out)

    return result


def test_a_typeset_probability(run):
    assert run("tree", FILES / "typeset-number.csv")["probability"] == pytest.approx(0.0174)


@pytest.mark.parametrize(
    "text",
    [
        *("1.74×10–2", "1.74 × 10 − 2", "1.74\u2009×\u200910⁻²", "1.74×10–²", "1.74x10^(-2)"),
        *("1.74·10⁻²", "1,74 ⋅ 10-2", "1·74×10−2", "0·0174", "0.017\u202f4", "1·74 %"),
        *("1.74E–02", "1.74 E‑02", "1.74e — 2", "1,74 х 10^{-2}"),
    ],
)
def test_numbers_as_papers_set_them(text):
    assert parse_number(text) == 0.0174


@pytest.mark.parametrize(
    "text",
    [
        "10–2",
        "0.1–0.2",
        "1.74×102",
        "1.74·102",
        "1·2·3",
        "• 5",
        "2 · 3",
        "1½",
        "0.1 2",
        "1e2 3",
        "–",
    ],
)
def test_a_range_or_a_lost_superscript_is_no_number(text):
    assert parse_number(text) is None


def test_a_rate_finds_its_numbered_event(run):
    result = run("tree", FILES / "numbered-tree.csv", "--rates", FILES / "numbered-rates.csv")
    assert result["probability"] == pytest.approx(0.0298)


def test_a_numbered_node_is_not_split(cli):
    done = cli("paths", FILES / "numbered-edges.csv", "--to", "3.0", "--format", "json")
    best = json.loads(done.out)["paths"][0]
    assert (best["nodes"], best["probability"]) == (["1", "2", "3"], pytest.approx(0.02))
    assert "2.0 as 2" in done.err


def test_ids_that_only_look_alike_stay_apart():
    network, notes = read_model(source(EDGES + "1.0,1.1,0.5\n1.1,1.10,0.5\n01,1.0,0.5\n"))
    assert (network.ids, notes) == (["1.0", "1.1", "1.10", "01"], [])


def test_a_nodes_table_matches_numbers_and_can_keep_them_apart():
    edges = source(EDGES + "1.0,2,0.5\n2.0,3,0.5\n")
    assert read_model(edges, source("id\n1\n2\n3.0\n")).model.targets == ["3.0"]
    network, [note] = read_model(edges, source("id\n1\n2\n2.0\n3\n"))
    assert network.targets == ["2", "3"]
    assert "“2” and “2.0”" in note


def test_inputs_questions_and_costs_match_numbers(run, file):
    text = "id,kind,inputs,probability,question\nT,or,1.0 2,,\n1,basic,,,7.0\n2.0,basic,,0.2,\n"
    rates, costs = file("event,rate\n7,0.5\n", "r.csv"), file("event,cost\n1.0,1\n2,9\n", "c.csv")
    result = run("advise", file(text), "--rates", rates, "--costs", costs, "--budget", 1)
    assert result["probability"] == pytest.approx(0.6)
    assert result["plan"]["events"] == ["1"]


def test_an_event_does_not_take_the_rate_of_its_namesake(run, file):
    tree = file(TREE + "T,and,2 2.0,\n2,basic,,0.1\n2.0,basic,,0.2\n")
    result = run("tree", tree, "--rates", file("event,rate\n2,0.5\n", "rates.csv"))
    assert result["probability"] == pytest.approx(0.1)


def test_a_spilled_exponent_is_refused(cli):
    done = cli("tree", FILES / "spilled-comma.csv")
    assert done.status == 2
    assert "row 3, column “probability”: A decimal comma may have split “1,74E-02”" in done.err


@pytest.mark.parametrize(
    "text",
    [
        "id,kind,inputs,probability,question\nT,or,A,,\nA,basic,,0,25\n",
        "id,kind,inputs,probability,question\nT,or,A B,,\nA,basic,,0,25\nB,basic,,0.1,3\n",
        "source,target,probability,note\na,b,0,25\n",
        "source,target,probability,weight\na,b,0,25,\nb,c,0.5,2\n",
    ],
)
def test_what_may_be_a_spilled_comma_is_named(text):
    [note] = read_model(source(text)).notes
    assert note.startswith("Warning: ")
    assert "“0,25”" in note


@pytest.mark.parametrize(
    "text",
    [
        "source;target;probability;note\na;b;0;25\n",
        "source,target,probability,note\na,b,0.0,25\n",
        "source,target,probability,year\na,b,1,2020\nb,c,0.5,2021\n",
    ],
)
def test_two_numbers_side_by_side_pass(text):
    assert read_model(source(text)).notes == []


def test_spilled_commas_in_other_tables(cli, file):
    read_measures(source("event,cost,reduction\nA,100,1\n"), notes := [])
    assert notes == []
    read_measures(source("event,cost,label\nA,12,5\nB,3,Pump\n"), notes)
    read_measurements(source("event,rate,source\nA,0,25\n"), notes)
    assert ["“12,5”" in notes[0], "“0,25”" in notes[1]] == [True, True]
    with pytest.raises(InputError, match=r"If “12,50” is one number, write 12\.50"):
        read_measures(source("event,cost,reduction\nA,12,50\n"))
    with pytest.raises(InputError, match="If “0,25” is one number"):
        read_model(source(EDGES + "a,b,0,25\n"))
    rates = file("event,rate,label\n1,0,25\n")
    assert "“0,25”" in cli("tree", FILES / "numbered-tree.csv", "--rates", rates).err


def tree_rows(probability):
    return [TREE.strip().split(","), ["T", "or", "X1"], ["X1", "basic", None, probability]]


@pytest.fixture
def workbook(tmp_path):
    def write(name, **sheets):
        (tmp_path / name).write_bytes(xlsx_bytes(sheets))
        return tmp_path / name

    return write


def test_every_command_takes_a_sheet(cli, run, workbook, tmp_path):
    book = workbook("model.xlsx", old=tree_rows(0.1), new=tree_rows(0.2))
    assert "“old” and “new”" in cli("tree", book).err
    assert "There is no sheet “newer”" in cli("tree", book, "--sheet", "newer").err
    assert run("tree", book, "--sheet", "new")["probability"] == 0.2
    assert run("advise", book, "--sheet", "new")["probability"] == 0.2
    assert run("paths", book, "--sheet", "new")["paths"][0]["probability"] == 0.2
    assert cli("convert", book, tmp_path / "out.csv", "--sheet", "new").status == 0
    assert likelypath.read_model(book, sheet="new").events["X1"].probability == 0.2


def test_the_sheet_may_be_that_of_the_rates(cli, run, file, workbook):
    sheets = {name: [["event", "rate"], ["X1", p]] for name, p in (("old", 0.3), ("new", 0.4))}
    book = workbook("all.xlsx", model=tree_rows(0.1), **sheets)
    model = file(TREE + "T,or,X1,\nX1,basic,,0.1\n")
    for given in (model, book):
        assert run("tree", given, "--rates", book, "--sheet", "new")["probability"] == 0.4
    assert (
        "only “model”, “old” and “new”" in cli("tree", model, "--rates", book, "--sheet", "x").err
    )
    assert "read from" in cli("tree", book, "--rates", book, "--sheet", "new").err


def test_advice_gives_the_sheet_to_the_workbook_that_has_it(run, file, workbook):
    panel = [["expert", "X1"], ["A", "L"], ["B", "M"]]
    models = workbook("models.xlsx", old=tree_rows(0.1), new=tree_rows(0.2))
    rounds = workbook("rounds.xlsx", second=panel)
    model = file(TREE + "T,or,X1,\nX1,basic,,0.1\n")
    options = ("--scale", "five-point", "--resamples", 20, "--responses", rounds)
    for given, sheet in ((models, "new"), (model, "second")):
        result = run("advise", given, *options, "--sheet", sheet)
        assert result["probability"] == pytest.approx(0.00186994, rel=1e-5)


def test_one_encoding_serves_files_that_differ(run, file, tmp_path):
    (model := tmp_path / "model.csv").write_text(TREE + "T,or,Gudų,\nGudų,basic,,\n", "cp1257")
    rates = file("event,rate\nGudų,0.5\n")
    assert run("tree", model, "--rates", rates, "--encoding", "cp1257")["probability"] == 0.5
    assert "Gudų" in likelypath.read_model(model, encoding="cp1257").events
