"""Whatever a file holds, a reader gives a result or an ``InputError`` that names the file."""

import io
import re
import zipfile
from functools import cache, partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from elicitation.files.comparisons import read_comparisons
from elicitation.files.rates import read_measurements, read_rates
from likelypath.errors import InputError
from likelypath.tables.archives import zip_bytes
from likelypath.tables.source import Source
from likelypath.tables.workbooks import xlsx_bytes
from riskmodels.files.costs import read_measures
from riskmodels.files.reading import read_model
from riskmodels.methods.inference import analyse_tree
from surveys.files.invitees import read_invitees
from surveys.files.questionnaires import read_questionnaire
from surveys.files.responses import read_panel
from surveys.files.scales import read_scale
from tests.support import source

EXAMPLES = 15

QUESTIONNAIRE = "code,section,label,required\nX1,Parts,Valve,yes\nX2,Fire,Smoking,no"
COMPARISONS = (
    "with_respect_to,first,second,ratio,expert,weight\n"
    "goal,a,b,3,E1,1\na,c,d,1/2,E1,2\ngoal,K,L,2,E2,1"
)
CLUSTERS = "id,cluster\na,K\nb,K\nc,L\nd,L"
EDGES = "source,target,probability,note\ns,a,0.5,x\na,t,,\ns,t,1e-3,"
NODES = "id,label,role,question\ns,Start,source,\na,Valve,event,\nt,Leak,top,X1"

# Each reader, and a table that it accepts.
READERS = {
    "questionnaire": (read_questionnaire, QUESTIONNAIRE),
    "responses": (
        read_panel,
        "expert,position,service,education,X1,X2\nE1,JM,10-19,Bachelors,L,4\nE2,W,25,PhD,NR,H",
    ),
    "weighted responses": (read_panel, "expert,weight,X1,X2\nE1,2,L,4\nE2,0.5,,H"),
    "export": (
        partial(read_panel, prompts=read_questionnaire(source(QUESTIONNAIRE))),
        "StartDate,Status,Finished,Q1_1,Q1_2\n"
        "Start Date,Response Type,Finished,Rate - Valve,Rate - Smoking\n"
        '{"ImportId":"startDate"},{},{},{},{}\n2024-01-01,IP Address,True,Low,High',
    ),
    "invitees": (read_invitees, "name,email,language\nExpert A,a@example.org,en\nExpert B,,zh"),
    "scale": (read_scale, "term,a,b,c,d\nL,0,0,0.2,0.4\nM,0.3,0.5,0.5,0.7\nH,0.6,0.8,1,1"),
    "rates": (read_rates, "event,rate\nX1,0.01\nX2,"),
    "measured": (read_measurements, "event,rate,source\nX1,0.01,Log\nX2,1e-4,Report"),
    "comparisons": (partial(read_comparisons, clusters_source=source(CLUSTERS)), COMPARISONS),
    "clusters": (partial(read_comparisons, source(COMPARISONS)), CLUSTERS),
    "costs": (read_measures, "event,cost,reduction\na,5,50%\nb,2,"),
    "tree": (
        read_model,
        "id,label,kind,inputs,probability,question\nT,Leak,atleast:2,a b g,,\ng,,not,c,,\n"
        "a,Valve,basic,,0.1,\nb,,basic,,,X1\nc,,basic,,0.2,\nS,,source,a b,,\n"
        "F,Fire,consequence,T !c,,",
    ),
    "edges": (partial(read_model, nodes=source(NODES)), EDGES),
    "edges alone": (read_model, EDGES.replace("t,,", "t,1,")),
    "nodes": (partial(read_model, source(EDGES)), NODES),
}

OPEN_PSA = """<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
<define-fault-tree name="tank">
<attributes><attribute name="likelypath-consequence-1" value="F: T !c: Fire"/></attributes>
<define-gate name="T"><label>Fuite à l'évent</label>
<or><gate name="g"/><and><basic-event name="a"/><house-event name="h"/></and></or></define-gate>
<define-gate name="g"><attributes><attribute name="likelypath-id" value="g.1"/></attributes>
<atleast min="2"><event name="a" type="basic-event"/><event name="tank.b"/><event name="c"/>
</atleast></define-gate>
</define-fault-tree>
<model-data>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><parameter name="p"/></define-basic-event>
<define-basic-event name="c"><exponential><float value="1e-5"/><system-mission-time/></exponential>
</define-basic-event>
<define-house-event name="h"><constant value="true"/></define-house-event>
<define-parameter name="p"><float value="0.2"/></define-parameter>
</model-data>
</opsa-mef>"""

