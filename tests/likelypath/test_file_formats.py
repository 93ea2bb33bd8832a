"""Workbooks and statistics files. ``data/formats`` has a made-up workbook from LibreOffice."""

import contextlib
import datetime
import io
import json
import struct
import warnings
import zipfile
from dataclasses import replace

import openpyxl
import pandas as pd
import pyreadstat
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from likelypath.errors import InputError
from likelypath.tables.archives import zip_bytes
from likelypath.tables.formats.apart import parse_apart
from likelypath.tables.formats.sheet import value_text
from likelypath.tables.formats.xlsx_trimming import trimmed
from likelypath.tables.reading import read_table
from likelypath.tables.sheets import read_sheets
from likelypath.tables.source import Source
from likelypath.tables.workbooks import xlsx_bytes
from tests.likelypath.crashing import crash
from tests.support import DATA, source

KINDS = ["xlsx", "xls", "ods"]
SHEET = "xl/worksheets/sheet1.xml"
HEADER = '<row r="1"><c t="str"><v>id</v></c><c t="inlineStr"><is><t>label</t></is></c></row>'


def book(kind, **choices):
    return Source(f"book.{kind}", (DATA / "formats" / f"book.{kind}").read_bytes(), **choices)


def read(file):
    return read_table(file, ("id", "label"))


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def xlsx(rows, prefix=""):
    markup = f"<worksheet><sheetData>{HEADER}{rows}</sheetData></worksheet>"
    if prefix:
        markup = markup.replace("<", f"<{prefix}").replace(f"<{prefix}/", f"</{prefix}")
    return Source(
        "book.xlsx", zip_bytes(parts_of(xlsx_bytes({"a": []})) | {SHEET: markup.encode()})
    )


def ods(rows):
    header = f"<t:table-row>{ods_cell('id')}{ods_cell('label')}</t:table-row>"
    markup = f'<d><t:table t:name="a">{header}{rows}</t:table></d>'
    return Source("book.ods", zip_bytes({"content.xml": markup.encode()}))


def ods_cell(text, times=1):
    paragraph = text and f"<x:p>{text}</x:p>"
    return f'<t:table-cell t:number-columns-repeated="{times}">{paragraph}</t:table-cell>'


def ods_row(*cells, times=1):
    return f'<t:table-row t:number-rows-repeated="{times}">{"".join(cells)}</t:table-row>'


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_workbook_reads_alike(kind):
    table = read(book(kind))
    assert table.numbers == [4, 5, 6, 7, 8, 9]
    assert table.rows == [
        ["A", "Valve sticks 阀", "0.123456789"],
        ["B", "", "0.25"],
        ["C", "#DIV/0!", "0.05"],
        ["D", "2024-03-01", "True"],
        ["E", "same", "same"],
        ["E", "same", "same"],
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_hidden_rows_and_columns_count_and_are_named(kind):
    rows, columns = read(book(kind)).notes
    assert rows.startswith("Warning: ")
    assert "hidden or filtered rows are read like the others: 5 to 6." in rows
    assert "hidden columns are read like the others: B." in columns


@pytest.mark.parametrize("kind", KINDS)
def test_a_hidden_sheet_is_read_only_by_its_name(kind):
    assert [sheet.title for sheet in read_sheets(book(kind))] == ["Round 1"]
    assert read(book(kind, sheet="old")).rows == [["Z", "Hidden"]]
    assert read(book(kind, preferred_sheet="old")).rows == [["Z", "Hidden"]]
    with pytest.raises(InputError, match="no sheet “New”, only “Round 1” and “Old”"):
        read(book(kind, sheet="New"))


def test_text_has_no_sheets():
    assert read_sheets(source("id,label\nA,B\n"))[0].title == ""
    with pytest.raises(InputError, match="no workbook, so it has no sheet “a”"):
        read(replace(source("id,label\nA,B\n"), sheet="a"))


def test_two_sheets_that_hold_the_table_are_named_and_one_can_be_chosen():
    sheets = {name: [["id", "label"], [name, "x"]] for name in ("One", "Two")}
    file = Source("book.xlsx", xlsx_bytes(sheets | {"Notes": [["Text"]]}))
    with pytest.raises(InputError, match=r"“One” and “Two”\. Choose one with --sheet"):
        read(file)
    assert read(replace(file, sheet="Two")).rows == [["Two", "x"]]
    assert read(replace(file, preferred_sheet="Two")).rows == [["Two", "x"]]


@pytest.mark.parametrize("epoch", [datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1)])
def test_values_agree_with_calamine(epoch):
    values = ["a & <b>", 7, -1e-30, 2.5, 10**14, False, datetime.datetime(2024, 3, 1, 8, 30)]
    values += [datetime.date(2024, 3, 1), datetime.time(8, 30), datetime.timedelta(hours=30)]
    workbook = openpyxl.Workbook()
    workbook.epoch = epoch
    workbook.active.append(values)
    workbook.save(output := io.BytesIO())
    [expected] = (
        CalamineWorkbook.from_filelike(io.BytesIO(output.getvalue()))
        .get_sheet_by_index(0)
        .to_python()
    )
    [sheet] = read_sheets(Source("book.xlsx", output.getvalue()))
    assert list(sheet.rows()) == [list(map(value_text, expected))]


