"""Frequencies and failure rates. A panel that says Medium throughout gives a rate of 0.005.

With 5 hours an operation and 124 a year, that is 0.124 a year and 0.001 an hour.
"""

import json
import math
from dataclasses import replace

import pandas as pd
import pytest

import likelypath as lp
from elicitation.files.datasets.reading import load_files, verify_dataset
from elicitation.files.rates import (
    measurement_table,
    read_measurements,
    read_rate_origins,
    read_rates,
)
from elicitation.methods.origins import Origin
from elicitation.methods.review import Measurement, Settings
from elicitation.methods.units import Exposure
from likelypath.errors import InputError
from likelypath.frames import InputWarning
from likelypath.tables.source import Source
from likelypath.tables.writing import csv_bytes
from tests.support import source

ANSWERS = "expert,weight,X1,X2,X3\nA,1,4,4,4\nB,2,4,4,4\n"
QUESTIONS = "code,label,quantity\nX1,Drift,Frequency\nX2,Pump,failure rate\nX3,Smoking,\n"
HOURS = ("--hours-per-operation", "5", "--hours-per-year", "124")
QUANTITIES = {"X1": "frequency", "X2": "failure-rate"}


@pytest.fixture
def inputs(file):
    return [file(ANSWERS, "answers.csv"), "--questionnaire", file(QUESTIONS, "questions.csv")]


@pytest.mark.parametrize(
    ("unit", "hours", "frequency", "failure_rate"),
    [
        ("per bunkering", (5, 124), 24.8, 0.2),
        ("", (5, 124), 24.8, 0.2),
        ("per bunkering", None, None, None),
        ("per year", None, 1, None),
        ("per year", (1, 1), 1, None),
        ("per year", (5, 124), 1, None),
        ("per tank per year", (8000, 8000), 1, 0.000125),
        ("per hour", None, None, 1),
        ("per hour", (1, 2000), 2000, 1),
        ("per hour", (5, 124), None, 1),
        ("per day", (8, 2000), 250, 0.125),
        ("per day", (1, 2000), None, None),
    ],
)
def test_factors_follow_the_unit_and_the_hours(unit, hours, frequency, failure_rate):
    settings = Settings(exposure=hours and Exposure(*hours), quantities=QUANTITIES, unit=unit)
    assert [settings.factor(code) for code in ("X1", "X2", "X3")] == [frequency, failure_rate, 1]


def test_the_command_converts_and_its_table_reads_back(cli, inputs):
    drift, pump, smoking = cli("rates", *inputs, *HOURS, "--format", "json").json["rates"]
    assert (drift["rate"], drift["frequency_per_year"]) == pytest.approx((0.005, 0.124))
    assert (pump["failures_per_hour"], pump["frequency_per_year"]) == (pytest.approx(0.001), None)
    assert (smoking["quantity"], smoking["frequency_per_year"]) == ("probability", None)
    table = source(cli("rates", *inputs, *HOURS, "--format", "csv").out)
    origins = read_rate_origins(table)
    assert [origin.value for origin in origins.values()] == pytest.approx([0.124, 0.001, 0.005])
    assert [origin.quantity for origin in origins.values()] == [*QUANTITIES.values(), "probability"]
    assert origins["X1"].describe() == (
        "Elicited from question X1: 5.00×10⁻³ an operation × 24.8 operations a year"
    )
    assert read_rates(table) == pytest.approx(dict.fromkeys(origins, 0.005))


def test_without_hours_there_is_no_value_but_a_remedy(cli, inputs):
    ran = cli("rates", *inputs, "--format", "csv")
    assert "No frequency for X1. Give the hours per operation" in ran.err
    drift = read_rate_origins(source(ran.out))["X1"]
    assert (drift.quantity, drift.value) == ("frequency", None)
    yearly = cli("rates", *inputs, "--unit", "per year", "--format", "json")
    assert yearly.json["rates"][0]["frequency_per_year"] == pytest.approx(0.005)
    assert "No failure rate for X2. The rates are per year" in yearly.err


def test_plain_questions_gain_no_key(cli, file):
    record = cli("rates", file(ANSWERS), *HOURS, "--format", "json").json["rates"][0]
    assert not {"quantity", "factor", "conversion", "frequency_per_year"} & set(record)


