import datetime
import math

import numpy as np
import pytest

from elicitation.exposures import exposure_unit
from elicitation.files.observed import observed_table, read_observed
from elicitation.methods.counts import Count
from elicitation.methods.course import MOST_STEPS, course
from elicitation.methods.updating import Beta, update_rating
from likelypath.errors import InputError
from likelypath.tables.source import Source
from likelypath.tables.workbooks import xlsx_bytes
from likelypath.tables.writing import csv_bytes
from tests.support import source

MEDIUM = "expert,X1,X2\nA,Medium,Medium\nB,Medium,Medium\n"


def dates(*cells):
    rows = "".join(f'X1,0,1,"{cell}"\n' for cell in cells)
    counts = read_observed(source(f"event,count,exposure,date\n{rows}"))["X1"]
    return [str(count.date) for count in counts]


@pytest.mark.parametrize(
    "cell",
    [
        *("2024-03-01", "2024/3/1", "2024年3月1日", "2024. 3. 1.", "20240301", "45352"),
        *("2024-03-01T23:30:00+08:00", "2024-03-01 00:00:00", "01.03.2024", "1.3.24 8:15"),
        *("1 March 2024", "01-Mar-24", "Friday, March 1st, 2024", "1. März 2024"),
        *("1 de marzo de 2024", "Mar 1, 2024 5:30 PM"),
    ],
)
def test_a_date_is_read_however_it_is_written(cell):
    assert dates(cell) == ["2024-03-01"]


def test_the_column_tells_the_day_from_the_month():
    assert dates("1/3/2024", "25/3/2024", "") == ["2024-03-01", "2024-03-25", "None"]
    assert dates("1/3/2024", "3/25/24") == ["2024-01-03", "2024-03-25"]
    assert dates("3/3/2024") == ["2024-03-03"]


def test_dates_that_could_all_start_with_their_year_are_warned_of():
    table, notes = "event,count,exposure,date\nX1,0,1,24-03-01\n", []
    read_observed(source(f"{table}X1,0,1,05-04-24\n"), notes)
    assert notes == []
    read_observed(source(f"{table}X1,0,1,24-06-30\n"), notes)
    assert "“24-03-01” is read as 2001-03-24" in notes[0]


@pytest.mark.parametrize("others", [(), ("2024-03-25",), ("25/3/2024", "3/25/2024")])
def test_an_ambiguous_date_is_refused(others):
    with pytest.raises(InputError, match=r"row 2.*could be 3 January or 1 March\. Write the year"):
        dates("1/3/2024", *others)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("X1,-1,10,", "“count”: “-1” is not a count"),
        ("X1,1.5,10,", "“count”: “1.5” is not a count"),
        ("X1,200%,10,", "“count”: “200%” is not a count"),
        ("X1,,10,", "“count”: The cell is empty"),
        ("X1,1,0,", "“exposure”: “0” is not an exposure"),
        ("X1,1,-4,", "“exposure”: “-4” is not an exposure"),
        ("X1,1,3 years,", "“exposure”: .*Give the number alone"),
        ('X1,1,"4,800",', "“exposure”: .*could be 4.8 or 4800"),
        (",1,10,", "“event”: The cell is empty"),
        ("X1,1,10,2024-02-30", "“date”: .*is not a date"),
    ],
)
def test_a_bad_cell_is_named(row, message):
    with pytest.raises(InputError, match=f"table.csv, row 2, column {message}"):
        read_observed(source(f"event,count,exposure,date\n{row}\n"))


def test_a_written_table_reads_back():
    observed = {
        "X1": [Count(2, 285.0, "=Log, 甲", datetime.date(2024, 3, 1)), Count(0, 1.125)],
        "X2": [Count(1000, 1 / 3)],
    }
    header, rows = observed_table(observed)
    for content in (csv_bytes(header, rows), xlsx_bytes({"observed": [header, *rows]})):
        notes = []
        assert read_observed(Source("counts", content), notes) == observed
        assert notes == []


def test_the_command_adds_an_events_rows_and_flags_a_conflict(cli, file):
    counts = file("event,count,exposure\nX1,2,85\nx1,0,200\nX2,30,100\n", "counts.csv")
    result = cli("rates", file(MEDIUM), "--observed", counts, "--format", "json")
    first, second = result.json["rates"]
    assert (first["prior_rate"], first["rate"]) == pytest.approx((0.005, 2.5 / 385))
    assert first["low"] < first["rate"] < first["high"]
    assert (first["flags"], second["flags"]) == ("", "conflict")


@pytest.mark.parametrize(
    ("row", "message"),
    [("X9,1,5", "“X9” is no question. Correct its code"), ("X1,6,5", "more failures than demands")],
)
def test_the_command_names_the_row_at_fault(cli, file, row, message):
    counts = file(f"event,count,exposure\nX2,0,5\n{row}\n", "counts.csv")
    result = cli("rates", file(MEDIUM), "--observed", counts)
    assert result.status == 2
    assert "counts.csv, row 3: " in result.err
    assert message in result.err


def test_the_command_says_what_a_rated_frequency_is_counted_in(cli, file):
    questions = file("code,label,quantity\nX1,Leak,frequency\nX2,Valve,\n", "questions.csv")
    counts = file("event,count,exposure\nX1,1,20\n", "counts.csv")
    arguments = ("rates", file(MEDIUM), "--questionnaire", questions, "--observed", counts)
    assert "X1 is read as operations, not as years" in cli(*arguments).err
    yearly = cli(*arguments, "--unit", "per year", "--format", "json")
    assert "not as years" not in yearly.err
    assert yearly.json["rates"][0]["frequency_per_year"] == pytest.approx(1.5 / 120)


@pytest.mark.parametrize(
    ("unit", "noun"),
    [
        ("", "operations"),
        ("per bunkering operation", "bunkering operations"),
        ("per operating hour", "operating hours"),
        ("Annual", "years"),
        ("per tank per year", "tank-years"),
        ("per month", "months"),
        ("per 1000 hours", "units (per 1000 hours)"),
        ("per million hours", "units (per million hours)"),
    ],
)
def test_a_ratings_exposure_is_named_after_the_studys_unit(unit, noun):
    assert exposure_unit(unit, quantity="frequency").noun == noun


def test_a_long_course_is_thinned_but_loses_no_count():
    days = np.random.default_rng(0).permutation(100).tolist()
    start = datetime.date(2024, 1, 1)
    counts = [Count(1, 50, date=start + datetime.timedelta(day)) for day in days] + [Count(0, 7)]

    def update(some):
        return Beta(
            0.5 + sum(c.count for c in some), 99.5 + sum(c.exposure - c.count for c in some)
        )

    experts, undated, *dated = course(Beta.of_rating(0.005), update, counts)
    assert (experts.seen, undated.seen, len(dated)) == (None, Count(0, 7), MOST_STEPS)
    for step in dated:
        so_far = (step.date - start).days + 1
        assert step.rate == pytest.approx((0.5 + so_far) / (107 + 50 * so_far))
    assert math.isclose(dated[-1].rate, update_rating(0.005, counts).posterior.mean)


def test_an_exposure_as_a_power_of_ten_is_no_ending_of_its_count():
    assert read_observed(source("event,count,exposure\nX1,2,3E+05\n")) == {"X1": [Count(2, 3e5)]}
