"""The tables of estimates, of their questions and of the experts' scores."""

from collections.abc import Iterator, Sequence

from elicitation.files.datasets.contents import Contents
from elicitation.files.datasets.rating_tables import HELP_COLUMNS
from elicitation.files.datasets.tables import (
    CANNOT_JUDGE,
    EXPERT,
    SIMULATED,
    Column,
    DataTable,
    yes_or_no,
)
from elicitation.methods.classical import Scored
from elicitation.methods.records import finite
from likelypath.tables.writing import Cell
from surveys.files.estimates.meanings import needs_percent_sign, value_cell
from surveys.files.question_designs import OTHER
from surveys.methods.estimates import EstimateQuestion, Estimates
from surveys.methods.panel import Floats

_QUESTION = Column("question", "string", "The question's code")
# What is withheld of a seed.
VALUE, VALUE_AND_ANSWERS = "true value", "true value and answers"


def level_titles(levels: Sequence[float]) -> list[str]:
    return [f"{100 * level:.12g}" for level in levels]


def _level_columns(estimates: Estimates, meaning: str) -> list[Column]:
    return [_value_column(title, meaning, estimates) for title in level_titles(estimates.levels)]


def _value_column(title: str, meaning: str, estimates: Estimates) -> Column:
    return Column(title, "number", meaning, any(map(needs_percent_sign, estimates.questions)))


def _value_cells(values: Floats, question: EstimateQuestion) -> list[Cell]:
    return [value_cell(finite(value), question) for value in values.tolist()]


def estimates_table(estimates: Estimates, simulated: Sequence[bool]) -> DataTable:
    def rows() -> Iterator[list[Cell]]:
        for row, expert in enumerate(estimates.experts):
            mark = [yes_or_no(simulated[row])] if any(simulated) else []
            for question, values in zip(estimates.questions, estimates.values[row], strict=True):
                code, cells = question.code, _value_cells(values, question)
                if (expert, code) in estimates.unsure:
                    cells = [CANNOT_JUDGE] * len(values)
                yield [expert, code, *cells, *mark]

    meaning = (
        "The expert's value at this percentile, in the question's unit; blank for no response, or "
        f"{CANNOT_JUDGE} for the answer “I can't judge this”"
    )
    columns = [EXPERT, _QUESTION, *_level_columns(estimates, meaning)]
    if any(simulated):
        columns.append(SIMULATED)
    return DataTable("estimates", "Each expert's estimates", columns, rows, 2, (CANNOT_JUDGE,))


def questions_table(contents: Contents, estimates: Estimates) -> DataTable:
    withheld = {}
    if contents.withheld:
        withheld = dict.fromkeys(contents.withheld.seeds, VALUE)
        withheld |= dict.fromkeys(contents.withheld.hidden, VALUE_AND_ANSWERS)
    columns = [
        _QUESTION,
        Column("label", "string", "Its wording"),
        Column("unit", "string", "What its values are in"),
        Column("scale", "string", "The axis of scoring and pooling: log, linear or probability"),
        _value_column("known", "A seed's true value, unless it is withheld", estimates),
        Column("withheld", "string", f"Of a seed: its {VALUE}, or its {VALUE_AND_ANSWERS}"),
        Column(
            "quantity",
            "string",
            f"probability, frequency or failure-rate; {OTHER} if it is no rate; blank if unstated",
        ),
        Column("section", "string", "Its section"),
        Column("position", "integer", "Its place among all the questions, if that is known"),
        Column("required", "string", "Whether experts had to answer it: yes or no"),
        Column("label_zh", "string", "Its wording in Chinese"),
        Column("section_zh", "string", "Its section in Chinese"),
        Column("unit_zh", "string", "Its unit in Chinese"),
        *HELP_COLUMNS,
    ]

    def row(question: EstimateQuestion) -> list[Cell]:
        code, wording = question.code, contents.wording_of(question.code)
        return [
            *(code, question.label, question.unit, question.scale.name),
            *(value_cell(question.known, question), withheld.get(code)),
            question.quantity if question.is_rate else OTHER,
            *(question.section, wording.position, yes_or_no(wording.required)),
            *(wording.label_zh, wording.section_zh, wording.unit_zh, wording.help, wording.help_zh),
        ]

    meaning = "The questions that ask for estimates"
    return DataTable("questions", meaning, columns, lambda: map(row, estimates.questions))


def scoring_tables(contents: Contents, estimates: Estimates, scored: Scored) -> list[DataTable]:
    """Where the true values are withheld, the seeds have no weights and no pooled quantiles."""
    seeds = contents.withheld.seeds if contents.withheld else ()
    shown = {code: column for column, code in enumerate(estimates.codes) if code not in seeds}

    def scores() -> Iterator[list[Cell]]:
        for row, expert in enumerate(estimates.experts):
            numbers = scored.calibration[row], scored.information[row], scored.expert_weights[row]
            yield [expert, int(scored.seeds_answered[row]), *map(finite, numbers)]

    def weights() -> Iterator[list[Cell]]:
        for row, expert in enumerate(estimates.experts):
            for code, column in shown.items():
                yield [expert, code, float(scored.weights[row, column])]

    def pooled() -> Iterator[list[Cell]]:
        for code, column in shown.items():
            yield [code, *_value_cells(scored.quantiles[column], estimates.questions[column])]

    panel: list[Cell] = [
        scored.chosen,
        scored.cut_off,
        scored.panel_calibration,
        scored.panel_information,
    ]
    return [
        DataTable(
            "scores",
            "Each expert's performance on the seeds",
            [
                EXPERT,
                Column("seeds_answered", "integer", "How many seeds they answered"),
                Column("calibration", "number", "How well their ranges held the true values"),
                Column("information", "number", "How narrow their ranges were, on average"),
                Column("weight", "number", "Their overall share; the global one for item weights"),
            ],
            scores,
        ),
        DataTable(
            "panel",
            "The weighting, and the pooled panel's own performance on the seeds",
            [
                Column("weights", "string", "equal, global or item"),
                Column("cut_off", "number", "Experts whose calibration is below it have no weight"),
                Column("calibration", "number", "The panel's calibration"),
                Column("information", "number", "The panel's information"),
            ],
            lambda: [panel],
        ),
        DataTable(
            "shares",
            "Each expert's weight for each estimate",
            [EXPERT, _QUESTION, Column("weight", "number", "Their share among those who answered")],
            weights,
            key=2,
        ),
        DataTable(
            "pooled",
            "The Classical Model's quantiles, before any observed count",
            [_QUESTION, *_level_columns(estimates, "The panel's value at this percentile")],
            pooled,
        ),
    ]