def test_formatted_text_is_joined_without_its_phonetic_guide():
    runs = "<r><t>安全</t></r><r><t>弁_x000D_</t></r><rPh><t>アンゼン</t></rPh>"
    row = f'<row><c t="s"><v>0</v></c><c t="inlineStr"><is>{runs}</is></c></row>'
    shared = {"xl/sharedStrings.xml": f"<sst><si>{runs}</si></sst>".encode()}
    content = zip_bytes(parts_of(xlsx(row).content) | shared)
    assert read(Source("book.xlsx", content)).rows == [["安全弁", "安全弁"]]


@pytest.mark.parametrize(
    "file",
    [
        xlsx('<row r="2"><c r="B2"><f>1+1</f></c><c r="C2" s="0"/></row>'),
        xlsx('<row r="2"><c r="B2" t="str"><f>A1</f></c></row>'),
        xlsx('<row r="2"><c r="B2"><f t="shared" si="0"/><v/></c></row>'),
        ods(ods_row(ods_cell("A"), '<t:table-cell t:formula="of:=1+1"/>')),
    ],
)
def test_a_formula_without_its_result_is_refused(file):
    with pytest.raises(InputError, match="row 2, column B: The formula has no saved result"):
        read(file)


@pytest.mark.parametrize(
    "file",
    [
        xlsx('<row r="1048576"><c r="XFD1048576"><v>7</v></c></row>'),
        ods(ods_row(times=1_048_574) + ods_row(ods_cell("", 16_383), ods_cell("7"))),
    ],
    ids=["xlsx", "ods"],
)
def test_a_value_in_the_last_cell_is_named(file):
    with pytest.raises(InputError, match="row 1048576, column 16384: “7” lies beyond"):
        read(file)


@pytest.mark.parametrize(
    "rows", [ods_row(ods_cell("x", 10**9)), ods_row(ods_cell("x", 2), times=10**9)]
)
def test_repeats_cannot_fill_the_memory(rows, monkeypatch):
    monkeypatch.setenv("LIKELYPATH_MAX_UNPACKED_MB", "1")
    with pytest.raises(InputError, match="limit of 1 MB"):
        read(ods(rows))


@pytest.mark.parametrize("prefix", ["", "x:"])
def test_empty_formatted_cells_change_nothing(prefix):
    def row(number, value=""):
        filled = value and f'<c r="A{number}" t="str"><v>{value}</v></c>'
        return f'<row r="{number}">{filled}' + '<c s="0"/>' * 40 + "</row>"

    rows = "".join(row(n, "A" if n in (2, 2_000) else "") for n in range(2, 4_000))
    file = xlsx(rows + '<row><c s="0"/><c><v>1</v></c></row>', prefix)
    table = read(file)
    assert table.rows == [["A", ""], ["A", ""], ["", "1"]]
    assert table.numbers == [2, 2_000, 4_000]
    markup = parts_of(file.content)[SHEET]
    pieces = (markup[start : start + 10_000] for start in range(0, len(markup), 10_000))
    assert len(b"".join(trimmed(pieces))) < len(markup) / 100


CELLS = st.sampled_from(
    ["<c/>", '<c s="0"></c>', "<c><v>1</v></c>", '<c t="inlineStr"><is><t>w</t></is></c>']
)


@settings(max_examples=50)
@given(st.lists(st.tuples(st.booleans(), st.lists(CELLS, max_size=4))), st.integers(12, 200))
def test_trimming_keeps_every_value_in_its_place(rows, size):
    markup = "".join(
        f'<row r="{3 * n}">{"".join(cells)}</row>'
        if numbered
        else f'<row s="0">{"".join(cells)}</row>'
        for n, (numbered, cells) in enumerate(rows, start=1)
    )
    start = b"<worksheet><sheetData>"
    whole = start + markup.encode() + b"</sheetData></worksheet>"
    pieces = (whole[at : at + size] for at in range(0, len(whole), size))
    parts = parts_of(xlsx("").content)

    def rows_of(sheet):
        # A comment turns the trimming off.
        content = zip_bytes(parts | {SHEET: b"<!-- -->" + sheet})
        return list(read_sheets(Source("book.xlsx", content))[0].rows())

    assert rows_of(b"".join(trimmed(pieces))) == rows_of(whole)


@pytest.mark.parametrize(
    "arguments",
    [
        ["slicer.xlsx"],
        ["carriage-return.xlsx", "--questionnaire", DATA / "files" / "questions.csv"],
    ],
)
def test_ordinary_workbooks_give_the_usual_rates_without_a_warning_from_python(cli, arguments):
    name, *options = arguments
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        done = cli(
            "rates", DATA / "files" / name, *options, "--scale", "five-point", "--format", "csv"
        )
    rates = pd.read_csv(io.StringIO(done.out))["rate"].tolist()
    assert rates == pytest.approx([0.00186994, 0.0455872], rel=1e-5)


