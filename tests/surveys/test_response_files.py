import pytest

from likelypath.errors import InputError
from surveys.files.responses import read_panel
from surveys.methods.criteria import EDUCATION, POSITION, SERVICE
from surveys.methods.panel import Prompt
from surveys.methods.scales import FIVE_POINT, SEVEN_POINT, Scale, Term
from tests.elicitation.test_rates import assert_matches
from tests.support import DATA, EXAMPLES, read_csv, source

EXPORTS = sorted((DATA / "exports").iterdir())
QUESTIONNAIRE = EXAMPLES / "lng/questionnaire.csv"
REPEATED = [
    Prompt("A1", "Sparks", "Tankers"),
    Prompt("A2", "Sparks", "Ferries"),
    Prompt("A3", "Leak", "Ferries"),
]


@pytest.mark.parametrize("export", EXPORTS, ids=lambda path: path.name)
def test_every_layout_gives_the_expected_rates(cli, export):
    output = cli("rates", export, "--questionnaire", QUESTIONNAIRE, "--format", "json")
    assert_matches(output.json["rates"], read_csv(DATA / "lng/expected-rates.csv"))
    assert "137 experts, 41 events, seven-point scale" in output.err
    assert "Warning" not in output.err


@pytest.mark.parametrize(
    ("code", "spellings"),
    [
        (
            7,
            [
                "7",
                "7.0",
                "7,0",
                "7E+00",
                "VH",
                "very high",
                "VERY-HIGH",
                "7 - Very high",
                "Very high (7)",
                "很高",
                "７",
            ],
        ),
        (3, ["medium low", "Fairly low (FL)", "3. 较低", "Fairly low / 较低"]),
        (None, ["0", "8", "-3", "3.5", "5 - Very high", "high-ish", "3-4", "Low/High"]),
    ],
)
def test_spellings_of_terms(code, spellings):
    assert {spelling: SEVEN_POINT.code(spelling) for spelling in spellings} == dict.fromkeys(
        spellings, code
    )


def test_terms_that_are_numbers_are_not_taken_for_codes():
    scale = Scale("custom", tuple(Term(str(n), (n / 4,) * 4) for n in range(3)))
    assert [scale.code(text) for text in ("0", "1.0", "2", "3")] == [1, 2, 3, None]


@pytest.mark.parametrize(
    ("criterion", "score", "spellings"),
    [
        (SERVICE, 3, ["10~19", "10-19 years", "15", "10 to 19", "10-19年", "19.5", "15 yrs"]),
        (SERVICE, 1, ["≤5", "<= 5 years", "5", "0", "5 or fewer", "5年及以下"]),
        (SERVICE, 5, ["≥30 years", "30+", "30", "42", "30 or more"]),
        (SERVICE, None, ["5-10", "1019", "43739", "", "-1"]),
        (EDUCATION, 5, ["Ph.D.", "phd", "Doctorate", "博士"]),
        (EDUCATION, 4, ["Master's", "Master’s degree", "Master", "M.Sc."]),
        (POSITION, 4, ["JM", "junior  manager"]),
        (POSITION, None, ["Manager", "4", ""]),
    ],
)
def test_spellings_of_backgrounds(criterion, score, spellings):
    scores = {text: getattr(criterion.match(text), "score", None) for text in spellings}
    assert scores == dict.fromkeys(spellings, score)


@pytest.mark.parametrize("date", ["Oct-19", "9-Jun", "2021-06-09", "6/9/2021", "43739", "10月19日"])
def test_a_band_that_became_a_date_is_named(date):
    with pytest.raises(InputError, match=r"row 2, column “service”.*turned into a date"):
        read_panel(source(f"expert,position,service,education,A\nE1,SM,{date},PhD,4\n"))


