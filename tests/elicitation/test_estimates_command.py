import csv
import io

import pandas as pd
import pytest

import likelypath
from tests.surveys.test_estimate_files import SOUND_DTT, SOUND_RLS

HEADER = "expert,question,5,50,95\n"
WORKED = (
    HEADER + "A,s1,1,2,4\nA,s2,10,20,40\nA,t,1e-4,1e-3,1e-2\n"
    "B,s1,2,5,6\nB,s2,5,8,15\nB,t,1e-5,1e-4,1e-3\n"
)
SEEDS = "question,scale,known\ns1,linear,2\ns2,linear,18\nt,log,\n"
TWO = HEADER + "A,t,1e-4,1e-3,1e-2\nB,t,1e-5,1e-4,3e-3\n"


@pytest.fixture
def worked(file):
    return "estimates", file(WORKED, "answers.csv"), "--questions", file(SEEDS, "questions.csv")


def test_the_worked_example_as_json(cli, worked):
    output = cli(*worked, "--format", "json")
    found = output.json
    assert found["experts"]["B"]["calibration"] == pytest.approx(0.026621, abs=1e-6)
    assert found["experts"]["B"]["information"] == pytest.approx(0.706404, abs=1e-6)
    scores = [found["panel"][key] for key in ("calibration", "information", "cut_off")]
    assert scores == pytest.approx([0.362666, 0.115285, 0], abs=1e-6)
    [target] = found["estimates"]
    assert target["event"] == "t"
    assert target["quantiles"] == pytest.approx([2.17137e-5, 7.17641e-4, 9.67866e-3], rel=1e-5)
    assert target["low"] < target["median"] < target["rate"] < target["high"]
    assert [(seed["event"], seed["known"]) for seed in found["seeds"]] == [("s1", 2), ("s2", 18)]
    assert "only 2 seeds" in output.err


def test_the_options_reach_the_model(cli, worked):
    flags = "--weights", "ITEM", "--cut-off", "0,1", "--robustness", "3", "--cross-validate"
    found = cli(*worked, *flags, "--format", "json").json
    assert found["panel"]["weights"] == "item"
    assert found["panel"]["cut_off"] == 0.1
    assert found["estimates"][0]["quantiles"] == pytest.approx([1e-4, 1e-3, 1e-2])
    assert [row["left_out"] for row in found["robustness"]["seeds"]["rows"]] == [["s1"], ["s2"]]
    assert found["cross_validation"]["splits"] == 2
    table = cli(*worked, *flags).out
    assert table.startswith(found["verdict"])
    assert found["robustness"]["experts"]["summary"] in table


def test_without_cross_validation_the_table_leads_with_how_to_get_a_verdict(cli, worked):
    first = cli(*worked).out.splitlines()[0]
    assert "is not known" in first
    assert "--cross-validate" in first


def test_without_seeds_the_experts_count_equally(cli, file):
    found = cli("estimates", file(TWO), "--format", "json").json
    [target] = found["estimates"]
    numbers = [target[key] for key in ("rate", "low", "high")]
    assert numbers == pytest.approx([1.759e-3, 1.64e-5, 7.12e-3], rel=3e-3)
    assert found["panel"]["calibration"] is None


def test_counts_update_an_estimate_and_a_conflict_is_flagged(cli, file):
    def updated(count):
        observed = file(f"event,count,exposure\nT,{count},200", "observed.csv")
        output = cli("estimates", file(TWO), "--observed", observed, "--format", "json")
        return output.json["estimates"][0], output.err

    target, _ = updated(3)
    numbers = [target[key] for key in ("prior_rate", "rate", "low", "high")]
    assert numbers == pytest.approx([1.759e-3, 9.757e-3, 2.33e-3, 2.20e-2], rel=3e-3)
    assert target["flags"] == ""
    target, notes = updated(60)
    assert target["flags"] == "conflict"
    assert "conflict with the experts" in notes


def test_the_csv_is_a_table_of_rates_that_holds_only_rates(cli, file):
    answers = file(
        TWO + "A,often,1,2,4\nA,depth,-1,0.1,0.5\nA,cost,10,20,40\nA,wide,1e-6,0.01,100\n"
    )
    questions = file(
        "question,scale,quantity\nt,,\noften,,frequency\ndepth,linear,\ncost,,\nwide,,\nblank,,",
        "questions.csv",
    )
    output = cli("estimates", answers, "--questions", questions, "--format", "csv")
    rows = {row["event"]: row for row in csv.DictReader(io.StringIO(output.out))}
    columns = "rate", "frequency_per_year", "mean"
    filled = {event: [column for column in columns if row[column]] for event, row in rows.items()}
    assert filled == {
        "t": ["rate"],
        "often": ["frequency_per_year"],
        "depth": ["mean"],
        "cost": ["mean"],
        "wide": ["mean"],
        "blank": [],
    }
    assert "No rate is taken from “wide”" in output.err

    model = file(
        "id,kind,inputs,frequency_per_year\ntop,and,often t,\noften,basic,,9\nt,basic,,",
        "model.csv",
    )
    tree = cli("tree", model, "--rates", file(output.out, "rates.csv"), "--format", "json").json
    expected = float(rows["often"]["frequency_per_year"]) * float(rows["t"]["rate"])
    assert tree["frequencies"]["top"] == pytest.approx(expected)


