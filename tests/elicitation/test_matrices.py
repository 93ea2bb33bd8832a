"""Square matrices as people and papers have them, and what comparisons are with respect to."""

import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import likelypath as lp
from elicitation.files.comparisons import read_comparisons
from elicitation.methods.anp import run_anp
from likelypath.tables.workbooks import xlsx_bytes
from surveys.methods.pairwise import RATIOS
from tests.support import DATA, source

SEVENTHS = {"A": 4 / 7, "B": 2 / 7, "C": 1 / 7}
BODY = "A,1,2,4\nB,1/2,1,2\nC,1/4,1/2,1\n"
MATRIX = ",A,B,C\n" + BODY
LONG = "with_respect_to,first,second,ratio\n"
HIERARCHY = {"Cost": 0, "Safety": 0, "x": 0.725, "y": 0.275}


def pair(corner, ratio, first="x", second="y"):
    return f"{corner},{first},{second}\n{first},1,{ratio}\n{second},,1\n"


CRITERIA = pair("", 3, "Cost", "Safety")


def workbook(path, sheets):
    rows = {name: [line.split(",") for line in text.splitlines()] for name, text in sheets.items()}
    path.write_bytes(xlsx_bytes(rows))
    return path


@pytest.fixture
def anp(cli, file):
    def run(table, *flags):
        return cli("anp", file(table) if isinstance(table, str) else table, *flags, "--format=json")

    return run


def warnings_of(output):
    lines = output.err.splitlines()
    return [line for line in lines if line.startswith("Warning") and "relative" not in line]


def test_a_plain_matrix(anp):
    found = anp(DATA / "files/pairwise-matrix.csv").json["priorities"]
    assert found == pytest.approx({"Valve": 4 / 7, "Hose": 2 / 7, "Pump": 1 / 7})


def test_a_mistyped_goal_is_refused(anp):
    output = anp(DATA / "files/mistyped-goal.csv")
    assert output.status == 2
    assert "row 2, column “with_respect_to”: “goal.” is neither the goal nor" in output.err
    assert "Is it “goal”?" in output.err


@pytest.mark.parametrize(
    "text",
    [
        "Criteria,A,B,C\n" + BODY,
        "A,B,C\n" + BODY,
        "| |A|B|C|\n|---|---|---|---|\n|A|1|2|4|\n|B||1|2|\n|C|||1|\n",
        ",A,B,C,Geometric mean,Priority vector\nA,1,2,4,2,.57\nB,,1,2,1,.29\nC,,,1,.5,.14\n",
        ",A,B,C\nA,1,2,4\nB,,1,2\nC,,,1\n",
        ",A,B,C\nA,-\nB,0.5,-\nC,0.25,0.5,-\n",
        ",A,B,C\nA,1.000,2.000,4.000\nB,0.500,1.000,2.000\nC,0.250,0.500,1.000\n",
        ";A;B;C\nA;1;2;4\nB;0,5;1;2\nC;0,25;0,5;1\n",
        ",A,B,C\nA,1,2:1,4\nB,½,1,2\nC,¼,=1/2,1\n",
        ",A,B,C\nC,1/4,1/2,1\na,1,2,4\nB,1/2,1,2\n",
        "Table 3. A comparison of causes\n\n" + MATRIX + "CR = 0.00\n",
        ",A,B,C,Priority\nA,1,2,4,0.57\nB,1/2,1,2,0.29\nC,1/4,1/2,1,0.14\nSum,1.75,3.5,7,1\n",
        ",A,B,C,Total\nA,1,2,4,7\nB,1/2,1,2,3.5\nC,1/4,1/2,1,1.75\nTotal,1.75,3.5,7,\n",
        ",A,B,C\nValve (A),1,2,4\nHose (B),1/2,1,2\nPump (C),1/4,1/2,1\n",
        "Code,Cause,A,B,C\nA,Valve,1,2,4\nB,Hose,1/2,1,2\nC,Pump,1/4,1/2,1\n",
        "\n,,,A,B,C\n,,A,1,2,4\n,,B,1/2,1,2\n,,C,1/4,1/2,1\n",
        MATRIX + "\nNormalised,A,B,C\nA,.57,.57,.57\nB,.29,.29,.29\nC,.14,.14,.14\n",
    ],
)
def test_each_way_to_write_one_matrix(anp, text):
    output = anp(text)
    assert output.json["priorities"] == pytest.approx(SEVENTHS)
    assert warnings_of(output) == []


def test_elements_may_be_numbered_or_named_like_a_result(anp):
    found = anp(",1,2,3\n1,1,2,4\n2,1/2,1,2\n3,1/4,1/2,1\n").json["priorities"]
    assert found == pytest.approx({"1": 4 / 7, "2": 2 / 7, "3": 1 / 7})
    assert anp(pair("", 3, "Cost", "Weight")).json["priorities"]["Weight"] == pytest.approx(0.25)


