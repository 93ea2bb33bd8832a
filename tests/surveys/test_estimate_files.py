import io
import math

import numpy as np
import openpyxl
import pytest

from likelypath.errors import InputError
from likelypath.tables.source import Source
from surveys.files.estimates import (
    is_estimates,
    read_estimate_questions,
    read_estimates,
    realisations_beside,
)
from tests.support import DATA, source

HEADER = "expert,question,5,50,95\n"
DTT_HEADER = "* CLASS ASCII OUTPUT FILE. NQ=   3   QU=   5  50  95\n"


def read(answers, questions=None):
    notes = []
    asked = None if questions is None else source(questions, "questions.csv")
    return read_estimates(source(answers, "answers.csv"), asked, notes), " ".join(notes)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def assessment(expert, item, scale, values, text="", width=14):
    numbers = "".join(f" {value:13.5E}" for value in values)
    return f"{1:5}{expert:>9}{1:5} {item:>{width}} {scale}{numbers} {text}\n"


def realisation(item, value, scale="UNI", width=14):
    return f"{9:5} {item:>{width}} {value:13.5E} {scale}\n"


def read_excalibur(dtt, rls, encoding="cp1252"):
    notes = []
    given = read_estimates(source(dtt, "a.dtt", encoding), source(rls, "a.rls", encoding), notes)
    return given, " ".join(notes)


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "A,t,0.0005,0.002,0.01",
        HEADER + "A,t,5e-4,2E-3,1×10⁻²",
        HEADER + "A,t,0.05%,1 in 500,1/100",
        HEADER + 'A,t,"1 in 2,000",五百分之一,"0,01"',
        "Expert;Question;5%;50%;95%\nA;t;0,0005;0,2 %;0,01",
        "Panel of May\n\nquestion\texpert\tP95\tp05\tP50\nt\tA\t0.01\t0.0005\t0.002",
        "expert,question,Low,High,Best estimate,comment\nA,t,0.0005,0.01,0.002,so-so",
        "expert,question,5th percentile,Median,High (95%)\nA,t,0.0005,0.002,0.01",
        "expert,question,5E+00,5.0E+01,9.5E+01\nA,t,0.0005,0.002,0.01",
        "expert,question,0.05,0.5,0.95\nA,t,0.0005,0.002,0.01",
    ],
)
def test_ordinary_tables_read_alike(text):
    given, notes = read(text)
    assert (given.experts, given.codes, given.levels) == (("A",), ("t",), (0.05, 0.5, 0.95))
    assert given.values[0, 0] == pytest.approx([0.0005, 0.002, 0.01])
    assert (given.questions[0].scale.name, given.questions[0].quantity) == ("log", "")
    assert notes == ""
    assert is_estimates(source(text))


@pytest.mark.parametrize(
    ("titles", "warning"),
    [
        ("other,min,best,high", "no percentile lies on one side of 50"),
        ("Weight,low,best,high", "the column “weight” is not used"),
        ("confidence,low,best,high", "the column “confidence” is not used"),
    ],
)
def test_a_column_that_would_change_the_result_is_not_passed_over_in_silence(titles, warning):
    assert warning in read(f"expert,question,{titles}\nA,t,0.8,0.1,0.2,0.3")[1]


def test_any_levels_are_read_even_those_whose_digits_are_alike():
    given, _ = read("expert,question,2.5,25,75,97.5\nA,t,1,2,3,4")
    assert given.levels == (0.025, 0.25, 0.75, 0.975)
    assert given.values.tolist() == [[[1, 2, 3, 4]]]


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_workbooks_percentages_mean_what_they_show(kind):
    """B's cells hold 0.5, 7 and 50, and their format only adds a sign."""
    book = Source.open(DATA / "formats" / f"percentages.{kind}")
    given = read_estimates(book, book, [])
    assert (given.levels, given.questions[0].known) == ((0.05, 0.5, 0.95), 7)
    assert given.values[0].tolist() == [[0.5, 7, 150], [0.001, 0.02, 0.3], [0.001, 0.02, 0.3]]
    assert given.values[1, 0].tolist() == [0.5, 7, 50]