ODD_WORDS = [
    *("", " ", "-1", "0", "-0", "1e308", "1e999", "1e-999", "nan", "inf", "1/0", "0/1", "1,000"),
    *("9" * 5000, "²", "٣", "①", "1_0", "%", "!", "!!a", "atleast:0", "atleast:²", "atleast:99"),
    *('"', '""', "'", "'=", "\\", "\0", "\r", "\n", "\t", ";", "|", "\ufeff", "\u2028", "\x85"),
    *("阀", "ß", "İ", "😀", "[", "[]", ": ", "@", "goal", "total", "house", "xor", "question:"),
]
ODD = st.sampled_from(ODD_WORDS) | st.text(max_size=6)
ENCODINGS = st.sampled_from(["utf-8"] * 6 + ["utf-16", "utf-16-be", "utf-32", "gb18030", "cp1252"])

each_reader = pytest.mark.parametrize("kind", READERS)
modestly = settings(max_examples=EXAMPLES)
thoroughly = settings(max_examples=EXAMPLES * 6)


def read_or_refuse(reader, content):
    try:
        assert reader(Source("given.file", content)) is not None
    except InputError as error:
        # The fault may show in the file that goes with this one.
        assert re.match(r"given\.file|table\.csv", str(error))
        str(error).encode()


@st.composite
def edited(draw, items, others):
    """``items`` with a few deleted, repeated, swapped or replaced."""
    items = list(items)
    for _ in range(draw(st.integers(1, 3))):
        if not items:
            break
        here, there = (draw(st.sampled_from(range(len(items)))) for _ in range(2))
        match draw(st.sampled_from(["replace", "copy", "insert", "repeat", "swap", "drop", "cut"])):
            case "replace":
                items[here] = draw(others)
            case "copy":
                items[here] = items[there]
            case "insert":
                items.insert(here, draw(others))
            case "repeat":
                items.insert(here, items[there])
            case "swap":
                items[here], items[there] = items[there], items[here]
            case "drop":
                del items[here]
            case "cut":
                del items[here:]
    return items


@st.composite
def with_other_words(draw, text, pattern):
    """``text`` in its own shape, with a few of the words that ``pattern`` captures changed."""
    parts = re.split(pattern, text)
    for _ in range(draw(st.integers(1, 3)) if len(parts) > 1 else 0):
        word = draw(ODD | st.sampled_from(parts[1::2]))
        parts[draw(st.sampled_from(range(1, len(parts), 2)))] = word
    return "".join(parts)


def malformed_tables(text):
    return st.one_of(
        with_other_words(text, r"([^,\n]+|(?<=,)(?=,|\n|$))"),
        edited(re.split(r"([,\n])", text), ODD).map("".join),
        edited(text.split("\n"), ODD).map("\n".join),
    )


def malformed_xml(text):
    return st.one_of(
        with_other_words(text, r'(?<==")([^"]*)'),
        with_other_words(text, r"(?<=<)([\w-]+)(?=[^<>]*/>)"),
        edited(re.findall(r"<[^<>]*>|[^<>]+", text), ODD).map("".join),
        edited(text.split("\n"), ODD).map("\n".join),
    )


def damaged(content):
    return edited(content, st.integers(0, 255)).map(bytes)


@cache
def workbook(kind):
    return xlsx_bytes({"table": [line.split(",") for line in READERS[kind][1].split("\n")]})


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@each_reader
def test_the_samples_are_read_before_they_are_damaged(kind):
    reader, text = READERS[kind]
    assert reader(source(text))
    assert reader(Source("table.xlsx", workbook(kind)))


@each_reader
@modestly
@given(data=st.data(), encoding=ENCODINGS, separator=st.sampled_from(",,,;\t"))
def test_a_malformed_table_is_read_or_refused(kind, data, encoding, separator):
    reader, text = READERS[kind]
    text = data.draw(malformed_tables(text)).replace(",", separator)
    read_or_refuse(reader, text.encode(encoding, "replace"))