@given(st.integers(2, 7), st.sampled_from(["both", "upper", "lower"]), st.integers(2, 4), st.data())
def test_a_rounded_and_shuffled_matrix_gives_its_eigenvector(size, triangle, decimals, data):
    exact = np.ones((size, size))
    for i, j in zip(*np.triu_indices(size, 1), strict=True):
        exact[i, j] = data.draw(st.sampled_from(RATIOS))
        exact[j, i] = 1 / exact[i, j]
    lines = ["," + ",".join(f"e{j}" for j in range(size))]
    for i in data.draw(st.permutations(range(size))):
        shown = {"both": range(size), "upper": range(i, size), "lower": range(i + 1)}[triangle]
        cells = (f"{exact[i, j]:.{decimals}f}" if j in shown else "" for j in range(size))
        lines.append(f"e{i}," + ",".join(cells))
    found = run_anp(read_comparisons(source("\n".join(lines))).comparisons).priorities
    vector = np.linalg.matrix_power(exact / size, 200).sum(axis=1)
    assert [found[f"e{i}"] for i in range(size)] == pytest.approx(vector / vector.sum(), rel=1e-6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MATRIX.replace("B,1/2", "B,2"), "row 3, column B: “B” to “A” is 2, but"),
        (MATRIX.replace("C,1/4", "C,0.2"), "row 4, column B: “C” to “A” is 0.2, but"),
        (MATRIX.replace(",A,B,C", ",B,A,C"), "row 2, column C: “A” is compared with itself"),
        (MATRIX.replace("B,1/2", "B,2-Jan"), "row 3, column B: “2-Jan” is a date"),
        (MATRIX.replace("B,1/2", "B,1月2日"), "is a date"),
        (MATRIX.replace("B,1/2", "B,01/02/2024"), "is a date"),
        (pair("", 45293), "is a date"),
        (LONG + "goal,a,b,2024-01-03", "column “ratio”: “2024-01-03” is a date"),
        (pair("", -3), "row 2, column C: “-3” is no ratio"),
        (pair("", "1½"), "“1½” is no ratio"),
        (pair("", ""), "The matrix is empty"),
        (",A,B,Root cause\nA,1,2,4\nB,,1,2\nRoot causes,,,1", "for the column “Root cause”"),
        (pair("", "1,5"), "row 2, column D: “5” lies in a column without a name"),
        (MATRIX.replace("\nA,", "\nZ,"), "row 2, column A: No column is named “Z”"),
        (MATRIX.replace("\nB,", "\nZ,"), "row 3, column A: No column is named “Z”"),
        (MATRIX.replace("\nC,", "\nZ,"), "row 4, column A: No column is left for the row “Z”"),
        (MATRIX.replace("\nC,", "\nB,"), "row 4, column A: No column is left for the row “B”"),
        (",A,B,C\nA,1,2,4\nB,1/2,1,2\n", "row 1, column D: No row is left for the column “C”"),
        (",V,H,P\n" + BODY, "row 2, column A: The row “A” meets the column “V”"),
        (pair("", 2) + ",x,y\nx,1,3\nz,1/3,1\n", "row 6, column A: The row “z” meets"),
        ("1,2\n1/2,1\n", "Or give a square matrix"),
        (CRITERIA + pair("Cost", 4) + pair("Safty", 1), "row 7, column A: “Safty” is neither"),
        (CRITERIA + pair("Cost", 4) + pair("", 1), "row 7, column A: Nothing says what"),
        (CRITERIA + pair("With respect to speed", 4), "“speed” is neither the goal nor"),
        (pair("Round 1", 2) + pair("Round 2", 3), "different rounds"),
        (pair("Expert 1", 2) + pair("Expert 1", 3), "duplicate of row 2"),
        (pair("Expert 1 (weight 2)", 2) + pair("Expert 2", 3), "Give every expert one"),
        (LONG + "goal,c,d,3\nc,x,y,4\ndd,x,y,1", "row 4, column “with_respect_to”: “dd” is"),
        (LONG + "c,x,y,4\nd,x,y,1", "“c” is neither the goal nor"),
    ],
)
def test_a_fault_is_refused_at_its_cell(anp, text, message):
    output = anp(text)
    assert output.status == 2
    assert message in output.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",A,B,C\nA,1,2,\nB,,1,2\nC,,,1\n", "does not compare “A” with “C”"),
        (",A,B,C,Gewicht\nA,1,2,4,.57\nB,,1,2,.29\nC,,,1,.14\n", "row 1, column E: No row is"),
        (",A,B,C,Priority\nA,1,2,4,.14\nB,,1,2,.29\nC,,,1,.57\n", "transpose it"),
        (MATRIX + "\nOthers\nD,3,5\n", "belong to no matrix, and are left out: 7"),
        (",A,B,C,,A,B,C\nA,1,2,4,,1,3,3\nB,,1,2,,,1,1\nC,,,1,,,,1", "are left out: 2 and 3"),
        (MATRIX + MATRIX, "read as the work of 2"),
        (MATRIX + "Aggregated\n,A,B,C\nA,1,3,3\nB,,1,1\nC,,,1", "pools the others"),
        (LONG + "Risk,A,B,2\nRisk,B,C,2", "Nothing else is the goal, so it is read as that"),
    ],
)
def test_a_guess_is_shown(anp, text, message):
    output = anp(text)
    assert output.json["priorities"] == pytest.approx(SEVENTHS)
    assert message in "".join(warnings_of(output))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("goal,A,B,2\ngoal,A.,B,2", "“A” and “A.” are read as different elements"),
        ("a,a,b,2", "Nothing is compared with respect to the goal"),
        ("goal,a,b,2\nc,c,d,2", "leads from the goal to “c”"),
    ],
)
def test_names_that_lose_comparisons_are_warned_of(anp, rows, message):
    assert message in "".join(warnings_of(anp(LONG + rows)))


