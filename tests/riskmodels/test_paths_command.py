import xml.etree.ElementTree as ET

import pytest

EDGES = "source,target,probability\n"
TREE = "id,kind,inputs,probability,question\n"


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (EDGES + "a,b,0.5\nb,c,1.5\n", "row 3, column “probability”: 1.5 is outside 0 to 1"),
        (EDGES + "a,b,nan\n", "row 2, column “probability”: “nan” is not a number"),
        (EDGES + "a,b,\n", "row 2, column “probability”: The probability is missing"),
        (
            EDGES + "a,b,0.5\na,b,0.1\n",
            "row 3, column “target”: The edge a → b is a duplicate of row 2",
        ),
        (EDGES + "a,,0.5\n", "row 2, column “target”: The cell is empty"),
        (
            TREE + "T,or,a,,\na,basic,,0.1,\na,basic,,0.2,\n",
            "row 4, column “id”: “a” is a duplicate of row 3",
        ),
        (TREE + "T,or,a x,,\na,basic,,0.1,\n", "row 2: The input “x” of “T” is unknown"),
        (TREE + "T,or,G,,\nG,or,H,,\nH,and,G,,\n", "row 4: The gates form a cycle: G → H → G"),
        (
            TREE + "T,or,a,,\na,basic,,,X1\n",
            "row 3: The basic event “a” has no probability, and the rate for “X1”",
        ),
        (TREE + "T,nand,a,,\na,basic,,0.1,\n", "row 2: The kind “nand” is unknown"),
        (TREE + "T,atleast:3,a,,\na,basic,,0.1,\n", "at least 3 of 1 input"),
        (TREE + "T,or,a,,\nU,or,a,,\na,basic,,0.1,\n", "The top event is unclear"),
        (TREE + "T,or,a,0.5,\na,basic,,0.1,\n", "row 2: “T” has a probability"),
        ("from,to\na,b\n", "The table needs the columns source, target and probability; or id"),
    ],
)
def test_a_bad_model_is_refused_with_its_place(cli, file, model, message):
    output = cli("paths", file(model))
    assert (output.status, output.out) == (2, "")
    assert message in output.err


def test_an_unknown_node_is_named(cli, file):
    edges = file(EDGES + "a,b,0.5\n")
    assert (
        "row 2, column “target”: The node “b” is unknown"
        in cli("paths", edges, "--nodes", file("id\na\n", "n.csv")).err
    )
    assert "Via: The node “z” is unknown" in cli("paths", edges, "--via", "z").err


def test_a_missing_rate_is_not_replaced_silently(cli, file):
    rates, nodes = (
        file("event,rate\nX1,\nX2,0.1\n", "r.csv"),
        file("id,question\na,\nb,X1\n", "n.csv"),
    )
    output = cli("paths", file(EDGES + "a,b,0.5\n"), "--nodes", nodes, "--rates", rates)
    assert output.status == 2
    assert "n.csv, row 3: The rate for “X1”" in output.err
    output = cli(
        "paths", file(TREE + "T,or,a,,\na,basic,,0.3,X1\n"), "--rates", rates, "--format", "json"
    )
    assert output.json["paths"][0]["probability"] == 0.3
    assert "keep the model's own" in output.err


def test_no_route_is_an_answer(cli, file):
    output = cli(
        "paths", file(EDGES + "a,b,0.5\nb,c,0\n"), "--from", "a", "--to", "c", "--format", "json"
    )
    assert output.json["paths"] == []
    assert "No route leads from a to c" in output.err


def test_letter_case_and_decimal_commas_change_nothing(cli, file):
    edges = file("Source;Target;Probability\nA;b;0,5\nB;c;1\n")
    (path,) = cli("paths", edges, "--from", "a", "--format", "json").json["paths"]
    assert (path["nodes"], path["probability"]) == (["A", "b", "c"], 0.5)


def test_a_tie_with_an_unlisted_path_is_shown(cli, file):
    edges = file(EDGES + "a,b,0.1\nb,d,0.2\na,d,0.02\n")
    assert "1 (tie)" in cli("paths", edges, "--top", 1).out


@pytest.mark.parametrize(
    "label", ["<b>bold</b>", "<script>", "a\\N \\l &amp; b\\", "[red]x[/red]", "阀门"]
)
def test_labels_stay_text_in_the_figure_and_the_terminal(cli, file, tmp_path, label):
    nodes, figure = file(f"id,label\na,{label}\nb,\n", "n.csv"), tmp_path / "figure.svg"
    output = cli("paths", file(EDGES + "a,b,0.5\n"), "--nodes", nodes, "--figure", figure)
    assert label in output.out
    assert label in [text.text for text in ET.parse(figure).iterfind(".//{*}text")]


@pytest.mark.parametrize(("name", "start"), [("f.png", b"\x89PNG"), ("f.PDF", b"%PDF")])
def test_a_figure_takes_its_format_from_its_name(cli, file, tmp_path, name, start):
    cli("paths", file(EDGES + "a,b,0.5\n"), "--figure", tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)
