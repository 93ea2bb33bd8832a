"""One small panel, as papers, tools and people lay it out. ``|`` ends a row."""

import pandas as pd
import pyreadstat
import pytest

from likelypath.errors import InputError
from likelypath.tables.source import Source
from likelypath.tables.workbooks import xlsx_bytes
from surveys.files.choices import Choices
from surveys.files.responses import read_panel
from surveys.files.vocabulary import propose_terms, scale_of
from surveys.methods.panel import Prompt
from surveys.methods.scales import FIVE_POINT
from tests.support import source

PROMPTS = [Prompt("X1", "Valve sticks"), Prompt("X2", "Hose bursts")]
CODES = [[2, 4], [3, 5]]

TURNED = [
    "Event,Ann,Bob|X1,L,M|X2,H,VH",
    ",Expert A,Expert B|Valve sticks,L,M|Hose bursts,H,VH",
    "Experts,Expert 1,Expert 2|X1,2,3|X2,4,5",
    "Code,E1,E2|X1,L,M|X2,H,VH",
    "No.,Symbol,Description,E1,E2,FPS|1,X1,Valve sticks,L,M,0.375|2,X2,Hose bursts,H,VH,0.83",
    "Table 4. Opinions||Code,Basic event,Expert 1,Expert 2,Mean|Equipment,,,,"
    "|X1,Valve sticks,2,3,2|X2,Hose bursts,4,5,4",
    "Basic event,Expert opinions,|,E1,E2|X1,L,M|X2,H,VH",
    "Basic event,Experts,|,1,2|X1,L,M|X2,H,VH",
    "Category,Code,Expert 1,Expert 2|Equipment,X1,L,M|,X2,H,VH",
    "Risk factor,DM1,DM2,Remark|Valve sticks,L,M,Seen in 2019|Hose bursts,H,VH,",
    "Event,Expert 1,Expert 2,Severity|X1,L,M,VH|X2,H,VH,VH|Mean,M,H,VH",
    "Expert 1,Expert 2,ID|L,M,X1|H,VH,X2",
    "BE,E1,E2,,BE,E1,E2|X1,L,M,,X2,H,VH",
    "Item,First Person,Second Person,Agreed rating|Tel,7700900123,7700900456,|Valve sticks,L,M,L"
    "|Hose bursts,H,VH,H",
    "基本事件,专家1,专家2|X1,低,中等|X2,高,很高",
]
LONG = [
    "Question,Respondent,Answer|X1,A,L|X1,B,M|X2,A,H|X2,B,VH",
    "ID,Expert,Event,Likelihood,Severity|1,A,X1,2,5|2,A,X2,4,1|3,B,X1,3,1|4,B,X2,5,2",
    "who,item,value|1,Valve sticks,L|1.0,Hose bursts,H|2,Valve sticks,M|2,Hose bursts,VH",
    "Name,Hazard,Rating,Comment|Ann,X1,L,|Ann,X2,H,Old hose|Bob,X1,M,|Bob,X2,VH,",
]
EXPORTED = [
    # SurveyMonkey: a matrix with tick boxes and an open question, and then one column an option.
    "Respondent ID,Collector ID,Start Date,IP Address,First Name,Plants,,Why?,How likely?,"
    "|,,,,,LNG,Oil,Open-Ended Response,Valve sticks,Hose bursts"
    "|11,7,1/1/26,192.0.2.1,Ann,LNG,,Because,Low,High"
    "|12,7,1/1/26,192.0.2.2,Bob,,Oil,,Medium,Very high",
    "Respondent ID,Collector ID,Valve sticks,,How likely?,,"
    "|,,Low,Medium,Hose bursts - Low,Hose bursts - High,Hose bursts - Very high"
    "|11,7,Low,,,High,|12,7,,Medium,,,Very high",
    # REDCap, raw and with labels.
    "record_id,redcap_survey_identifier,about_timestamp,plants___1,about_complete,risk_timestamp,"
    "x1,x2,risk_complete,end_complete|1,Ann,,1,0,2026-01-01 10:00,2,4,2,0"
    "|2,Bob,,1,2,2026-01-01 10:00,3,5,2,0|3,,,0,2,[not completed],5,,0,0",
    "Record ID,Survey Identifier,Survey Timestamp,Valve sticks,Hose bursts,Complete?"
    "|1,,2026-01-01,Low,High,Complete|2,,2026-01-01,Medium,Very high,Unverified"
    "|3,,[not completed],High,,Incomplete",
    # KoboToolbox
    "start,end,Equipment/How likely?,Equipment/Valve sticks,Equipment/Hose bursts,_id,_uuid,"
    "_validation_status,_status,_index|,,,#valve,#hose,,,,,"
    "|t,t,,Low,High,4,a,Approved,submitted_via_web,1"
    "|t,t,,Medium,Very high,5,b,,submitted_via_web,2"
    "|t,t,,High,High,6,c,Not Approved,submitted_via_web,3",
    # A quiz in Microsoft Forms
    "ID,Start time,Completion time,Email,Name,Total points,Quiz feedback,Valve sticks,"
    "Points - Valve sticks,Feedback - Valve sticks,Hose bursts,Points - Hose bursts,"
    "Feedback - Hose bursts|1,t,t,anonymous,,2,,Low,1,,High,1,"
    "|2,t,t,anonymous,,1,,Medium,1,,Very high,0,",
    # LimeSurvey in German, with code and text in French, and in an old version
    "Antwort ID,Datum Abgeschickt,Letzte Seite,Start-Sprache,Zufallsstartwert,"
    "Wie oft? [Valve sticks],Wie oft? [Hose bursts],Gesamtzeit"
    "|1,2026-01-01,1,de,5,2,4,3|2,2026-01-01,1,de,4,3,5,4|3,,1,de,2,5,,1",
    "id. ID de la réponse,submitdate. Date de soumission,lastpage. Dernière page,"
    "G1[X1]. Risque [Valve sticks],G1[X2]. Risque [Hose bursts],G1Time. Durée"
    "|1,2026-01-01,1,2,4,3|2,2026-01-01,1,3,5,4|3,,1,5,,1",
    "id,Completed,X1,X2|1,1980-01-01 00:00:00,2,4|2,1980-01-01 00:00:00,3,5|3,,5,",
    # Merged cells above the titles, and a consent that someone refused
    "Expert,Equipment,|,X1,X2|A,L,H|B,M,VH",
    "I agree,Valve sticks,Hose bursts,Age|Yes,2,4,45|No,,,|Yes,3,5,38",
]


