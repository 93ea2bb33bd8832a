"""Past a limit, the real command refuses by name, in a process that has little memory to spare.

A limit is tried at its default where a file of that size is cheap, and otherwise lowered.
"""

import io
import os
import subprocess
import sys
import zipfile

import pytest

from likelypath import limits
from likelypath.tables.workbooks import xlsx_bytes
from tests.support import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces RLIMIT_AS.")

SHEET = "xl/worksheets/sheet1.xml"
EDGES = "source,target,probability\n"
TREE = "id,kind,inputs,probability\n"
SMALL_TREE = TREE + "T,or,a b,\na,basic,,0.1\nb,basic,,0.2\n"
PANEL = "expert,X1\nE1,L\nE2,H\n"

_CAPPED = """
import resource, sys
cap = int(sys.argv.pop(1))
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
"""
_COMMAND = "from likelypath.cli import main; sys.exit(main())"


def run_capped(*arguments, code=_COMMAND, megabytes=600, **lowered):
    environment = {name: value for name, value in os.environ.items() if "_MAX_" not in name}
    environment |= {getattr(limits, name).variable: str(value) for name, value in lowered.items()}
    # Each thread reserves address space, so without these the cap would depend on the cores.
    environment |= {"OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "1"}
    environment["PYTHONPATH"] = str(ROOT)
    return subprocess.run(
        [sys.executable, "-c", _CAPPED + code, str(megabytes * limits.MEGABYTE), *arguments],
        cwd=ROOT,
        env=environment,
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )


def assert_refused(done, *words):
    assert (done.returncode, done.stdout) == (2, ""), done.stderr[-2000:]
    for word in words:
        assert word in done.stderr


def assert_over(done, limit, value=None):
    assert_refused(done, f"limit of {value or limit.default:,} {limit.unit}", limit.variable)


def lines(pattern, count):
    return "".join(pattern.format(n=n, next=n + 1) for n in range(count))


def open_psa(content, prolog=""):
    return f"{prolog}<opsa-mef><model-data>{content}</model-data></opsa-mef>"


def test_a_file_larger_than_memory(tmp_path):
    with (path := tmp_path / "large.csv").open("wb") as large:
        large.truncate(1_000 * limits.MEGABYTE)
    assert_over(run_capped("paths", path), limits.FILE_MB)


@pytest.mark.parametrize(
    ("limit", "command", "start", "pattern", "end"),
    [
        (limits.QUESTIONS, "rates", "expert", ",X{n}", "\nE1,L"),
        (limits.EXPERTS, "rates", "expert,X1\n", "E{n},L\n", ""),
        (limits.EVENTS, "tree", TREE, "e{n},basic,,0.1\n", ""),
    ],
    ids=["questions", "experts", "events"],
)
def test_a_table_one_past_its_limit(file, limit, command, start, pattern, end):
    assert_over(run_capped(command, file(start + lines(pattern, limit.default + 1) + end)), limit)


def test_more_edges_than_memory_would_hold(file):
    text = EDGES + "a,b,1\n" * (limits.EDGES.default + 100)
    assert_over(run_capped("paths", file(text)), limits.EDGES)


def test_a_questionnaire_one_question_too_long(file):
    questions = file("code,label\n" + lines("X{n},Event {n}\n", 2_001), "questions.csv")
    assert_over(run_capped("rates", file(PANEL), "--questionnaire", questions), limits.QUESTIONS)


def test_a_network_may_reach_the_limits_on_nodes_and_edges_but_not_pass_them(file):
    chain = file(EDGES + lines("n{n},n{next},0.9\n", 99))
    assert run_capped("paths", chain, NODES=100, EDGES=99).returncode == 0
    assert_over(run_capped("paths", chain, NODES=99), limits.NODES, 99)
    assert_over(run_capped("paths", chain, EDGES=98), limits.EDGES, 98)


@pytest.mark.parametrize(
    ("limit", "command", "text", "option"),
    [
        (limits.PATHS, "paths", EDGES + "a,b,0.5\n", "--top"),
        (limits.RESAMPLES, "rates", PANEL, "--resamples"),
        (limits.CUT_SETS, "tree", SMALL_TREE, "--cut-sets"),
    ],
    ids=["paths", "resamples", "cut sets"],
)
def test_an_option_past_its_limit(file, limit, command, text, option):
    assert_over(run_capped(command, file(text), option, str(limit.default + 1)), limit)


def test_too_many_events_in_open_psa(file):
    text = open_psa(lines('<define-basic-event name="e{n}"/>', limits.EVENTS.default + 1))
    assert_over(run_capped("tree", file(text)), limits.EVENTS)


def test_too_large_a_decision_diagram(file):
    text = f"{TREE}T,atleast:30,{lines('e{n} ', 60)},\n" + lines("e{n},basic,,0.1\n", 60)
    done = run_capped("tree", file(text), megabytes=2_000, DIAGRAM_NODES=500)
    assert_over(done, limits.DIAGRAM_NODES, 500)


@pytest.mark.parametrize(
    ("limit", "value", "call"),
    [
        (limits.ANALYSIS_SECONDS, 1, "slow.sleep, [200]"),
        (limits.ANALYSIS_MB, 100, "slow.hoard, [200]"),
        (limits.ANALYSIS_MB, limits.ANALYSIS_MB.default, "slow.hoard, [5_000]"),
    ],
    ids=["time", "memory", "memory that the system denies"],
)
def test_an_analysis_past_a_limit(limit, value, call):
    code = (
        "from likelypath.isolation import run_isolated; from tests.likelypath import slow\n"
        f"run_isolated({call}, lambda: None)"
    )
    last_line = run_capped(code=code, **{limit.name: value}).stderr.splitlines()[-1]
    assert f"InputError: This is over the limit of {value:,} {limit.unit}" in last_line


def workbook_with(name, chunks, compression=zipfile.ZIP_DEFLATED, understated=False):
    """A workbook of edges in which the part ``name`` is ``chunks(its usual content)``."""
    usual = xlsx_bytes({"edges": [EDGES.strip().split(","), ["a", "b", 0.5]]})
    output = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(usual)) as parts,
        zipfile.ZipFile(output, "w", compression, compresslevel=1) as archive,
    ):
        for part in parts.namelist():
            with archive.open(part, "w") as member:
                member.writelines(chunks(parts.read(part)) if part == name else [parts.read(part)])
        if understated:
            true, told = parts.getinfo(name), archive.getinfo(name)
            told.file_size, told.CRC = true.file_size, true.CRC
    return output.getvalue()


