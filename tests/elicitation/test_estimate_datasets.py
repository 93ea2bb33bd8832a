import frictionless
import openpyxl
import pytest

from elicitation.services.rate_sets import latest_rate_set
from likelypath.services.studies import create_study
from likelypath.tables.archives import zip_bytes
from tests.elicitation.datasets import all_text, forge, mend_checksum, rates_in, read_folder
from tests.elicitation.test_dataset_files import DESCRIBED, build
from tests.support import read_csv

__all__ = ["build"]

ANSWERS = """expert,question,5,50,95
Private A,s1,1,2,4
Private A,s2,10,20,40
Private A,t,1e-4,1e-3,1e-2
Private A,u,cannot judge,,
Private B,s1,2,5,6
Private B,s2,5,8,15
Private B,t,1e-5,1e-4,1e-3
Private B,u,0.01,0.02,0.3
"""
QUESTIONS = """question,label,scale,known
s1,=First,linear,2
s2,Second,linear,{}
t,Leak,log,
u,Fire,probability,
"""


@pytest.fixture
def inputs(file):
    def write(second="18"):
        return file(ANSWERS), "--questions", file(QUESTIONS.format(second), "asked.csv")

    return write


def recomputed(cli, folder, *options):
    tables = (folder / "estimates.csv", "--questions", folder / "questions.csv")
    return cli("estimates", *tables, *options, "--format", "json")


@pytest.mark.parametrize("true_values", [(), ("--true-values",)])
def test_it_holds_the_worked_example(build, inputs, cli, true_values):
    folder = build(*inputs(), *true_values, *DESCRIBED)
    scores = read_csv(folder / "scores.csv")
    assert [float(row[key]) for row in scores for key in ("calibration", "information")] == (
        pytest.approx([0.362666, 0.308006, 0.026621, 0.706404], abs=1e-6)
    )
    pooled = next(row for row in read_csv(folder / "pooled.csv") if row["question"] == "t")
    assert [float(pooled[level]) for level in ("5", "50", "95")] == pytest.approx(
        [2.17137e-5, 7.17641e-4, 9.67866e-3], rel=1e-5
    )
    assert [row["cannot_judge"] for row in read_csv(folder / "rates.csv")] == ["0", "1"]
    assert "rivate" not in all_text(folder)
    assert frictionless.validate(folder / "datapackage.json").flatten(["message"]) == []
    verified = cli("dataset", "--verify", folder)
    assert verified.status == 0
    for text in (verified.out, (folder / "README.md").read_text("utf-8")):
        assert ("the scoring cannot be checked" in text) == (not true_values)
    assert "Cooke" in (folder / "README.md").read_text("utf-8")


@pytest.mark.parametrize(
    "weighting", [("--weights", "equal"), ("--weights", "item"), ("--cut-off", "best")]
)
def test_its_rates_are_those_of_the_estimates_command(build, inputs, file, cli, weighting):
    counts = file("event,count,exposure,source,date\nT,3,200,=Log,2024-05-01\n", "counts.csv")
    options = (*weighting, "--observed", counts)
    found = cli("estimates", *inputs(), *options, "--format", "json").json["estimates"]
    expected = {row["event"]: row["rate"] for row in found if row["rate"]}
    withheld = build(*inputs(), *options, *DESCRIBED, name="withheld")
    assert rates_in(withheld) == pytest.approx(expected, rel=1e-12)
    assert cli("dataset", "--verify", withheld).status == 0
    assert recomputed(cli, withheld).json["panel"]["calibration"] is None
    folder = build(*inputs(), *options, "--true-values", *DESCRIBED)
    again = recomputed(cli, folder, *weighting, "--observed", folder / "observed.csv").json
    assert again["simulated_experts"] == ["E1", "E2"]
    assert {row["event"]: row["rate"] for row in again["estimates"] if row["rate"]} == expected
    assert rates_in(folder) == expected