@thoroughly
@given(kind=st.sampled_from(list(READERS)), data=st.data(), noise=st.binary(max_size=60))
def test_random_bytes_are_read_or_refused(kind, data, noise):
    reader, text = READERS[kind]
    header = text.encode().partition(b"\n")[0] + b"\n"
    starts = [b"", header, b"PK\x03\x04", b"\xff\xfe", b"\xef\xbb\xbf", b"<?xml", b"```\n"]
    read_or_refuse(reader, data.draw(st.sampled_from(starts)) + noise)


@thoroughly
@given(kind=st.sampled_from(list(READERS)), data=st.data())
def test_a_workbook_with_damaged_bytes_is_read_or_refused(kind, data):
    read_or_refuse(READERS[kind][0], data.draw(damaged(workbook(kind))))


@thoroughly
@given(kind=st.sampled_from(list(READERS)), data=st.data())
def test_a_workbook_with_a_damaged_or_missing_part_is_read_or_refused(kind, data):
    parts = parts_of(workbook(kind))
    name = data.draw(st.just("xl/worksheets/sheet1.xml") | st.sampled_from(list(parts)))
    text = data.draw(malformed_xml(parts.pop(name).decode()) | st.none())
    parts |= {} if text is None else {name: text.encode()}
    read_or_refuse(READERS[kind][0], zip_bytes(parts))


@settings(max_examples=EXAMPLES * 12)
@given(text=malformed_xml(OPEN_PSA), encoding=ENCODINGS)
def test_malformed_open_psa_is_read_or_refused(text, encoding):
    read_or_refuse(read_model, text.encode(encoding, "replace"))


@pytest.mark.parametrize(
    ("declared", "actual"),
    [
        *((name, name) for name in ("utf-8", "utf-16", "utf-32", "iso-8859-1", "gb18030")),
        *(("utf-8", name) for name in ("utf-8-sig", "utf-16-be", "cp1252")),
        *((name, "utf-8") for name in ("utf-16", "ascii", "no-such", "hex", "undefined", "idna")),
        *((name, "utf-8") for name in ("punycode", "unicode_escape")),
    ],
)
def test_open_psa_is_read_whatever_encoding_it_declares(declared, actual):
    tree, _ = read_model(source(OPEN_PSA.replace("UTF-8", declared), encoding=actual))
    assert tree.events["T"].label == "Fuite à l'évent"


@pytest.mark.parametrize(
    "declaration",
    ['<!ENTITY e "text">', '<!ENTITY e SYSTEM "{file}">', '<!ENTITY % e SYSTEM "{file}"> %e;'],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_are_refused(declaration, encoding, file):
    declaration = declaration.format(file=file("private", "entity.txt").as_uri())
    text = OPEN_PSA.replace("<opsa-mef>", f"<!DOCTYPE opsa-mef [{declaration}]><opsa-mef>")
    with pytest.raises(InputError, match="entities are refused"):
        read_model(source(text.replace("Fuite", "&e;"), encoding=encoding))


def nested(tag, inside, depth=5_000):
    return f"<{tag}>" * depth + inside + f"</{tag}>" * depth


def test_formulas_nest_far_deeper_than_python_recurses():
    text = OPEN_PSA.replace('<gate name="g"/>', nested("or", '<gate name="g"/>'))
    deep, plain = (analyse_tree(read_model(source(t))[0]).probability for t in (text, OPEN_PSA))
    assert deep == pytest.approx(plain)


@pytest.mark.parametrize(
    ("tag", "inside"),
    [("exponential", '<float value="0.1"/>'), ("model-data", "<model-data>\n")],
)
def test_other_deep_nesting_is_refused(tag, inside):
    text = OPEN_PSA.replace(inside, nested(tag, "") + inside * (tag == "model-data"))
    with pytest.raises(InputError, match=f"<{tag}> is not supported"):
        read_model(source(text))


def test_a_point_that_may_separate_thousands_is_refused_where_commas_are_decimal():
    with pytest.raises(InputError, match=r"row 2, column “cost”: “1\.500” could be 1\.5 or 1500"):
        read_measures(source("event;cost\na;1.500\nb;250,5"))
    for text in ("event;cost\na;1.500\nb;0.25", "event;cost\na;1,500", "event,cost\na,1.500"):
        assert read_measures(source(text))["a"].cost == 1.5