def test_a_yearly_unit_without_a_quantity_is_pointed_out(cli, file):
    questions = file("question,unit\nt,per year", "questions.csv")
    assert "as a probability" in cli("estimates", file(TWO), "--questions", questions).err


def test_simulated_answers_are_marked(cli, file):
    answers = file("expert,question,5,95,simulated\nA,t,0.1,0.2,yes\nB,t,0.1,0.3,no")
    assert cli("estimates", answers).out.startswith("These results rest on simulated answers.")
    assert cli("estimates", answers, "--format", "json").json["simulated_experts"] == ["A"]


def test_a_dtt_file_takes_the_seeds_beside_it(cli, file):
    answers = file(SOUND_DTT, "study.dtt")
    assert "without its .rls file" in cli("estimates", answers).err
    file(SOUND_RLS, "study.RLS")
    assert cli("estimates", answers, "--format", "json").json["seeds"][0]["known"] == 2
    assert cli("estimates", answers, "--format", "csv").out == "event,rate\n"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--cut-off", "0.9"], "above every expert's calibration. The highest is 0.363"),
        (["--cut-off", "5"], "--cut-off: “5” is no calibration score"),
        (["--cut-off", "high"], "from 0 to 1, or best"),
        (["--robustness", "-1"], "--robustness: It cannot be negative"),
    ],
)
def test_a_bad_flag_is_refused(cli, worked, flags, message):
    output = cli(*worked, *flags)
    assert (output.status, output.out) == (2, "")
    assert message in output.err


@pytest.mark.parametrize(
    ("row", "message"),
    [("s,1,5", "is a seed"), ("u,1,5", "is no question"), ("t,6,5", "more failures than demands")],
)
def test_counts_that_cannot_be_used_are_refused(cli, file, row, message):
    questions = file("question,scale,known\nt,probability,\ns,log,2", "questions.csv")
    observed = file(f"event,count,exposure\n{row}", "observed.csv")
    output = cli("estimates", file(TWO), "--questions", questions, "--observed", observed)
    assert output.status == 2
    assert "observed.csv, row 2" in output.err
    assert message in output.err


def test_the_library_gives_the_commands_numbers(cli, worked, file):
    counts = "event,count,exposure\nt,3,200"
    flags = "--cut-off", "Best", "--robustness", "1", "--cross-validate", "--format", "json"
    expected = cli(*worked, *flags, "--observed", file(counts)).json
    answers, questions, observed = (pd.read_csv(io.StringIO(t)) for t in (WORKED, SEEDS, counts))
    with pytest.warns(likelypath.InputWarning):
        found = likelypath.estimates(
            answers,
            questions.set_index("question"),
            cut_off="best",
            observed=observed,
            robustness=1,
        )
    assert found.headline == expected["verdict"]
    assert found.estimates.loc["t", "rate"] == expected["estimates"][0]["rate"]
    assert found.experts.loc["A", "calibration"] == expected["experts"]["A"]["calibration"]
    assert found.panel.loc[0, "information"] == expected["panel"]["information"]
    assert found.robustness["left_out"].tolist() == ["s1", "s2", "A", "B"]
    assert found.cross_validation.index.tolist() == ["global", "equal"]
    assert found.seeds["known"].to_dict() == {"s1": 2, "s2": 18}


@pytest.mark.parametrize(
    "keywords", [{"cut_off": "high"}, {"weights": "best"}, {"robustness": 1.5}, {"weights": "item"}]
)
def test_the_library_refuses_a_bad_keyword(file, keywords):
    with pytest.raises(likelypath.InputError):
        likelypath.estimates(file(TWO), **keywords)


def test_counts_cannot_update_percentages_as_if_they_were_rates(cli, file):
    answers = file("expert,question,5,50,95\nA,t,0.5,1,2\n", "answers.csv")
    questions = file("question,unit\nt,%\n", "questions.csv")
    seen = file("event,count,exposure\nt,1,100\n", "seen.csv")
    done = cli("estimates", answers, "--questions", questions, "--observed", seen)
    assert "“t” gives no rate for counts to update" in done.err


def test_swapped_files_and_a_missing_true_value_are_named(cli, file):
    answers = file("expert,question,5,50,95\nA,s,1,2,3\nA,t,0.1,0.2,0.3\n", "answers.csv")
    questions = file("question,known\ns,NA\nt,\n", "questions.csv")
    assert "Swap the files" in cli("estimates", questions, "--questions", answers).err
    assert "“s” is marked as missing" in cli("estimates", answers, "--questions", questions).err


def test_a_zero_before_a_power_of_ten_is_a_quantile_and_no_half_of_a_number(cli, file):
    answers = file("expert,question,5,50,95\nA,t,0,1e-3,1e-2\n", "answers.csv")
    assert "0 is outside the log scale" in cli("estimates", answers).err
    linear = ("--questions", file("question,scale\nt,linear\n", "questions.csv"))
    [found] = cli("estimates", answers, *linear, "--format", "json").json["estimates"]
    assert found["quantiles"] == pytest.approx([0, 1e-3, 1e-2])
    split = file("expert,question,5,50,95,note\nA,t,1,5e-3,2,5e-2\n", "split.csv")
    assert "decimal comma" in cli("estimates", split, *linear).err