@pytest.mark.parametrize("weights", ["equal", "global", "item"])
def test_no_byte_tells_one_withheld_value_from_another_nearby(build, inputs, weights):
    first, second = (
        read_folder(build(*inputs(known), "--weights", weights, *DESCRIBED, name=known))
        for known in ("17.25", "17.875")
    )
    assert first == second


def test_a_value_beyond_every_range_takes_its_seeds_answers_along(build, inputs, cli):
    """It sets the seed's range, so the answers and a weight would give an equation for it."""
    folder = build(*inputs("77.125"), *DESCRIBED)
    given = {(row["question"], row["50"]) for row in read_csv(folder / "estimates.csv")}
    assert {cell for code, cell in given if code == "s2"} == {""}
    assert ("s1", "2.0") in given
    assert "77.125" not in all_text(folder)
    assert {row["question"] for row in read_csv(folder / "shares.csv")} == {"t", "u"}
    verified = cli("dataset", "--verify", folder)
    assert (verified.status, "give the true value away: s2" in verified.out) == (0, True)
    in_full = build(*inputs("77.125"), "--true-values", *DESCRIBED, name="full")
    assert rates_in(folder) == pytest.approx(rates_in(in_full), rel=1e-12)


def test_an_earlier_dataset_in_the_folder_leaves_no_true_value_behind(build, inputs, file, cli):
    build(*inputs("18.25"), "--true-values", *DESCRIBED)
    folder = build(file("expert,weight,A\nE1,1,4\n", "rated.csv"), *DESCRIBED)
    assert "18.25" not in all_text(folder)
    (folder / "estimates.csv").write_text("My own")
    assert (
        "overwrite your estimates.csv" in cli("dataset", *inputs(), *DESCRIBED, "--out", folder).err
    )


@pytest.mark.parametrize(
    ("true_values", "name", "old", "new", "found"),
    [
        (True, "questions.csv", "18.0", "21.0", "scores.csv, row 2, column “calibration”"),
        (True, "estimates.csv", "E1,t,0.0001", "E1,t,0.0002", "rates.csv, row 2, column “rate”"),
        (True, "estimates.csv", "E1,t,0.0001", "E1,t,0.1", "estimates.csv, row 4: The quantiles"),
        (
            True,
            "questions.csv",
            "Leak,,log",
            "Leak,,probability",
            "rates.csv, row 2, column “rate”",
        ),
        (True, "panel.csv", "global,0.0,0.36", "global,0.0,0.96", "panel.csv, row 2"),
        (True, "pooled.csv", "t,2.17", "t,2.18", "pooled.csv, row 4, column “5”"),
        (True, "observed.csv", "t,3,", "t,4,", "observed.csv, row 2, column “count”"),
        (True, "datapackage.json", '"count": 3', '"count": 4', "rates.csv, row 2"),
        (False, "panel.csv", "global,0.0,", "global,0.01,", "panel.csv, row 2, column “cut_off”"),
        (False, "shares.csv", "E1,t,0.8", "E1,t,0.9", "shares.csv, row 2, column “weight”"),
        (False, "scores.csv", ",0.3626", ",0.4626", "scores.csv, row 2, column “weight”"),
        (False, "estimates.csv", "E1,s1,1.0", "E1,s1,1.5", "scores.csv, row 2, column “inform"),
        (False, "estimates.csv", "E2,t,1e-05", "E2,t,2e-05", "rates.csv, row 2"),
        (False, "estimates.csv", "01,yes", "01,no", "estimates.csv, row 4, column “simulated”"),
    ],
)
def test_verify_finds_a_change(build, inputs, file, cli, true_values, name, old, new, found):
    options = ["--observed", file("event,count,exposure\nt,3,200\n", "counts.csv")]
    if true_values:
        options.append("--true-values")
    assert found in forge(cli, build(*inputs(), *options, *DESCRIBED), name, old, new)