@pytest.fixture
def run_on(tmp_path):
    def run(content, *command, **options):
        (tmp_path / "given").write_bytes(content)
        return run_capped(*command or ["paths"], tmp_path / "given", **options)

    return run


def padded(megabytes):
    return lambda usual: [usual, *[b" " * limits.MEGABYTE] * megabytes]


def test_a_workbook_that_unpacks_past_the_limit(run_on):
    assert_over(run_on(workbook_with(SHEET, padded(501))), limits.UNPACKED_MB)


def test_a_zip_that_understates_its_size(run_on):
    bomb = workbook_with("xl/styles.xml", padded(20), understated=True)
    assert_over(run_on(bomb, UNPACKED_MB=10), limits.UNPACKED_MB, 10)
    assert_over(run_on(bomb, "dataset", "--verify", UNPACKED_MB=10), limits.UNPACKED_MB, 10)


def test_a_compression_that_cannot_be_unpacked_bit_by_bit_is_refused(run_on):
    assert_refused(run_on(workbook_with(SHEET, padded(0), zipfile.ZIP_BZIP2)), "not a readable")


def test_a_row_far_below_the_last_that_a_sheet_can_have(run_on):
    row = b'<row r="2000000000"><c><v>1</v></c></row></sheetData>'
    content = workbook_with(SHEET, lambda usual: [usual.replace(b"</sheetData>", row)])
    assert_refused(run_on(content), "not a readable XLSX")


def test_a_workbook_whose_markup_would_fill_the_memory(run_on):
    def flooded(usual):
        start, end = usual.split(b"<fonts", 1)
        return [start, *[b"<x/>" * 250_000] * 30, b"<fonts", end]

    assert_over(run_on(workbook_with("xl/styles.xml", flooded)), limits.UNPACKED_MB)


def test_short_rows_below_a_very_wide_header(file):
    text = EDGES.strip() + "," * 100_000 + "note\n" + "a,b,1\n" * 10_000
    assert_over(run_capped("paths", file(text), UNPACKED_MB=50), limits.UNPACKED_MB, 50)


ENTITIES = '<!ENTITY e0 "text">' + lines('<!ENTITY e{next} "' + "&e{n};" * 10 + '">', 10)
LONG = "x" * limits.MEGABYTE


def test_entities_that_expand_in_a_workbook(run_on):
    prolog = f"<!DOCTYPE worksheet [{ENTITIES}]>".encode()
    content = workbook_with(SHEET, lambda usual: [prolog, usual.replace(b">a<", b">&e10;<")])
    assert_refused(run_on(content), "not a readable XLSX")


@pytest.mark.parametrize(
    ("prolog", "content", "message"),
    [
        (f"<!DOCTYPE opsa-mef [{ENTITIES}]>", "<label>&e10;</label>", "entities are refused"),
        (
            f'<!DOCTYPE opsa-mef [<!ATTLIST label note CDATA "{LONG}">]>',
            "<label/>" * 2_000,
            "Default attribute values are refused",
        ),
        ("", f'<label xmlns="{LONG}">{lines("<a{n}/>", 2_000)}</label>', "1,000 characters"),
        (
            "",
            f'<define-gate name="{LONG}"><or>{"<or/>" * 2_000}</or></define-gate>',
            "1,000 characters",
        ),
    ],
    ids=["entities", "default attributes", "namespace", "name of nested gates"],
)
def test_open_psa_that_repeats_long_text_without_writing_it_again(file, prolog, content, message):
    assert_refused(run_capped("tree", file(open_psa(content, prolog))), message)


def test_a_long_chain_of_parameters_is_followed_once(file, tmp_path):
    count = 12_000
    text = open_psa(
        f"""<define-gate name="T"><or>{lines('<event name="e{n}"/>', count)}</or></define-gate>"""
        + lines(
            '<define-basic-event name="e{n}"><parameter name="p0"/></define-basic-event>', count
        )
        + lines(
            '<define-parameter name="p{n}"><parameter name="p{next}"/></define-parameter>', count
        )
        + f'<define-parameter name="p{count}"><float value="0.125"/></define-parameter>'
    )
    assert run_capped("convert", file(text), tmp_path / "tree.csv").returncode == 0
    assert (tmp_path / "tree.csv").read_text().count(",0.125,") == count