def test_a_workbooks_ids_may_be_numbers():
    content = workbook(
        Questions=[["question", "scale"], [1, "probability"]],
        Answers=[["expert", "question", 0.05, 0.5, 0.95], [7, 1, 0.001, 0.002, 0.01]],
    )
    given = read_estimates(Source("a.xlsx", content), Source("a.xlsx", content), [])
    assert given.questions[0].scale.name == "probability"
    assert given.values[0, 0].tolist() == [0.001, 0.002, 0.01]


def test_a_probability_in_percent_needs_its_sign_in_every_file():
    asked = "question,unit,scale,known\np,%,probability,"
    with pytest.raises(InputError, match=r"row 2, column “5”: .* Write 0\.1% or 10%"):
        read(HEADER + "A,p,0.1,0.2,0.5", asked)
    with pytest.raises(InputError, match=r"column “known”: .* Write 0\.3% or 30%"):
        read(HEADER + "A,p,0.1%,0.2%,0.5%", asked + "0.3")
    with pytest.raises(InputError, match="For “p”, a probability is asked in percent"):
        read(DTT_HEADER + assessment("A", "p", "LOG", [0.1, 0.2, 0.5]), asked)


def test_where_the_unit_is_percent_the_sign_changes_nothing_and_no_rate_is_taken():
    given, _ = read(
        HEADER + "A,share,0.2,0.5%,0.9\nA,p,1%,5%,1 in 5\nA,s,1,2,3",
        "question,unit,scale,known\nshare,%,log,\np,%,probability,\ns,per cent,linear,2.5%",
    )
    assert given.values[0, :2].tolist() == [[0.2, 0.5, 0.9], [0.01, 0.05, 0.2]]
    assert [question.gives_rate for question in given.questions] == [False, True, False]
    assert given.questions[2].known == 2.5


def test_gaps_are_told_apart_from_cannot_judge():
    given, notes = read(
        "expert,question,5,50,95,simulated\nA,t,1,,3,yes\nB,t,cannot judge,,,no\n"
        "C,t,NA,NA,NA,\nD,t,I can’t judge this,I can’t judge this,I can’t judge this,\nE,t,1,2,3,1"
    )
    assert given.answered[:, 0].tolist() == [False, False, False, False, True]
    assert np.isnan(given.values[:4]).all()
    assert given.unsure == {("B", "t"), ("D", "t")}
    assert given.simulated == [True, False, False, False, True]
    assert "a missing quantile leaves row 2 unanswered" in notes


def test_ids_are_joined_across_spellings_and_a_repeat_counts_once():
    given, notes = read(
        HEADER + "Dr A,pump  SEAL,1,2,3\ndr a,2.0,4,5,6\nDr A,Pump seal,1,2,3\nB,extra,1,2,3",
        "question,known\nPump seal,2\n2,\nunasked,",
    )
    assert (given.experts, given.codes) == (("Dr A", "B"), ("Pump seal", "2", "unasked", "extra"))
    assert given.answered.tolist() == [[True, True, False, False], [False, False, False, True]]
    for words in ("counts once: row 4", "“dr a” for “Dr A”", "“unasked”", "lacks “extra”"):
        assert words in notes


def test_a_question_keeps_what_its_row_says():
    text = (
        "Question,Label,Unit,Scale,Known,Quantity,Section,Seed\n"
        "a,Leak,per year,Log,,Frequency,Pumps,no\nb,,m,linear,-1.5,other,,yes\n"
        "c,,,probability,1 in 50,,,"
    )
    a, b, c = read_estimate_questions(source(text), [])
    assert (a.label, a.unit, a.quantity, a.section) == ("Leak", "per year", "frequency", "Pumps")
    assert (b.scale.name, b.known, b.is_rate, b.quantity) == ("linear", -1.5, False, "")
    assert (c.known, c.is_rate, c.quantity) == (0.02, True, "")