def test_measured_values_are_never_rates_per_operation(cli, file):
    measured = "event,frequency_per_year,failures_per_hour,source\nx1,2.5,,Log\nX2,,1e-4,Book\n"
    arguments = ["rates", file(ANSWERS), "--measured", file(measured, "measured.csv")]
    drift, pump, _ = cli(*arguments, *HOURS, "--format", "json").json["rates"]
    assert (drift["rate"], drift["frequency_per_year"], pump["rate"]) == (None, 2.5, None)
    assert drift["annual"] == pytest.approx(1 - math.exp(-2.5))
    assert pump["annual"] == pytest.approx(1 - math.exp(-0.0124))
    ran = cli(*arguments, "--format", "csv")
    assert "No rate" not in ran.err
    origins = read_rate_origins(source(ran.out))
    assert origins["X1"] == Origin("measured", 2.5, "X1", source="Log", quantity="frequency")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("X1,0.1,,,Log", "“X1” is a probability, but its question asks for a frequency"),
        ("X3,,2,,Log", "“X3” is a frequency, but its question asks for a probability"),
        ("X1,,-2,,Log", "cannot be negative"),
        ("X2,,,-1e-4,Log", "cannot be negative"),
        ("X1,0.1,2,,Log", "leave this cell empty"),
        ("X1,,2,1e-4,Log", "Keep only one"),
        ("X1,,,,Log", "The cell is empty"),
    ],
)
def test_a_measured_row_that_does_not_fit_is_refused(cli, inputs, file, row, cause):
    table = file(f"event,rate,frequency_per_year,failures_per_hour,source\n{row}\n")
    ran = cli("rates", *inputs, "--measured", table)
    assert (ran.status, cause in ran.err) == (2, True), ran.err


def test_a_turned_tables_labels_are_no_questionnaire():
    answers = pd.DataFrame({"event": ["X1", "X2"], "description": ["Drift", "Pump"]})
    answers = answers.assign(A="Medium", B="Medium", C="Medium")
    measured = pd.DataFrame({"event": ["X1"], "frequency_per_year": [3], "source": ["Log"]})
    with pytest.warns(InputWarning):
        panel = lp.read_panel(answers, layout="columns")
    assert panel.prompts
    assert lp.rates(panel, measured=measured).loc["X1", "frequency_per_year"] == 3


def test_measurements_are_written_as_they_are_read():
    measured = {"A": Measurement(0.1, "Log"), "B": Measurement(2.5, "Book", "frequency")}
    assert read_measurements(Source("m.csv", csv_bytes(*measurement_table(measured)))) == measured


def test_a_typed_table_needs_no_rate():
    origins = read_rate_origins(source("event,frequency_per_year\nX1,12\nX2,\nX3,0\n"))
    assert origins == {
        "X1": Origin("listed", 12, "X1", quantity="frequency"),
        "X3": Origin("listed", 0, "X3", quantity="frequency"),
    }


def test_an_edited_row_is_not_called_elicited():
    notes = []
    table = (
        "event,possibility,rate,frequency_per_year,factor,conversion\nX1,0.5,0.01,0.124,24.8,A\n"
    )
    origin = read_rate_origins(source(table), notes)["X1"]
    assert (origin.kind, origin.value, origin.conversion) == ("listed", 0.124, "")
    assert "the rate of X1 does not give" in notes[0]
    with pytest.raises(InputError, match="quantity is probability"):
        read_rate_origins(source("event,quantity,frequency_per_year\nX1,probability,2\n"))


def test_an_origin_is_stored_with_its_quantity():
    plain = Origin("typed", 0.1, source="Handbook")
    assert "quantity" not in plain.to_json()
    assert plain.describe() == "Typed (Handbook)"
    for origin in (plain, replace(plain, quantity="frequency", conversion="A sum")):
        assert Origin.from_json(origin.to_json()) == origin


@pytest.mark.filterwarnings("ignore:Every answer also fits", "ignore:One answer throughout")
def test_the_library_converts(inputs):
    panel = lp.read_panel(inputs[0], inputs[2])
    frame = lp.rates(panel, hours_per_operation=5, hours_per_year=124)
    assert frame.loc["X1", "frequency_per_year"] == pytest.approx(0.124)
    with pytest.warns(InputWarning, match="No frequency for X1"):
        frame = lp.rates(panel, unit="per hour")
    assert frame.loc["X2", "failures_per_hour"] == pytest.approx(0.005)


def test_a_dataset_carries_quantities_and_verifies_them(cli, inputs, file, tmp_path):
    measured = file("event,failures_per_hour,source\nX2,3e-6,Book\n")
    about = ["--title", "T", "--creator", "C", "--out", tmp_path / "set", "--unit", "per year"]
    assert cli("dataset", *inputs, "--measured", measured, *about).status == 0
    files = load_files(str(tmp_path / "set"))
    assert verify_dataset(files) == []
    origins = read_rate_origins(Source("rates.csv", files["rates.csv"]))
    assert [origin.value for origin in origins.values()] == pytest.approx([0.005, 3e-6, 0.005])
    assert json.loads(files["datapackage.json"])["likelypath"]["format"] == 3
    for name, old, new, cause in [
        ("rates.csv", b"3e-06", b"4e-06", "failures_per_hour"),
        ("questionnaire.csv", b"frequency", b"probability", "Its quantities"),
    ]:
        assert cause in " ".join(verify_dataset(files | {name: files[name].replace(old, new)}))


def test_a_plain_dataset_says_nothing_of_quantities(cli, file, tmp_path):
    cli("dataset", file(ANSWERS), "--title", "T", "--creator", "C", "--out", tmp_path / "set")
    files = load_files(str(tmp_path / "set"))
    assert json.loads(files["datapackage.json"])["likelypath"]["format"] == 2
    assert not any(b"quantit" in content for content in files.values())
