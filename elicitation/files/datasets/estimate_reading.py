"""Reading back the tables of ``estimate_tables``, as strictly as they were written."""

from collections.abc import Sequence

import numpy as np

from elicitation.files.datasets.contents import Wording
from elicitation.files.datasets.estimate_tables import VALUE_AND_ANSWERS, level_titles
from elicitation.files.datasets.tables import CANNOT_JUDGE
from elicitation.files.datasets.withholding import Withheld
from likelypath.errors import InputError, located
from likelypath.tables.table import Table
from likelypath.text import quote
from surveys.files.question_designs import OTHER
from surveys.methods.estimates import ESTIMATE_SCALES, EstimateQuestion, Estimates, check_quantiles
from surveys.methods.panel import BasePanel, Floats
from surveys.methods.quantities import QUANTITIES


def _rows(table: Table, *columns: str) -> list[dict[str, str]]:
    cells = zip(*map(table.column, columns), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in cells]


def _optional(table: Table, index: int, column: str, text: str) -> float | None:
    return table.number(index, column, text) if text else None


def read_questions(table: Table) -> tuple[EstimateQuestion, ...]:
    questions = []
    rows = _rows(table, "label", "unit", "scale", "known", "quantity", "section")
    for index, (code, row) in enumerate(zip(table.ids("question"), rows, strict=True)):
        if row["scale"] not in ESTIMATE_SCALES.names:
            raise table.error(index, "scale", f"{quote(row['scale'])} is no scale.")
        if row["quantity"] not in ("", OTHER, *QUANTITIES.names):
            raise table.error(index, "quantity", f"{quote(row['quantity'])} is no quantity.")
        question = EstimateQuestion(
            code,
            label=row["label"],
            unit=row["unit"],
            scale=ESTIMATE_SCALES[row["scale"]],
            known=_optional(table, index, "known", row["known"]),
            quantity="" if row["quantity"] == OTHER else row["quantity"],
            is_rate=row["quantity"] != OTHER,
            section=row["section"],
        )
        if question.known is not None and not question.scale.holds(question.known):
            raise table.error(index, "known", "It is outside the question's scale.")
        questions.append(question)
    return tuple(questions)


def read_wording(table: Table) -> dict[str, Wording]:
    wording = {}
    texts = ("help", "help_zh", "label_zh", "section_zh", "unit_zh")
    for index, row in enumerate(_rows(table, "question", "required", "position", *texts)):
        position = _optional(table, index, "position", row["position"])
        wording[row["question"]] = Wording(
            help=row["help"],
            help_zh=row["help_zh"],
            label_zh=row["label_zh"],
            section_zh=row["section_zh"],
            unit_zh=row["unit_zh"],
            required=row["required"] != "no",
            position=None if position is None else int(position),
        )
    return wording


def read_values(
    table: Table, questions: tuple[EstimateQuestion, ...], panel: BasePanel, levels: Sequence[float]
) -> Estimates:
    """There is a row for each expert and question, in their order."""
    titles = level_titles(levels)
    wanted = len(panel.experts) * len(questions)
    header = ["expert", "question", *titles]
    if table.header[: len(header)] != header or len(table.rows) != wanted:
        raise located(table.name, "Its columns or its number of rows do not fit the other files.")
    values = np.full((len(panel.experts), len(questions), len(levels)), np.nan)
    unsure = set()
    for index, whole_row in enumerate(table.rows):
        expert, code, *cells = whole_row[: len(header)]
        row, column = divmod(index, len(questions))
        if expert != panel.experts[row]:
            raise table.error(index, "expert", f"It should be {panel.experts[row]}.")
        if code != questions[column].code:
            raise table.error(index, "question", f"It should be {quote(questions[column].code)}.")
        if set(cells) == {CANNOT_JUDGE}:
            unsure.add((expert, code))
        elif any(cells):
            given = [table.number(index, *cell) for cell in zip(titles, cells, strict=True)]
            try:
                check_quantiles(given, questions[column].scale)
            except InputError as error:
                raise located(table.place(index), str(error)) from error
            values[row, column] = given
    return Estimates(
        questions,
        panel.experts,
        values,
        tuple(levels),
        simulated=panel.simulated,
        unsure=frozenset(unsure),
    )


def read_withheld(
    questions: Table, scores: Table, panel: Table, experts: Sequence[str]
) -> Withheld:
    if scores.ids("expert") != list(experts):
        raise located(scores.name, "Its experts are not those of experts.csv.")
    rows = _rows(questions, "question", "withheld")
    calibration, information, cut_off = (
        _optional(panel, 0, column, panel.column(column)[0])
        for column in ("calibration", "information", "cut_off")
    )
    return Withheld(
        seeds=tuple(row["question"] for row in rows if row["withheld"]),
        hidden=tuple(row["question"] for row in rows if row["withheld"] == VALUE_AND_ANSWERS),
        calibration=_scores(scores, "calibration"),
        information=_scores(scores, "information"),
        seeds_answered=np.nan_to_num(_scores(scores, "seeds_answered")).astype(np.intp),
        panel_calibration=calibration,
        panel_information=information,
        cut_off=cut_off or 0.0,
    )


def _scores(table: Table, column: str) -> Floats:
    """NaN where a cell is blank."""
    cells = enumerate(table.column(column))
    scores = np.array([_optional(table, index, column, text) for index, text in cells], dtype=float)
    for index in np.flatnonzero((scores < 0) | (scores > 1e9)).tolist():
        raise table.error(index, column, "No score can have this value.")
    return scores
