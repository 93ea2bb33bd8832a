"""The files of ``tests/data/files``, each of which shows one kind of fault."""

import pytest

from tests.support import DATA

FILES = DATA / "files"
QUESTIONS = ("--questionnaire", FILES / "questions.csv")
USUAL = [0.00186994, 0.0455872]


@pytest.fixture
def rates(cli):
    def run(name, *options):
        return cli("rates", FILES / name, "--scale", "five-point", "--format", "json", *options)

    return run


def assert_gives(output, expected, responses=2):
    records = output.json["rates"]
    assert [record["rate"] for record in records] == pytest.approx(expected, rel=1e-5)
    assert {record["responses"] for record in records} == {responses}


def test_two_sheets_are_refused_until_one_is_chosen(rates):
    refused = rates("two-sheets.xlsx", *QUESTIONS)
    assert refused.status == 2
    assert all(words in refused.err for words in ("Round 1", "Round 2", "--sheet"))
    assert_gives(rates("two-sheets.xlsx", *QUESTIONS, "--sheet", "Round 2"), [0.0455872] * 2)


@pytest.mark.parametrize("options", [(), QUESTIONS])
@pytest.mark.parametrize("name", ["experts-in-columns.csv", "experts-in-columns-titled.csv"])
def test_experts_in_columns(rates, name, options):
    output = rates(name, *options)
    assert_gives(output, [0.000199298, 0.0370836], responses=3)
    assert [record["event"] for record in output.json["rates"]] == ["X1", "X2"]
    assert "--layout rows" in output.err


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("long.csv", (), "one answer a row"),
        ("long.csv", QUESTIONS, "one answer a row"),
        ("job-title-only.csv", QUESTIONS, "no column holds service or education, so these experts"),
        ("other-degree.csv", (*QUESTIONS, "--equal-weights"), "2 experts"),
        ("other-degree.csv", QUESTIONS, "could each hold education"),
        ("consent-and-comments.csv", (), "not terms: “I consent” and “Any comments?”"),
        ("surveymonkey.csv", QUESTIONS, "2 experts"),
        ("limesurvey-code-and-text.csv", QUESTIONS, "Row 4 is left out: it was never submitted"),
    ],
)
def test_the_usual_result(rates, name, options, said):
    output = rates(name, *options)
    assert_gives(output, USUAL)
    assert said in output.err


@pytest.mark.parametrize(
    ("name", "options"), [("dont-know.csv", ()), ("six-for-no-opinion.csv", ("--no-response", 6))]
)
def test_no_opinion_is_no_response_and_is_counted(rates, name, options):
    output = rates(name, *options)
    assert_gives(output, [0.000112749, 0.0455872])
    assert "Read as no response: 2 answers" in output.err


def test_option_numbers_are_not_silently_years(rates):
    output = rates("coded-service.csv", *QUESTIONS)
    assert "lies in 1 to 5, and may be an option's number" in output.err


def test_a_row_of_answers_is_never_the_header(rates):
    output = rates("unmatched-titles.csv", "--questionnaire", FILES / "numbered-questions.csv")
    assert (output.status, "row 1: No column matches a question" in output.err) == (2, True)
    roles = [part for n in "123" for part in ("--column", f"Item{n}={n}")]
    mapped = rates(
        "unmatched-titles.csv", "--questionnaire", FILES / "numbered-questions.csv", *roles
    )
    assert [record["responses"] for record in mapped.json["rates"]] == [4, 4, 4]


@pytest.mark.parametrize(
    ("name", "first"),
    [("cp949", "밸브 고장"), ("cp1250", "Pęknięcie węża"), ("mac-roman", "Défaillance de vanne")],
)
def test_other_code_pages(rates, name, first):
    output = rates(f"{name}.csv")
    assert_gives(output, USUAL)
    assert output.json["rates"][0]["event"] == first


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("arguments", [("carriage-return.xlsx", *QUESTIONS), ("slicer.xlsx",)])
def test_workbooks_with_excels_oddities(rates, arguments):
    assert_gives(rates(*arguments), USUAL)