def test_a_real_date_in_a_workbook_is_refused(anp, tmp_path):
    book = openpyxl.Workbook()
    for row in ([None, "x", "y"], ["x", 1, 3], ["y", datetime.date(2024, 1, 3), 1]):
        book.active.append(row)
    book.save(tmp_path / "dates.xlsx")
    assert "row 3, column B: “2024-01-03” is a date" in anp(tmp_path / "dates.xlsx").err


@pytest.mark.parametrize(
    "text",
    [
        CRITERIA + pair("Cost", 4) + pair("safety", 1),
        pair("Cost", 4) + "\n" + pair("Safety", 1) + "\n" + CRITERIA,
        f"Table 1: the criteria\n{CRITERIA}CR,0\nTable 2: options under Cost\n{pair('', 4)}"
        f"Table 3: options with respect to safety\n{pair('Options', 1)}",
        CRITERIA + "Cost,,,,Safety\n,x,y,,,x,y\nx,1,4,,x,1,1\ny,,1,,y,,1\n",
    ],
)
def test_several_matrices_make_a_hierarchy(anp, text):
    output = anp(text)
    assert output.json["priorities"] == pytest.approx(HIERARCHY)
    assert warnings_of(output) == []


def test_experts_may_be_stacked_and_weighted(anp):
    assert anp(pair("Expert 1", 2) + pair("Expert 2", 8)).json["priorities"]["x"] == (
        pytest.approx(0.8)
    )
    output = anp(f"Expert A,weight,2\n{pair('', 8)}Expert B (weight 1)\n{pair('', 1)}")
    assert output.json["priorities"]["x"] == pytest.approx(0.8)
    assert "by expert 1 of 2, who weighs 2" in output.err
    assert warnings_of(output) == []


def test_a_sheet_for_each_control_or_each_expert(anp, tmp_path):
    sheets = {"Criteria": CRITERIA, "Cost": pair("", 4), "Safety": pair("", 1), "Notes": "None"}
    found = anp(workbook(tmp_path / "controls.xlsx", sheets)).json["priorities"]
    assert found == pytest.approx(HIERARCHY)
    sheets = {
        name: CRITERIA + pair("Cost", ratio) + pair("Safety", 1)
        for name, ratio in (("Ann", 2), ("Bo", 8))
    }
    output = anp(workbook(tmp_path / "experts.xlsx", sheets))
    assert output.json["priorities"] == pytest.approx(HIERARCHY)
    assert "“Bo”, row 4, column A: A matrix of 2 elements with respect to “Cost”" in output.err


def test_sheets_that_bear_elements_names_by_chance_are_warned_of(anp, tmp_path):
    output = anp(workbook(tmp_path / "panel.xlsx", dict.fromkeys("ABC", MATRIX)))
    assert "with respect to “A”, and none to the goal" in "".join(warnings_of(output))


def test_weights_in_a_table_of_their_own_are_not_dropped_silently(anp):
    output = anp(pair("Expert 1", 2) + pair("Expert 2", 8) + "\nExpert 1,0.7\nExpert 2,0.3\n")
    assert "No weight is read from here" in "".join(warnings_of(output))


def test_matrices_beside_a_long_table_are_not_dropped_silently(anp, tmp_path):
    output = anp(workbook(tmp_path / "both.xlsx", {"Long": LONG + "goal,x,y,3", "Square": MATRIX}))
    assert output.json["priorities"]["x"] == pytest.approx(0.75)
    assert "Matrices are left out" in output.err


def test_a_corner_may_name_a_cluster(anp, file):
    clusters = file("id,cluster\nx,Cost\ny,Cost\nz,Safety\n", "clusters.csv")
    found = anp(CRITERIA + pair("Cost", 4), "--clusters", clusters).json["priorities"]
    assert found == pytest.approx({"x": 0.6, "y": 0.15, "z": 0.25})


def test_the_library_takes_a_matrix_with_or_without_an_index(file):
    path = file(MATRIX)
    numbers = pd.DataFrame(np.outer([4, 2, 1], [0.25, 0.5, 1]), list("ABC"), list("ABC"))
    for table in (path, pd.read_csv(path), pd.read_csv(path, index_col=0), numbers):
        assert lp.anp(table).priorities["priority"].to_dict() == pytest.approx(SEVENTHS)
