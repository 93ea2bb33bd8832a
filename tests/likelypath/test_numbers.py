"""Forms, flags and tables read a number alike, and ask where it could be two."""

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given
from hypothesis import strategies as st

from likelypath.errors import InputError
from likelypath.forms import NumberField, PercentField, ProbabilityField, WholeNumberField
from likelypath.tables.reading import read_table
from tests.support import source

CLEAR = {
    "8760": 8760,
    "8 760": 8760,
    "8\u202f760": 8760,
    "8'760": 8760,
    "8,760.0": 8760,
    "8.760,0": 8760,
    "8,76": 8.76,
    "0,125": 0.125,
    "8.76e3": 8760,
    "8,76×10³": 8760,
    "10³": 1000,
    "10^3": 1000,
    "１２.５": 12.5,
    "1/4": 0.25,
}


def in_a_table(text, *others, separator=","):
    rows = [f"id{separator}cost", *(f'x{separator}"{cell}"' for cell in (text, *others))]
    table = read_table(source("\n".join(rows)), ("id", "cost"))
    return table.number(0, "cost", table.column("cost")[0])


@pytest.fixture
def hours(cli, file):
    """The annual probability of a rate of 0.005 at 100 hours an operation, and the output."""

    def run(text):
        responses = file("weight,X1\n1,4\n")
        options = ("--hours-per-operation", 100, f"--hours-per-year={text}", "--format", "json")
        return cli("rates", responses, *options)

    return run


@pytest.mark.parametrize(("text", "value"), CLEAR.items())
def test_a_clear_number_is_read_alike_everywhere(hours, text, value):
    assert NumberField().clean(text) == in_a_table(text) == in_a_table(text, separator=";") == value
    assert hours(text).json == hours(value).json


@pytest.mark.parametrize("text", ["8,760", "+8,760", "８，７６０", " 8,760 "])
def test_a_comma_before_three_digits_is_asked_about_everywhere(hours, text):
    with pytest.raises(ValidationError, match=r"could be 8\.76 or 8760"):
        NumberField().clean(text)
    with pytest.raises(InputError, match=r"row 2, column “cost”: .* could be 8\.76 or 8760"):
        in_a_table(text)
    output = hours(text)
    assert output.status == 2
    assert "--hours-per-year" in output.err
    assert "could be 8.76 or 8760" in output.err


def test_a_point_before_three_digits_is_asked_about_on_a_form_and_named_for_a_flag(hours):
    with pytest.raises(ValidationError, match=r"could be 8\.76 or 8760"):
        NumberField().clean("8.760")
    output = hours("8.760")
    assert output.json == hours("8.76").json
    assert "read as 8.76, not as 8760" in output.err


@pytest.mark.parametrize(
    ("separator", "cells", "value"),
    [
        (",", ["1.500"], 1.5),
        (";", ["1,500"], 1.5),
        (";", ["1.500", "2.5"], 1.5),
        ("\t", ["1,500", "2,5"], 1.5),
        (";", ["1.500"], None),
        (";", ["10,000", "2.5"], None),
        (";", ["10,000", "1,000,000"], None),
        ("\t", ["1.500", "2,5"], None),
        (",", ["1.500", "1.000.000"], None),
        (",", ["1.500", "2,5", "2.5"], None),
    ],
)
def test_a_column_shows_which_mark_is_its_decimal_one(separator, cells, value):
    if value is None:
        with pytest.raises(InputError, match="could be"):
            in_a_table(*cells, separator=separator)
    else:
        assert in_a_table(*cells, separator=separator) == value


@pytest.mark.parametrize("text", ["1,23,4", "1,000,00", "12 34", "2²", "1 1/2", "1,000.000,5", "."])
def test_a_malformed_number_is_refused(text):
    with pytest.raises(ValidationError, match="is not a number"):
        NumberField().clean(text)


def test_a_count_has_thousands_and_no_decimals():
    counts = [WholeNumberField().clean(text) for text in ("1,000", "1.000", "1 000", "1000.0")]
    assert counts == [1000] * 4
    with pytest.raises(ValidationError, match="not a whole number"):
        WholeNumberField().clean("1.5")


@pytest.mark.parametrize("text", ["50", "50%", "50 %", "５０％", "50,0"])
def test_a_percentage_needs_no_sign(text):
    assert PercentField().clean(text) == 0.5


@given(st.decimals(0, 10_000, places=3) | st.floats(0, 1e12))
def test_a_form_reads_back_what_it_shows(number):
    field = NumberField()
    assert field.clean(field.prepare_value(float(number))) == pytest.approx(float(number), 1e-14)


def test_a_column_that_shows_no_mark_names_the_guess(cli, file):
    tree = file("id,kind,inputs,probability\nT,or,a,\na,basic,,0.1\n", "tree.csv")
    output = cli("advise", tree, "--costs", file("event;cost\na;10,000\n"), "--budget", 100)
    assert "“10,000” is read as 10, not as 10000" in output.err


@pytest.mark.parametrize(("typed", "value"), [("1 in 50", 0.02), ("3 IN 1,000", 0.003)])
def test_a_probability_may_be_typed_as_odds(typed, value):
    assert ProbabilityField().clean(typed) == value


@pytest.mark.parametrize("typed", ["1 in 0", "3 in 2", "1 in 2.5", "1 in 50 years"])
def test_odds_that_are_no_probability_are_refused(typed):
    with pytest.raises(ValidationError):
        ProbabilityField().clean(typed)