def test_what_cannot_be_a_probability_gives_no_rate_unless_its_quantity_is_stated():
    given, notes = read(
        HEADER + "A,depth,-1,0.2,0.5\nA,cost,10,20,30\nA,often,10,20,30\nA,wide,0.01,0.1,2\n"
        "A,share,0,0.2,0.5",
        "question,scale,quantity\ndepth,linear,\ncost,,\noften,,frequency\nwide,,\nshare,linear,",
    )
    assert [q.is_rate for q in given.questions] == [False, False, True, True, True]
    assert "No rate is taken from “depth” and “cost”" in notes
    assert "“wide” are above 1" in notes
    assert "“share” lie from 0 to 1" in notes


def test_true_values_in_a_column_that_is_not_read_are_pointed_out():
    assert (
        "“True value” is that column" in read(HEADER + "A,s,1,2,3", "question,True value\ns,2")[1]
    )
    assert "nothing is read from “known”" in read("expert,question,5,95,known\nA,s,1,3,2")[1]


@pytest.mark.parametrize(
    ("answers", "questions", "message"),
    [
        ("A,t,1,3,2", None, r"answers.csv, row 2 \(expert “A”, question “t”\).*do not rise. Make"),
        ("A,t,1,1,2", None, "row 2.*do not rise"),
        ("A,t,0,1,2", None, "row 2.*0 is outside the log scale.*another scale"),
        ("A,t,0.1,0.5,1", "question,scale\nt,probability", "row 2.*outside the probability"),
        ("A,t,1,5,10", "question,quantity\nt,probability", "row 2.*above 1.*add its sign"),
        ("A,t,-1,0,1", "question,scale,quantity\nt,linear,frequency", "row 2.*cannot be negative"),
        ("A,t,1,some,3", None, "row 2, column “50”: “some” is not a number. Write"),
        ('A,t,1,2,"8,760"', None, "row 2, column “95”.*could be 8.76 or 8760"),
        ("A,t,1,2,3\na,T,1,2,4", None, "row 3.*another answer in row 2. Keep only one"),
        (",t,1,2,3", None, "row 2, column “expert”: The cell is empty"),
        ("A,t,1,2,3", "question\nu", "questions.csv: It has none of the questions"),
        ("A,t,1,2,3", "question\nt\nt", "questions.csv, row 3.*duplicate"),
        ("A,t,1,2,3", "question,seed\nt,yes", "row 2, column “known”.*no true value. Give it"),
        ("A,t,1,2,3", "question,seed,known\nt,no,2", "row 2, column “seed”.*makes it a seed"),
        ("A,t,1,2,3", "question,seed\nt,maybe", "row 2, column “seed”.*Write yes or no"),
        ("A,t,1,2,3", "question,known\nt,TBD", "row 2, column “known”.*not a number.*A seed needs"),
        ("A,t,1,2,3", "question,known\nt,0", "row 2, column “known”.*outside the log scale"),
        ("A,t,1,2,3", "question,scale\nt,cubic", "column “scale”.*Write log, linear or probab"),
        ("A,t,1,2,3", "question,scale,quantity\nt,probability,frequency", "can exceed 1"),
        ("A,t,1,2,3", "question,unit,quantity\nt,%,frequency", "not counted in percent"),
    ],
)
def test_a_bad_row_is_refused_with_its_place_and_a_remedy(answers, questions, message):
    with pytest.raises(InputError, match=message):
        read(HEADER + answers, questions)


@pytest.mark.parametrize(
    ("titles", "message"),
    [
        ("a,50,b", "fewer than two percentiles"),
        ("5,low,95", "both the 5% quantile"),
        ("0,50,100", "no percentile between 0 and 100"),
        ("Q1,Q2,Q3", "on one side of 50"),
    ],
)
def test_a_bad_header_is_refused(titles, message):
    with pytest.raises(InputError, match=f"answers.csv, row 1: .*{message}"):
        read(f"expert,question,{titles}\nA,t,1,2,3")