@pytest.mark.parametrize(
    ("header", "codes"),
    [
        ("Ferries [Sparks],Tankers [Sparks],Leak", [2, 1, 7]),
        ("Ferries - sparks,Tankers - SPARKS,Ferries - Leak", [2, 1, 7]),
        ("Sparks,Sparks2,Leak", [1, 2, 7]),
        ("Sparks2,Sparks,Leak", [2, 1, 7]),
        ("Sparks,Sparks,3. Leak?", [1, 2, 7]),
        ("a2,G1[A1],A3 Other wording", [2, 1, 7]),
        ("Sparks,Something else,Leak", [0, 0, 7]),
    ],
)
def test_repeated_wording_goes_by_section_else_in_order(header, codes):
    panel, _ = read_panel(source(f"weight,{header}\n1,1,2,7\n"), REPEATED)
    assert panel.codes.tolist() == [codes]


def test_qualtrics_numbering_is_not_taken_for_our_codes():
    text = 'Q1,Q2,Q3\nweight,Part - Leak,Part - Fire\n"{""ImportId"":""1""}",x,y\n1,2,7\n'
    panel, _ = read_panel(source(text), [Prompt("Q1", "Leak"), Prompt("Q2", "Fire")])
    assert panel.codes.tolist() == [[2, 7]]


def test_an_event_worded_like_a_background_question_stays_an_event():
    panel, _ = read_panel(
        source("Title\nexpert,weight,Poor education,Wrong valve position\nE1,1,L,7\n")
    )
    assert panel.events == ("Poor education", "Wrong valve position")


def test_a_summary_row_is_no_expert():
    panel, notes = read_panel(source("expert,weight,A\nE1,0.5,3\nE2,0.5,3\nTotal,1,6\n"))
    assert panel.experts == ("E1", "E2")
    assert "Row 4 is left out: it is a summary row" in notes[0]


def test_nothing_is_dropped_silently():
    _, notes = read_panel(source("weight,Leak,Flood,A1\n1,7,2,3\n1,,,\n1,7\n"), REPEATED)
    for expected in (
        "Row 3 is left out",
        "no question: “Flood”",
        "1 question: A2",
        "no response: 4",
    ):
        assert expected in " ".join(notes)


@pytest.mark.parametrize(
    ("answers", "scale", "warned"),
    [
        ("VL,M,VH", SEVEN_POINT, True),
        ("1,3,5", SEVEN_POINT, True),
        ("VL,FL,VH", SEVEN_POINT, False),
        ("1,3,6", SEVEN_POINT, False),
        ("1,3,5", FIVE_POINT, False),
    ],
)
def test_five_term_data_on_the_seven_term_scale_is_warned_of(answers, scale, warned):
    _, notes = read_panel(source(f"expert,weight,A,B,C\nE1,1,{answers}\n"), scale=scale)
    assert any("five-term" in note for note in notes) == warned


@pytest.mark.parametrize(
    ("labels", "header", "codes"),
    [
        (("Valve leak", "Hose rupture"), "Q1. Hose rupture,Q2. Valve leak", [1, 7]),
        (("Valve leak", "Hose rupture"), "Q1. How sure are you?,Q2. Hose rupture", [0, 1]),
        (("Pressure > 10 bar", "Pressure < 10 bar"), "Pressure < 10 bar,Pressure > 10 bar", [1, 7]),
        (("Leak of 1.5 mm", "Leak of 15 mm"), "Leak of 15 mm,Leak of 1.5 mm", [1, 7]),
        (("Sparks", "Sparks"), "G1[Q2]. How likely? [Sparks],G1[Q1]. How likely? [Sparks]", [1, 7]),
    ],
)
def test_near_misses_do_not_swap_questions(labels, header, codes):
    prompts = [Prompt(f"Q{number}", label) for number, label in enumerate(labels, start=1)]
    assert read_panel(source(f"weight,{header}\n1,7,1\n"), prompts)[0].codes.tolist() == [codes]


def test_a_code_and_wording_that_disagree_match_nothing():
    _, notes = read_panel(source("weight,A1 Leak,A2\n1,7,1\n"), REPEATED)
    assert "match no question: “A1 Leak”" in notes[0]


def test_a_quiz_score_does_not_replace_the_backgrounds():
    panel, notes = read_panel(
        source("expert,position,service,education,Score,A\nE1,SM,30,PhD,0,7\n")
    )
    assert panel.scores.tolist() == [15]
    assert "“Score” is not used" in notes[0]