def read(text, prompts=(), **choices):
    table = source(text.replace("|", "\n"))
    return read_panel(table, prompts, FIVE_POINT, choices=Choices(**choices))


@pytest.mark.parametrize("prompts", [PROMPTS, ()], ids=["questionnaire", "none"])
@pytest.mark.parametrize("text", TURNED + LONG + EXPORTED)
def test_every_layout_gives_the_same_answers(text, prompts):
    panel, _ = read(text, prompts)
    answered = panel.codes.any(axis=0)
    assert panel.codes[:, answered].tolist() == CODES


@pytest.mark.parametrize("prompts", [PROMPTS, ()], ids=["questionnaire", "none"])
@pytest.mark.parametrize(
    "text",
    [
        "Event,Description,E1,E2|Weight,,3,1|X1,Valve sticks,L,M|X2,Hose bursts,H,VH",
        "No.,Event,Ann,Bob|1,X1,L,M|2,X2,H,VH|,Weighting factor,0.75,0.25",
        "Weights,75%,25%|Event,Expert 1,Expert 2|X1,L,M|X2,H,VH",
        "Event,E1 (w = 0.75),E2 (w = 0.25)|X1,L,M|X2,H,VH",
        "Event,Ann [.75],Bob w=25%|X1,L,M|X2,H,VH",
        "expert,X1,X2,weight,field|,L,H,3,Marine|2,M,VH,1,Civil|3,,,1,",
        "Event,E1,E2|,0.75,0.25|X1,L,M|X2,H,VH",
        "Event,E1,E2|Position,SM,Worker|Experience (years),32,3|Education,PhD,BSc|X1,L,M|X2,H,VH",
        "expert,weight,event,rating|A,3,X1,L|A,,X2,H|B,1,X1,M|B,1.0,X2,VH",
    ],
)
def test_weights_come_along(text, prompts):
    panel, _ = read(text, prompts)
    assert (panel.codes.tolist(), panel.scores[0] / panel.scores[1]) == (CODES, 3)