def saved(tmp_path, write, columns, **options):
    write(pd.DataFrame(columns), path := tmp_path / "data", **options)
    return Source("data", path.read_bytes())


LABELS = {
    "column_labels": {"X1": "Valve sticks", "expert": "Expert"},
    "variable_value_labels": {"X1": {1: "Low", 2: "High", 9: "Refused"}},
}


@pytest.mark.parametrize("options", [{}, {"compress": True}, {"row_compress": True}])
def test_spss_values_read_as_their_labels_and_missing_ones_as_blanks(tmp_path, options):
    columns = {"expert": ["阀", "B", "C", "D"], "X1": [1, 2, 9, None], "X2": [1.5, -1, -8, 3]}
    columns["X3"] = ["L", "n/a", "", "H"]
    missing = {"X1": [9], "X2": [{"lo": -9, "hi": -1}], "X3": ["n/a"]}
    file = saved(
        tmp_path, pyreadstat.write_sav, columns, missing_ranges=missing, **LABELS, **options
    )
    [sheet] = read_sheets(file)
    assert list(sheet.rows()) == [
        ["expert", "X1. Valve sticks", "X2", "X3"],
        ["阀", "Low", "1.5", "L"],
        ["B", "High", "", ""],
        ["C", "", "", ""],
        ["D", "", "3", "H"],
    ]
    assert sheet.notes() == [
        "data declares 4 values missing, in “X1”, “X2” and “X3”. Each is read as a blank."
    ]


@pytest.mark.parametrize("version", [10, 13, 15])
def test_stata_values_read_as_their_labels_and_missing_ones_as_blanks(tmp_path, version):
    file = saved(
        tmp_path,
        pyreadstat.write_dta,
        {"expert": ["a", "b", "c"], "X1": [1, "a", 3]},
        column_labels=LABELS["column_labels"],
        variable_value_labels={"X1": {1: "Low", "a": "Refused"}},
        missing_user_values={"X1": ["a"]},
        version=version,
    )
    [sheet] = read_sheets(file)
    assert list(sheet.rows()) == [
        ["expert", "X1. Valve sticks"],
        ["a", "Low"],
        ["b", ""],
        ["c", "3"],
    ]
    assert "only some values of “X1” have a label" in sheet.notes()[1]


def test_fixed_columns_are_found_by_their_variables(cli, tmp_path):
    edges = pd.DataFrame({"source": ["a"], "target": ["b"], "probability": [0.1]})
    edges = edges.astype({"probability": "float32"})
    edges.to_stata(
        path := tmp_path / "e.dta", write_index=False, variable_labels={"source": "From"}
    )
    assert json.loads(cli("paths", path, "--format", "json").out)["paths"][0]["probability"] == 0.1


def test_a_statistics_file_past_the_limit_is_refused(tmp_path, monkeypatch):
    file = saved(tmp_path, pyreadstat.write_sav, {"id": [1] * 70_000}, compress=True)
    monkeypatch.setenv("LIKELYPATH_MAX_UNPACKED_MB", "1")
    with pytest.raises(InputError, match="limit of 1 MB"):
        read_sheets(file)


def test_a_statistics_file_that_is_cut_short_is_refused(tmp_path):
    file = saved(tmp_path, pyreadstat.write_sav, {"id": range(100)})
    with pytest.raises(InputError, match="not a readable SPSS file"):
        read_sheets(replace(file, content=file.content[:-100]))


def test_an_old_statistics_file_takes_the_chosen_encoding(tmp_path):
    file = saved(tmp_path, pyreadstat.write_dta, {"id": ["Bxxd"]}, version=10)
    content = file.content.replace(b"Bxxd", "Błąd".encode("cp1250"))
    [sheet] = read_sheets(Source("data", content, encoding="windows-1250"))
    assert list(sheet.rows()) == [["id"], ["Błąd"]]


def test_a_parser_that_crashes_leaves_its_caller_running():
    assert parse_apart(crash, source("")) is None


def test_an_xls_stream_that_never_ends_is_refused():
    content = bytearray(book("xls").content)
    chain = content.rindex(struct.pack("<3i", 1, 2, 3))
    content[chain + 8 : chain + 12] = struct.pack("<i", 0)
    with pytest.raises(InputError, match="not a readable XLS"):
        read(Source("book.xls", bytes(content)))


@settings(max_examples=60, derandomize=True)
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused(data):
    content = bytearray(book(data.draw(st.sampled_from(KINDS))).content)
    place = data.draw(st.integers(4, len(content) - 1))
    content[place] = data.draw(st.integers(0, 255))
    if data.draw(st.booleans()):
        del content[place:]
    with contextlib.suppress(InputError):
        read(Source("damaged", bytes(content)))


def test_a_formula_whose_0_may_only_hold_its_place_is_named():
    [note] = read(xlsx('<row r="2"><c r="B2"><f>1+1</f><v>0</v></c></row>')).notes
    assert "the formulas in B2 read as 0" in note