@pytest.mark.parametrize("options", [("--true-values",), ("--weights", "equal")])
def test_an_import_gives_the_same_rates(build, inputs, owner, upload, options):
    folder = build(*inputs(), *options, *DESCRIBED)
    study = create_study(owner, "Other")
    upload(study.url("import-dataset"), file=zip_bytes(read_folder(folder)))
    rate_set = latest_rate_set(study)
    assert rate_set.by_event() == pytest.approx(rates_in(folder), rel=1e-12)
    assert (rate_set.simulated, rate_set.estimates.unsure) == (2, {("E1", "u")})


def test_a_probability_in_percent_is_published_with_its_sign(build, file, cli):
    answers = file("expert,question,5,50,95\nA,s,1%,2%,1 in 3\nA,p,0.1%,0.2%,0.5%\n")
    asked = file("question,unit,scale,known\ns,%,probability,7%\np,%,probability,\n", "asked.csv")
    folder = build(answers, "--questions", asked, "--true-values", *DESCRIBED)
    assert read_csv(folder / "estimates.csv")[1]["50"] == "0.2%"
    assert read_csv(folder / "questions.csv")[0]["known"] == "7%"
    assert frictionless.validate(folder / "datapackage.json").flatten(["message"]) == []
    assert cli("dataset", "--verify", folder).status == 0
    rates = [row["rate"] for row in recomputed(cli, folder).json["estimates"] if row["rate"]]
    assert rates == [rates_in(folder)["p"]]
    assert "pooled.csv, row 3" in forge(cli, folder, "pooled.csv", "\np,0.", "\np,1.")


@pytest.mark.parametrize("sheet", ["rates", "estimates", "scores"])
def test_verify_finds_a_change_in_the_workbook(build, inputs, cli, sheet):
    folder = build(*inputs(), *DESCRIBED)
    book = openpyxl.load_workbook(folder / "dataset.xlsx")
    book[sheet]["D2"] = 0.75
    book.save(folder / "dataset.xlsx")
    mend_checksum(folder, "dataset.xlsx")
    output = cli("dataset", "--verify", folder)
    assert (output.status, f"dataset.xlsx, sheet “{sheet}”, row 2" in output.out) == (1, True)


def test_a_withheld_seed_keeps_the_meaning_of_its_values(build, file, cli):
    answers = "expert,question,5,50,95\nA,s,1%,7%,9%\nA,f,1,2,3\nA,p,0.1,0.2,0.5\nB,p,0.1,0.3,0.5"
    asked = "question,unit,quantity,known\ns,%,probability,7%\nf,,frequency,2\np,,,\n"
    folder = build(file(answers), "--questions", file(asked, "asked.csv"), *DESCRIBED)
    seeds = read_csv(folder / "questions.csv")[:2]
    assert [(row["unit"], row["quantity"]) for row in seeds] == [
        ("%", "other"),
        ("frequency a year", "other"),
    ]
    assert read_csv(folder / "estimates.csv")[0]["50"] == "7.0"
    assert cli("dataset", "--verify", folder).status == 0


@pytest.mark.parametrize("label", ["Valve_x000D_ sticks", "Long " * 7_000], ids=["escape", "long"])
def test_text_that_a_workbook_holds_otherwise_is_no_difference(build, file, cli, label):
    asked = file(QUESTIONS.format(18).replace("Leak", label), "asked.csv")
    folder = build(file(ANSWERS), "--questions", asked, *DESCRIBED)
    assert cli("dataset", "--verify", folder).status == 0


def test_a_flag_for_another_kind_of_answer_is_refused(inputs, file, cli, tmp_path):
    described = (*DESCRIBED, "--out", tmp_path / "out")
    assert "leave out --method" in cli("dataset", *inputs(), "--method", "sam", *described).err
    rated = file("expert,weight,A\nE1,1,4\n", "rated.csv")
    assert "leave out --true-values" in cli("dataset", rated, "--true-values", *described).err