@pytest.mark.parametrize(
    ("text", "events"),
    [
        ("expert,E1,E2|A,L,H|B,M,VH", ("E1", "E2")),
        ("ID,X1,X2|Expert 1,L,H|Expert 2,M,VH", ("X1", "X2")),
        ("expert,DM1,DM2|1,L,H|2,M,VH", ("DM1", "DM2")),
        ("id,Hazard,Fire|1,2,4|2,3,5", ("Hazard", "Fire")),
        ("expert,event,rating|1,Status,L|1,Fire,H|2,Status,M|2,Fire,VH", ("Status", "Fire")),
        ("expert,1,2|A,2,4|B,3,5", ("1", "2")),
        ("1,2|2,4|3,5", ("1", "2")),
        ("Results of,2026|expert,H,L|A,L,H|B,M,VH", ("H", "L")),
        ("expert,Hazard,Level|A,L,H|B,M,VH", ("Hazard", "Level")),
    ],
)
def test_a_table_by_expert_is_not_turned(text, events):
    panel, _ = read(text)
    assert (panel.events, panel.codes.tolist()) == (events, CODES)


def test_a_table_that_could_be_either_way_round_says_so_and_can_be_turned():
    text = ",Ann,Bob|Valve sticks,L,M|Hose bursts,H,VH"
    assert "Warning: Nothing shows which way round" in read(text).notes[0]
    panel, _ = read(text, layout="columns")
    assert (panel.events, panel.codes.tolist()) == (("Valve sticks", "Hose bursts"), CODES)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A,L,H|B,M,VH|C,L,L", "row 1: This row looks like answers.*--header-row"),
        ("A,3,3|B,2,5|C,1,4", "row 1: This row looks like answers"),
        ("Event,E1 round 1,E2 round 1,E1 round 2|X1,L,L,H", "“E1”, has column 2 too.*N=ignore"),
        ("Event,Expert 1,,Expert 2,|,Odds,Harm,Odds,Harm|X1,L,H,L,H", "has column 2 too"),
        ("Event,Very low,Low,Medium|X1,3,2,1|X2,1,1,4", "count how many experts chose each"),
        ("Expert,Round,X1,X2|A,1,L,L|B,1,H,M|A,2,M,L|B,2,M,L", "Rounds are not pooled"),
        (",Valve,Hose|Valve,1,2|Hose,1/2,1", "likelypath anp"),
        ("expert,X1|2,L|2.0,H", "“2.0”, is a duplicate of row 2"),
        ("Event,E1,E2|X1,L,Hgih|X2,H,H", "column 3, row “X1”: “Hgih” is not a term"),
        ("expert,round,event,rating|A,1,X1,L|A,2,X1,H", "in row 2 too. The rows differ in “round”"),
        ("a,b,c|p,r,L|p,s,H|q,r,M|q,s,VH", "which column holds the experts.*--column TITLE=expert"),
        ("expert,X1,X2|A,Rare,Likely|B,Possible,Rare", "may have been Rare, Unlikely, Possible"),
        ("expert,X1,X2|A,L,FH|B,M,FH", "“FH” is not a term"),
        ("id,Finished,X1|1,False,L|2,False,H", "going by “Finished”.*TITLE=ignore"),
        ("expert,position,service,education,X1|A,Pilot,3,PhD,L", "Pilot.*--equal-weights"),
    ],
)
def test_a_refusal_names_its_cause_and_the_way_through(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_columns_can_be_given_their_roles():
    text = "Who,Years,Rank,School,First,Second,Finished"
    text += "|A,12,Engineer,PhD,L,H,No|B,3,Worker,PhD,M,VH,No"
    roles = {"who": "expert", "Years": "service", "Rank": "position", "School": "education"}
    roles |= {"First": "x1", "6": "X2", "Finished": "ignore"}
    panel, _ = read(text, PROMPTS, columns=roles)
    assert (panel.experts, panel.scores.tolist(), panel.codes.tolist()) == (
        ("A", "B"),
        [11, 7],
        CODES,
    )
    long = read("a,b,c|p,r,L|p,s,H|q,r,M|q,s,VH", columns={"a": "expert", "b": "event"})
    assert long.panel.codes.tolist() == CODES
    turned = read("Event,Ann,Bob,Group|X1,L,M,L|X2,H,VH,H", columns={"Group": "ignore"})
    assert turned.panel.codes.tolist() == CODES
    for mistake, message in (
        ({"Frist": "X1"}, "No column is titled"),
        ({"First": "X9"}, "no role"),
    ):
        with pytest.raises(InputError, match=message):
            read(text, PROMPTS, columns=mistake)


@pytest.mark.parametrize(
    "words",
    [
        "Don’t know",
        "I do not know",
        "N/A",
        "6 - Not applicable",
        "Not sure / no opinion",
        "不清楚",
        "不适用",
    ],
)
def test_no_opinion_in_its_usual_spellings(words):
    panel, notes = read(f"expert,weight,X1,X2|A,1,L,{words}|B,1,M,VH")
    assert panel.codes.tolist() == [[2, 0], [3, 5]]
    assert f"Read as no response: 1 answer of “{words}”." in notes


def test_rows_that_stop_early_are_named_where_no_column_marks_them():
    _, notes = read("expert,weight,A,B,C,D|1,1,L,L,L,L|2,1,H,,,|3,1,L,,L,L")
    assert "may be unfinished: 3." in notes[0]


def test_other_sheets_do_not_get_in_the_way_but_are_named_if_they_have_answers():
    answers = [["expert", *"ABCDE"], ["P", *"LLLLL"]]
    sheets = {"Notes": [["code", "meaning"], ["A", "Valve"]], "Data": answers}
    sheets["Pilot"] = [row[:2] for row in answers]
    panel, notes = read_panel(Source("a.xlsx", xlsx_bytes(sheets)))
    assert panel.events == tuple("ABCDE")
    assert "others in a.xlsx, sheet “Pilot”." in notes[0]


@pytest.mark.parametrize(
    ("values", "terms"),
    [
        ("Almost certain,Rare", "Rare,Unlikely,Possible,Likely,Almost certain"),
        ("5 - Rare,2 - Likely", "5 - Rare,Unlikely,Possible,2 - Likely,Almost certain"),
        ("Extreme,Low,High,Negligible", "Negligible,Low,High,Extreme"),
        ("4 oft,1 nie,2 selten", "1 nie,2 selten,Term 3,4 oft"),
        ("9,2", "1,2,3,4,5,6,7,8,9"),
        ("oft,nie,selten", "oft,nie,selten"),
    ],
)
def test_other_words_are_put_in_order_and_make_a_scale_that_reads_them(values, terms):
    proposed = propose_terms(values.split(",")).terms
    assert ",".join(proposed) == terms
    scale = scale_of(proposed)
    assert scale.is_ascending
    assert [scale.code(term) for term in proposed] == list(range(1, len(proposed) + 1))


def test_a_weight_that_a_decimal_comma_may_have_split_is_named():
    _, notes = read("expert,weight,X1,X2|A,0,5,3|B,0.5,2,3")
    assert any("“0,5”" in note for note in notes)


@pytest.mark.parametrize("prompts", [PROMPTS, ()], ids=["questionnaire", "none"])
def test_an_spss_file_goes_by_its_names_and_labels(prompts, tmp_path):
    frame = pd.DataFrame({"id": [1, 2], "w": [3, 1], "X1": [12, 13], "X2": [14, 15]})
    labels = ["Respondent number", "Weight", "Valve sticks", "Hose bursts"]
    terms = {12: "Low", 13: "Medium", 14: "High", 15: "Very high"}
    values = {"X1": terms, "X2": terms}
    pyreadstat.write_sav(
        frame, tmp_path / "a.sav", column_labels=labels, variable_value_labels=values
    )
    panel, _ = read_panel(Source.open(tmp_path / "a.sav"), prompts, FIVE_POINT)
    assert (panel.events, panel.codes.tolist()) == (("X1", "X2"), CODES)
    assert panel.scores.tolist() == [3, 1]