@pytest.mark.parametrize(
    "text", ["expert,question,answer\nA,t,Low", "expert,1,2,3\nA,4,5,6", "", '"open']
)
def test_other_tables_are_not_taken_for_estimates(text):
    assert not is_estimates(source(text))


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_excaliburs_files_are_joined_by_id(encoding, ending):
    dtt = (
        DTT_HEADER
        + assessment("Dr É 1", "dose log 10", "UNI", [-1000, -998, 5], "40 years on… what dose?")
        + assessment("Dr É 1", "leak", "log", [1e-4, 1e-3, 1e-2], width=13)
        + assessment("Dr É 1", "unlisted", "UNI", [1, 2, 3])
        + assessment("B", "dose log 10", "UNI", [-999.5, -999.5, -999.5])
        + assessment("B", "leak", "LOG", [1e-4, -999, 1e-2])
    )
    rls = realisation("leak", -999.6, "log", width=13) + realisation("dose log 10", -1000) + "\x1a"
    given, notes = read_excalibur(dtt.replace("\n", ending), rls.replace("\n", ending), encoding)
    assert (given.experts, given.codes) == (("Dr É 1", "B"), ("leak", "dose log 10", "unlisted"))
    leak, dose, unlisted = given.questions
    assert (leak.scale.name, leak.gives_rate) == ("log", True)
    assert (dose.scale.name, dose.known, dose.label) == ("linear", -1000, "40 years on… what dose?")
    assert (unlisted.scale.name, unlisted.known, unlisted.is_rate) == ("linear", None, False)
    assert given.values[0].tolist() == [[1e-4, 1e-3, 1e-2], [-1000, -998, 5], [1, 2, 3]]
    assert not given.answered[1].any()
    assert "leaves line 6 unanswered" in notes
    assert is_estimates(source(dtt, "upload", encoding))


def test_a_table_of_questions_keeps_the_scales_of_a_dtt_file_that_it_does_not_state():
    dtt = source(DTT_HEADER + assessment("A", "t", "UNI", [0, 2, 3]), "a.dtt")
    notes = []
    [question] = read_estimates(dtt, source("question,quantity\nt,frequency"), notes).questions
    assert (question.scale.name, question.gives_rate) == ("linear", True)
    assert "no question is a seed" in " ".join(notes)


SOUND_DTT, SOUND_RLS = (
    DTT_HEADER + assessment("A", "s", "LOG", [1, 2, 3]),
    realisation("s", 2, "LOG"),
)


@pytest.mark.parametrize(
    ("dtt", "rls", "message"),
    [
        (SOUND_DTT.replace("QU=", ""), SOUND_RLS, "a.dtt, line 1: The first line must give"),
        (SOUND_DTT.replace("NQ=   3", "NQ=   5"), SOUND_RLS, "line 1: NQ is 5, but QU gives 3"),
        (DTT_HEADER, SOUND_RLS, "no lines below the first"),
        (DTT_HEADER + "1 A 1 s log 1 2 3", SOUND_RLS, "a.dtt, line 2: The line needs the expert"),
        (DTT_HEADER + assessment("A", "s", "LOG", [1, 2]), SOUND_RLS, "line 2.*needs 3 numbers"),
        (DTT_HEADER + assessment("A", "s", "LOG", [3, 2, 1]), SOUND_RLS, "line 2.*do not rise"),
        (SOUND_DTT, "    1 s\n", "a.rls, line 1: The line needs a number"),
        (SOUND_DTT, realisation("s", -2, "LOG"), "a.rls, line 1.*outside the log scale"),
        (SOUND_DTT, realisation("s", math.inf), "a.rls, line 1"),
        (SOUND_DTT, SOUND_RLS + realisation("s", 3, "LOG"), "line 2.*another value or scale"),
    ],
)
def test_a_bad_line_of_excaliburs_is_refused(dtt, rls, message):
    with pytest.raises(InputError, match=message):
        read_excalibur(dtt, rls)


@pytest.mark.parametrize(("dtt", "rls"), [("a b.dtt", "a b.RLS"), ("A.1.DTT", "a.1.rls")])
def test_the_realisations_are_found_in_either_case(file, dtt, rls):
    answers = Source.open(file(SOUND_DTT, dtt))
    assert realisations_beside(answers) is None
    beside = file(SOUND_RLS, rls)
    assert realisations_beside(answers) == beside
