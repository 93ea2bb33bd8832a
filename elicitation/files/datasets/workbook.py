"""A dataset's workbook, whose calculation sheet works the rates out again in live formulas."""

from collections.abc import Iterator, Sequence

from openpyxl.utils import get_column_letter as letter

from elicitation.files.datasets.metadata import Metadata
from elicitation.files.datasets.tables import DataTable
from elicitation.methods.review import Settings
from likelypath.tables.workbooks import Formula, Row, xlsx_bytes
from surveys.methods.panel import Panel

# Above this many cells the weights, which no formula needs, are left to weights.csv.
_MOST_WEIGHTS = 1_000_000


def write_workbook(
    tables: Sequence[DataTable], panel: Panel, settings: Settings, metadata: Metadata
) -> bytes:
    method = settings.method
    sheets: dict[str, Iterator[Row] | list[Row]] = {
        "about": [
            ["title", metadata.title],
            ["description", metadata.abstract],
            ["cite as", metadata.citation()],
            ["licence", metadata.licence],
            ["method", method.name],
            ["beta", method.beta],
            ["safety criterion", method.criterion],
            ["equal weights", "yes" if settings.equal_weights else "no"],
            [
                "note",
                "The calculation sheet follows these settings and the other sheets.",
            ],
        ]
    }
    for table in tables:
        if table.name != "weights" or panel.codes.size <= _MOST_WEIGHTS:
            sheets[table.name] = iter([table.header, *table.rows()])
    score_column = letter(len(tables[0].columns))
    sheets["similarity"] = _similarity(len(panel.scale.terms))
    sheets["calculation"] = _calculation(panel, score_column)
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
    codes = range(1, len(panel.scale.terms) + 1)
    blocks = ("experts", "score", "agreement", "share")
    yield [
        *("event", "rate", "possibility", *"abcd"),
        *(f"{block} {code}" for block in blocks for code in codes),
    ]
    last = len(panel.experts) + 1
    scores = f"experts!${score_column}$2:${score_column}${last}"
    beta = 'IF(about!$B$5="sam",about!$B$6,1)'
    for row, event in enumerate(panel.events, start=2):
        answers = f"responses!{letter(row)}$2:{letter(row)}${last}"
        experts, score, agreement, share = (
            [f"{letter(7 + block * len(codes) + code)}{row}" for code in codes]
            for block in range(4)
        )
        n, total, agreed = (f"SUM({cells[0]}:{cells[-1]})" for cells in (experts, score, agreement))
        a, b, c, d = (f"{column}{row}" for column in "DEFG")
        width = f"({c}+{d}-{a}-{b})"
        answered = [
            f"IF(C{row}=0,0,about!$B$7^((MAX(1-C{row},0)/C{row})^(1/3)))",
            f"IF({width}<1E-12,{a},({a}+{b}+{c}+{d}-({c}*{d}-{a}*{b})/{width})/3)",
            *(
                "+".join(f"{cell}*scale!${column}${code + 1}" for code, cell in enumerate(share, 1))
                for column in "CDEF"
            ),
        ]
        tallies = [
            *(f"COUNTIF({answers},{code})" for code in codes),
            *(
                f'IF(about!$B$8="yes",{cell},SUMIF({answers},{code},{scores}))'
                for code, cell in enumerate(experts, start=1)
            ),
            *(
                f"{cell}*(SUMPRODUCT({experts[0]}:{experts[-1]},"
                f"similarity!$B${code + 1}:${letter(len(codes) + 1)}${code + 1})-1)"
                for code, cell in enumerate(experts, start=1)
            ),
            *(
                f"IF({total}=0,0,{beta}*{s}/{total}+(1-{beta})*IF({agreed}>0,{g}/{agreed},{e}/{n}))"
                for e, s, g in zip(experts, score, agreement, strict=True)
            ),
        ]
        guarded = (f'IF({total}=0,"",{formula})' for formula in answered)
        yield [event, *map(Formula, (*guarded, *tallies))]
