"""A dataset's workbook, whose calculation sheet works the rates out again in live formulas."""

from collections.abc import Iterator, Sequence
from itertools import chain

from openpyxl.utils import get_column_letter as letter

from elicitation.files.datasets.contents import Contents
from elicitation.files.datasets.explanations import caveat, not_in_formulas
from elicitation.files.datasets.metadata import Metadata
from elicitation.files.datasets.tables import DataTable, yes_or_no
from elicitation.methods.pooling import POOLING_METHODS
from elicitation.methods.pooling.method import TermCells
from likelypath.tables.workbooks import Formula, Row, xlsx_bytes
from surveys.methods.panel import Panel

WORKBOOK = "dataset.xlsx"

# Above this many cells the weights, which no formula needs, are left to weights.csv.
_MOST_WEIGHTS = 1_000_000
_MOST_ROWS = 1_048_576
_METHOD, _BETA, _CRITERION, _EQUAL_WEIGHTS = (f"about!$B${row}" for row in (5, 6, 7, 8))
_BLOCKS = ("experts", "score", "agreement", "share")


def write_workbook(tables: Sequence[DataTable], contents: Contents, metadata: Metadata) -> bytes:
    ratings, settings = contents.ratings, contents.settings
    about: list[Row] = [
        ["title", metadata.title],
        ["description", metadata.abstract],
        ["cite as", metadata.citation()],
        ["licence", metadata.licence],
    ]
    if ratings:
        about += [
            ["method", settings.method.name],
            ["beta", settings.method.beta],
            ["safety criterion", settings.method.criterion],
            ["equal weights", yes_or_no(settings.equal_weights)],
            ["note", "The calculation sheet follows these settings and the other sheets."],
        ]
    about += [["note", note] for note in (not_in_formulas(contents), caveat(contents)) if note]
    sheets: dict[str, Iterator[Row] | list[Row]] = {"about": about}
    for table in tables:
        if table.name == "weights" and contents.panel.codes.size > _MOST_WEIGHTS:
            continue
        rows = list(table.rows())
        if len(rows) < _MOST_ROWS:
            sheets[table.name] = iter([table.header, *rows])
        else:
            about.append(["note", f"{table.file} has too many rows for a sheet."])
    if ratings:
        sheets["similarity"] = _similarity(len(ratings.scale.terms))
        sheets["calculation"] = _calculation(ratings, letter(len(tables[0].columns)))
    return xlsx_bytes(sheets)


def _similarity(terms: int) -> Iterator[Row]:
    yield ["code", *range(1, terms + 1)]
    for row in range(2, terms + 2):
        distances = (
            "+".join(f"ABS(scale!{c}{row}-scale!{c}{other})" for c in "CDEF")
            for other in range(2, terms + 2)
        )
        yield [row - 1, *(Formula(f"1-({distance})/4") for distance in distances)]


def _calculation(panel: Panel, score_column: str) -> Iterator[Row]:
    terms = len(panel.scale.terms)
    yield [
        *("event", "rate", "possibility", *"abcd"),
        *(f"{block} {code}" for block in _BLOCKS for code in range(1, terms + 1)),
    ]
    last = len(panel.experts) + 1
    all_scores = f"experts!${score_column}$2:${score_column}${last}"
    for row, event in enumerate(panel.events, start=2):
        answers = f"responses!{letter(row)}$2:{letter(row)}${last}"
        counts, scores, agreements, shares = (_cells(block, row, terms) for block in _BLOCKS)
        formulas: dict[str, list[str]] = {block: [] for block in _BLOCKS}
        unanswered = f"SUM({_span(scores)})=0"
        for index, count in enumerate(counts):
            code = index + 1
            alike = f"similarity!$B${code + 1}:${letter(terms + 1)}${code + 1}"
            cells = TermCells(
                count=count,
                score=scores[index],
                agreement=agreements[index],
                counts=_span(counts),
                scores=_span(scores),
                agreements=_span(agreements),
                beta=_BETA,
            )
            formulas["experts"].append(f"COUNTIF({answers},{code})")
            formulas["score"].append(
                f'IF({_EQUAL_WEIGHTS}="yes",{count},SUMIF({answers},{code},{all_scores}))'
            )
            formulas["agreement"].append(f"{count}*(SUMPRODUCT({cells.counts},{alike})-1)")
            formulas["share"].append(f"IF({unanswered},0,{_share(cells)})")
        results = [f'IF({unanswered},"",{formula})' for formula in _results(row, shares)]
        yield [event, *map(Formula, chain(results, *formulas.values()))]


def _cells(block: str, row: int, terms: int) -> list[str]:
    """A block has a column for each term. The first block starts in column H."""
    first = 8 + _BLOCKS.index(block) * terms
    return [f"{letter(first + index)}{row}" for index in range(terms)]


def _span(cells: list[str]) -> str:
    return f"{cells[0]}:{cells[-1]}"


def _share(cells: TermCells) -> str:
    """It follows the method that the about sheet names. An unknown name gives an error."""
    formula = "NA()"
    for pooling in reversed(list(POOLING_METHODS)):
        formula = f'IF({_METHOD}="{pooling.name}",{pooling.formula(cells)},{formula})'
    return formula


def _results(row: int, shares: list[str]) -> list[str]:
    """The rate, the possibility and the pooled trapezoid's corners."""
    a, b, c, d = (f"{column}{row}" for column in "DEFG")
    width = f"({c}+{d}-{a}-{b})"
    rate = f"IF(C{row}=0,0,{_CRITERION}^((MAX(1-C{row},0)/C{row})^(1/3)))"
    possibility = f"IF({width}<1E-12,{a},({a}+{b}+{c}+{d}-({c}*{d}-{a}*{b})/{width})/3)"
    corners = [
        "+".join(f"{cell}*scale!${column}${code + 1}" for code, cell in enumerate(shares, 1))
        for column in "CDEF"
    ]
    return [rate, possibility, *corners]
